namespace Sparewatch.Monitor.Service;

/// <summary>The monitor's alarms on itself, such as a lost link or a full disk.</summary>
internal static class OwnAlarms
{
    /// <summary>Stands for their asset, and is never among the status's assets.</summary>
    public const string Asset = "_monitor";
}
