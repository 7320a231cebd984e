using System.Security.Cryptography.X509Certificates;

namespace Sparewatch.Monitor.Settings;

/// <summary>Who may reach the console, the API and the embedded broker, and how.</summary>
internal sealed record AccessSettings
{
    /// <summary>With none, whoever reaches loopback is an operator.</summary>
    public IReadOnlyList<Account> Accounts { get; init; } = [];

    /// <summary>The server's certificate, with its key, followed by any intermediate ones.</summary>
    public X509Certificate2Collection? Certificates { get; init; }

    /// <summary>Null when the accounts come from no file.</summary>
    public SettingSource<List<Account>>? AccountSource { get; init; }

    /// <summary>Null when the certificate comes from no file.</summary>
    public SettingSource<X509Certificate2Collection>? CertificateSource { get; init; }

    /// <summary>Whether passwords may travel unencrypted beyond loopback.</summary>
    public bool AllowUnencrypted { get; init; }

    /// <summary>The console's address as browsers know it, where that is not the one listened on.</summary>
    public Uri? PublicUrl { get; init; }
}
