namespace Sparewatch.Ingest.Mqtt;

/// <summary>Chooses the pause before each attempt to reconnect.</summary>
/// <remarks>
/// This is exponential backoff with jitter. A connection that opens resets the pause, so a flapping network gets prompt
/// retries. That stops after many brief connections in a row, because two clients with one id would otherwise evict
/// each other at that pace for ever.
/// </remarks>
internal sealed class ReconnectBackoff
{
    // Both count brief connections in a row. The values are only tuned.
    private const int MaxPromptRetries = 25;
    private const int MaxUnsuspiciousRetries = 3;

    /// <summary>Messages wait while a refused one is sought. This only keeps the search from being a flood.</summary>
    public static readonly TimeSpan PauseAfterRefusal = TimeSpan.FromMilliseconds(50);

    private static readonly TimeSpan MinPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan MaxPause = TimeSpan.FromSeconds(5);

    /// <summary>A rival with our id reconnects within its longest pause, so a longer connection had no rival.</summary>
    private static readonly TimeSpan MaxBriefConnection = 2 * MaxPause;

    private TimeSpan _pause = MinPause;
    private int _briefConnections;

    /// <summary>Whether connections keep ending as they do when another client uses the same id.</summary>
    public bool SuspectsDuplicateId => _briefConnections > MaxUnsuspiciousRetries;

    public void CountLostConnection(TimeSpan duration) =>
        _briefConnections = duration < MaxBriefConnection ? _briefConnections + 1 : 0;

    /// <param name="wasConnected">Whether the last attempt opened a connection.</param>
    public TimeSpan NextPause(bool wasConnected)
    {
        if (wasConnected && _briefConnections < MaxPromptRetries)
        {
            _pause = MinPause;
        }

        var jittered = _pause * (0.5 + (Random.Shared.NextDouble() / 2));
        _pause = _pause * 2 < MaxPause ? _pause * 2 : MaxPause;
        return jittered;
    }
}
