using System.Net;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Access;

/// <summary>Puts the accounts and the certificate in front of the web server and the embedded broker.</summary>
internal static class AccessSetup
{
    /// <summary>Refuses settings that would let in strangers or show them passwords, before anything listens.</summary>
    public static void Check(ServiceSettings settings)
    {
        var access = settings.Access;
        var https = settings.Listen.Scheme == Uri.UriSchemeHttps;
        if (https && access.Certificates is null)
        {
            throw new BadInputException($"--listen {settings.Listen} needs --tls-certificate.");
        }

        if (!https && access.Certificates is not null && settings.Broker is not null)
        {
            throw new BadInputException(
                $"A certificate is given, but {settings.Listen} is not encrypted: begin --listen with https://."
            );
        }

        if (!settings.Listen.IsLoopback)
        {
            CheckExposed($"--listen {settings.Listen}", https, "an https:// address and --tls-certificate", access);
        }

        if (access.PublicUrl is { IsLoopback: false } url)
        {
            CheckExposed($"--public-url {url}", url.Scheme == Uri.UriSchemeHttps, "an https:// address", access);
        }

        if (settings.Broker is null && !IPAddress.IsLoopback(settings.Embedded.Endpoint.Address))
        {
            CheckExposed(
                $"--mqtt-listen {settings.Embedded.Endpoint}",
                access.Certificates is not null,
                "--tls-certificate",
                access
            );
        }
    }

    /// <summary>Adds the certificate and the check of passwords to the embedded broker's settings.</summary>
    public static EmbeddedBrokerSettings Guard(EmbeddedBrokerSettings broker, IServiceProvider provider)
    {
        if (provider.GetService<ServerCertificate>() is { } certificate)
        {
            broker = broker with { Certificate = () => certificate.Current };
        }

        if (provider.GetService<AccountDirectory>() is { } accounts)
        {
            broker = broker with
            {
                Authorize = async (name, password, address, stop) =>
                    GrantOf(await accounts.FindAsync(name, password, address, stop)),
            };
        }

        return broker;
    }

    /// <summary>Registers the checks of requests, and gives the web server its certificate.</summary>
    public static void Add(WebApplicationBuilder builder, AccessSettings access)
    {
        if (access.Accounts.Count > 0)
        {
            builder.Services.AddSingleton(provider => new AccountDirectory(
                access.Accounts,
                provider.GetRequiredService<ILogger<PasswordCheck>>()
            ));
        }

        builder.Services.AddSingleton<AccessMiddleware>();
        builder.Services.AddHostedService<CredentialReloader>();
        builder.WebHost.ConfigureKestrel(server => server.AddServerHeader = false);
        if (access.Certificates is { } chain)
        {
            var certificate = new ServerCertificate(chain);
            builder.Services.AddSingleton(certificate);
            builder.WebHost.UseKestrelHttpsConfiguration();
            builder.WebHost.ConfigureKestrel(server => server.ConfigureHttpsDefaults(https => Use(https, certificate)));
        }
    }

    private static void Use(HttpsConnectionAdapterOptions https, ServerCertificate certificate)
    {
        // Kestrel wants a certificate when it starts. The context that each connection is given takes precedence.
        https.ServerCertificate = certificate.Current.TargetCertificate;
        https.OnAuthenticate = (_, options) => options.ServerCertificateContext = certificate.Current;
    }

    private static BrokerGrant GrantOf(Caller? caller) =>
        caller switch
        {
            null => new(BrokerAccess.None),
            { MayOperate: true } => new(BrokerAccess.Publish, caller.Revoked),
            _ => new(BrokerAccess.Subscribe, caller.Revoked),
        };

    /// <summary>Checks that an address beyond loopback has accounts and encryption.</summary>
    /// <param name="option">The option that gives the address, with its value.</param>
    /// <param name="remedy">What the user must give to encrypt it.</param>
    private static void CheckExposed(string option, bool isEncrypted, string remedy, AccessSettings access)
    {
        if (access.Accounts.Count == 0)
        {
            throw new BadInputException(
                $"{option} reaches beyond loopback, so it needs credentials: "
                    + "give --accounts, or --operator-password-file."
            );
        }

        if (!isEncrypted && !access.AllowUnencrypted)
        {
            throw new BadInputException(
                $"{option} would take passwords unencrypted from beyond loopback: give {remedy}. "
                    + "If something else protects the way, such as a TLS proxy, add --allow-unencrypted."
            );
        }
    }
}
