namespace Sparewatch.Ingest.Mqtt;

/// <summary>Sparewatch's own topics.</summary>
internal static class Topics
{
    private const string Root = "sparewatch/";

    /// <summary>A filter for the topics under our root that have more levels than any of ours.</summary>
    public const string WithExtraLevels = Root + "+/+/+/#";

    public static string Telemetry(string asset) => $"{Root}{asset}/telemetry";

    public static string Events(string asset) => $"{Root}{asset}/events";

    public static string Status(string asset) => $"{Root}{asset}/status";

    public static string Alarms(string asset) => $"{Root}{asset}/alarms";

    public static string Commands(string asset) => $"{Root}{asset}/commands";

    public static bool IsCommands(string topic) =>
        topic.EndsWith("/commands", StringComparison.Ordinal) && IsOutgoing(topic);

    /// <summary>The asset that one of our own topics names.</summary>
    public static string AssetOf(string topic) => topic[Root.Length..topic.LastIndexOf('/')];

    /// <summary>Whether only the monitor publishes on this topic.</summary>
    public static bool IsOutgoing(ReadOnlySpan<char> topic)
    {
        if (!topic.StartsWith(Root, StringComparison.Ordinal))
        {
            return false;
        }

        var rest = topic[Root.Length..];
        var slash = rest.IndexOf('/');
        return slash >= 0 && rest[(slash + 1)..] is "status" or "alarms" or "commands";
    }
}
