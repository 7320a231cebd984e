using System.Text.Json.Serialization;

namespace Sparewatch.Core.State;

/// <summary>Says which of how many shards an engine is, and so which assets it holds.</summary>
internal sealed record ShardPlace(
    [property: JsonPropertyName("index")] int Index,
    [property: JsonPropertyName("count")] int Count
)
{
    /// <summary>Each shard takes a thread and a few open files, so more than this would only cost.</summary>
    public const int MaxCount = 64;

    private const ulong FnvOffsetBasis = 14695981039346656037;
    private const ulong FnvPrime = 1099511628211;

    /// <summary>2^64 divided by the golden ratio. Multiplying by it spreads names that differ in one digit.</summary>
    private const ulong FibonacciMultiplier = 0x9E3779B97F4A7C15;

    /// <summary>The only shard of a fleet that is not split.</summary>
    public static readonly ShardPlace Whole = new(Index: 0, Count: 1);

    /// <summary>The first shard also holds what belongs to no asset, such as the monitor's own alarms.</summary>
    [JsonIgnore]
    public bool IsFirst => Index == 0;

    /// <summary>Finds an asset's shard. Data folders depend on the result, so it must never change.</summary>
    public static int IndexOf(string asset, int count)
    {
        if (count == 1 || asset == MonitorState.AssetName)
        {
            return 0;
        }

        var hash = FnvOffsetBasis;
        foreach (var letter in asset)
        {
            hash = (hash ^ letter) * FnvPrime;
        }

        return (int)Math.BigMul(hash * FibonacciMultiplier, (ulong)count, out _);
    }

    public bool Holds(string asset) => IndexOf(asset, Count) == Index;
}
