using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Settings;

/// <summary>A destination for notifications.</summary>
/// <remarks>
/// It is a class and not a record, so that printing it cannot show the address or the token. Both are secrets.
/// </remarks>
internal sealed class Receiver(string name, ReceiverFormat format, Uri url)
{
    public static readonly TimeSpan DefaultReminderInterval = TimeSpan.FromMinutes(30);

    public static readonly IReadOnlyList<Severity> PagingSeverities = [Severity.Warning, Severity.Critical];

    public string Name => name;

    public ReceiverFormat Format => format;

    /// <summary>The address, which may hold a user name and password.</summary>
    public Uri Url => url;

    public string? Token { get; init; }

    /// <summary>The severities that it takes. There are none if it takes only a heartbeat or reports.</summary>
    public IReadOnlyList<Severity> Severities { get; init; } = PagingSeverities;

    /// <summary>How often an unacknowledged alarm pages again, or null for never.</summary>
    public TimeSpan? RemindEvery { get; init; } = DefaultReminderInterval;

    public Heartbeat? Heartbeat { get; init; }

    /// <summary>Null unless it takes e-mail.</summary>
    public MailSettings? Mail { get; init; }
}
