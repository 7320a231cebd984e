namespace Sparewatch.Monitor.Settings;

internal enum ReceiverFormat
{
    Json,
    Slack,
    Alertmanager,

    /// <summary>Takes a heartbeat, and no alarms.</summary>
    Heartbeat,
}
