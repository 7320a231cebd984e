using System.Net;
using System.Net.Security;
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

    /// <param name="passwords">Null when there are no accounts.</param>
    public static EmbeddedBrokerSettings Guard(
        EmbeddedBrokerSettings broker,
        AccessSettings access,
        PasswordCheck? passwords
    ) =>
        broker with
        {
            Certificate = access.Certificates is { } chain
                ? SslStreamCertificateContext.Create(chain[0], [.. chain.Skip(1)], offline: true)
                : null,
            Authorize = passwords is null
                ? null
                : async (name, password, from, stop) =>
                    await passwords.FindAsync(name, password, from, stop) switch
                    {
                        null => BrokerAccess.None,
                        { MayOperate: true } => BrokerAccess.Publish,
                        _ => BrokerAccess.Subscribe,
                    },
        };

    public static void Add(WebApplicationBuilder builder, AccessSettings access)
    {
        builder.WebHost.ConfigureKestrel(server => server.AddServerHeader = false);
        if (access.Certificates is { } chain)
        {
            builder
                .WebHost.UseKestrelHttpsConfiguration()
                .ConfigureKestrel(server =>
                    server.ConfigureHttpsDefaults(https =>
                        (https.ServerCertificate, https.ServerCertificateChain) = (chain[0], [.. chain.Skip(1)])
                    )
                );
        }
    }

    private static void CheckExposed(string what, bool encrypted, string encryption, AccessSettings access)
    {
        if (access.Accounts.Count == 0)
        {
            throw new BadInputException(
                $"{what} reaches beyond loopback, so it needs credentials: give --accounts, or --operator-password-file."
            );
        }

        if (!encrypted && !access.AllowUnencrypted)
        {
            throw new BadInputException(
                $"{what} would take passwords unencrypted from beyond loopback: give {encryption}. "
                    + "If something else protects the way, such as a TLS proxy, add --allow-unencrypted."
            );
        }
    }
}
