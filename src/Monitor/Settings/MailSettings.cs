using System.Security.Cryptography.X509Certificates;
using MailKit.Security;
using MimeKit;

namespace Sparewatch.Monitor.Settings;

/// <summary>The server and the addresses of a receiver that takes e-mail.</summary>
/// <remarks>It is a class and not a record, so that printing it cannot show the user's name.</remarks>
internal sealed class MailSettings
{
    public required string Host { get; init; }

    public required int Port { get; init; }

    public required SecureSocketOptions Tls { get; init; }

    public required MailboxAddress From { get; init; }

    public required IReadOnlyList<MailboxAddress> To { get; init; }

    /// <summary>Null for a server that needs no sign-in.</summary>
    public string? User { get; init; }

    public RereadSetting<string>? Password { get; init; }

    /// <summary>The authorities to trust in place of the system's.</summary>
    public RereadSetting<X509Certificate2Collection>? Authorities { get; init; }

    /// <summary>When it gets a handover report, or null for never.</summary>
    public DailySchedule? Reports { get; init; }
}
