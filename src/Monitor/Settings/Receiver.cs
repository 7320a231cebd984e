using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Settings;

/// <summary>Somewhere that pages go. A class, so that printing it cannot show the address or the token, both of which are secrets.</summary>
internal sealed class Receiver(string name, ReceiverFormat format, Uri url)
{
    public static readonly TimeSpan DefaultReminder = TimeSpan.FromMinutes(30);

    public static readonly IReadOnlyList<Severity> AllThatPage = [Severity.Warning, Severity.Critical];

    public string Name => name;

    public ReceiverFormat Format => format;

    /// <summary>May hold a user name and password.</summary>
    public Uri Url => url;

    public string? Token { get; init; }

    /// <summary>Empty for a receiver that takes only a heartbeat.</summary>
    public IReadOnlyList<Severity> Severities { get; init; } = AllThatPage;

    /// <summary>Null for never.</summary>
    public TimeSpan? RemindEvery { get; init; } = DefaultReminder;

    public Heartbeat? Heartbeat { get; init; }
}
