using System.Diagnostics;
using System.Text;

namespace Sparewatch.Monitor.Cluster;

/// <summary>What this node knows of a shard's stream: how far it has got, and who wrote last. It never changes.</summary>
/// <param name="Position">The place of the last record that was read or appended.</param>
/// <param name="Writer">The node that appended that record; null before the first is read.</param>
/// <param name="HeardAt">When that was, as a <see cref="Stopwatch"/> timestamp.</param>
internal sealed record StreamProgress(long Position, string? Writer, long HeardAt)
{
    /// <summary>Whether the record gave the shard up.</summary>
    public bool IsReleased { get; init; }

    /// <summary>The node that the release asked to take over, if any.</summary>
    public string? Successor { get; init; }

    public TimeSpan Silence => Stopwatch.GetElapsedTime(HeardAt);

    /// <summary>The node whose lease still runs, if any.</summary>
    public string? Owner => IsReleased || Silence >= ClusterTimes.Lease ? null : Writer;

    public static StreamProgress StartingAt(long position) => new(position, Writer: null, Stopwatch.GetTimestamp());

    public static StreamProgress After(long position, StreamRecord record, long heardAt)
    {
        var isReleased = record.Kind == RecordKind.Release;
        return new StreamProgress(position, record.Node, heardAt)
        {
            IsReleased = isReleased,
            Successor = isReleased && record.Body.Length > 0 ? Encoding.UTF8.GetString(record.Body) : null,
        };
    }
}
