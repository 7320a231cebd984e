using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Engine;

/// <summary>An asset that a replay of files has admitted.</summary>
/// <param name="Number">How many assets were admitted to its shard before it.</param>
/// <param name="Contacts">Its contacts from a plan, as against those among the events of the input.</param>
internal sealed record ReplayedAsset(string Id, int Shard, int Number, IReadOnlyList<BlockEvent> Contacts);

/// <summary>Consecutive inputs of one asset and instant.</summary>
/// <param name="Start">The position of the first in <see cref="ReplayBatch.Inputs"/>.</param>
internal readonly record struct ReplayRow(ReplayedAsset Asset, DateTime Time, int Start);

/// <summary>A sample without its time, or else an event.</summary>
/// <param name="Detail">Null for a number, and otherwise the status word or the <see cref="BlockEvent"/>.</param>
internal readonly record struct ReplayInput(string Channel, double Value, object? Detail);

/// <summary>An input that was rejected, or whose channel is unknown.</summary>
/// <param name="Position">Where in <see cref="ReplayBatch.Inputs"/> it is, or would have been.</param>
internal readonly record struct UnusedInput(
    int Position,
    Rejection? Rejection,
    string Asset = "",
    string UnknownChannel = ""
);

/// <summary>A stretch of a replay's input, in time order. The router fills it, and then all shards read it.</summary>
internal sealed class ReplayBatch
{
    /// <summary>This many inputs take 1.5 MB. The shards wait for each other at the end of each batch.</summary>
    private const int Capacity = 1 << 16;

    public List<ReplayRow> Rows { get; } = [];

    public List<ReplayInput> Inputs { get; } = [];

    /// <summary>What was rejected before it could reach a shard.</summary>
    public List<UnusedInput> Rejected { get; } = [];

    public bool IsFull => Inputs.Count + Rejected.Count >= Capacity;

    /// <summary>The position after a row's last input.</summary>
    public int EndOf(int row) => row + 1 < Rows.Count ? Rows[row + 1].Start : Inputs.Count;

    public void Clear()
    {
        Rows.Clear();
        Inputs.Clear();
        Rejected.Clear();
    }
}
