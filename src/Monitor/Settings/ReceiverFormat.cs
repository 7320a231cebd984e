namespace Sparewatch.Monitor.Settings;

/// <summary>The kind of message that a receiver takes.</summary>
internal enum ReceiverFormat
{
    Json,
    Slack,
    Alertmanager,

    /// <summary>Takes a heartbeat, and no alarms.</summary>
    Heartbeat,
    Email,
}
