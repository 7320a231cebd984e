namespace Sparewatch.Monitor.Settings;

/// <summary>How often a receiver is told that the service works, so that it can page when that stops.</summary>
/// <param name="UsesGet">Whether the request is a GET with no body, for a watcher that takes nothing else.</param>
internal sealed record Heartbeat(TimeSpan Every, bool UsesGet = false)
{
    public static readonly TimeSpan DefaultInterval = TimeSpan.FromMinutes(1);
}
