using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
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
    /// <param name="passwords">Null when there are no accounts.</param>
    public static EmbeddedBrokerSettings Guard(
        EmbeddedBrokerSettings broker,
        AccessSettings access,
        PasswordCheck? passwords
    )
    {
        SslStreamCertificateContext? certificate = null;
        if (access.Certificates is { } chain)
        {
            certificate = SslStreamCertificateContext.Create(chain[0], [.. chain.Skip(1)], offline: true);
        }

        if (passwords is null)
        {
            return broker with { Certificate = certificate, Authorize = null };
        }

        return broker with
        {
            Certificate = certificate,
            Authorize = async (name, password, address, stop) =>
                BrokerAccessOf(await passwords.FindAsync(name, password, address, stop)),
        };
    }

    /// <summary>Registers the checks of requests, and gives the web server its certificate.</summary>
    public static void Add(WebApplicationBuilder builder, AccessSettings access)
    {
        if (access.Accounts.Count > 0)
        {
            builder.Services.AddSingleton(provider => new PasswordCheck(
                access.Accounts,
                provider.GetRequiredService<ILogger<PasswordCheck>>()
            ));
        }

        builder.Services.AddSingleton<AccessMiddleware>();
        builder.WebHost.ConfigureKestrel(server => server.AddServerHeader = false);
        if (access.Certificates is { } chain)
        {
            builder.WebHost.UseKestrelHttpsConfiguration();
            builder.WebHost.ConfigureKestrel(server => server.ConfigureHttpsDefaults(https => UseChain(https, chain)));
        }
    }

    private static void UseChain(HttpsConnectionAdapterOptions https, X509Certificate2Collection chain)
    {
        https.ServerCertificate = chain[0];
        https.ServerCertificateChain = [.. chain.Skip(1)];
    }

    private static BrokerAccess BrokerAccessOf(Caller? caller) =>
        caller switch
        {
            null => BrokerAccess.None,
            { MayOperate: true } => BrokerAccess.Publish,
            _ => BrokerAccess.Subscribe,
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
