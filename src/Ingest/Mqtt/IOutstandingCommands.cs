namespace Sparewatch.Ingest.Mqtt;

/// <summary>Tells the embedded broker which switch commands have neither expired nor been overtaken.</summary>
internal interface IOutstandingCommands
{
    /// <summary>Lists the commands on the topics that pass a test.</summary>
    IReadOnlyList<(string Topic, byte[] Payload)> OnTopics(Func<string, bool> isWanted);

    /// <summary>Returns how long a published command still holds, or null if it must not be delivered.</summary>
    TimeSpan? TimeLeft(string topic, ReadOnlySpan<byte> payload);
}
