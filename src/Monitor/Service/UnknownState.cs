using Sparewatch.Core.Results;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Service;

/// <summary>An asset's service as far as it is known, the gravest last. InfluxDB stores these numbers.</summary>
internal enum KnownService
{
    Full = 0,

    /// <summary>Nothing is known to be wrong, but a block is silent or cannot be judged.</summary>
    Unknown = 1,
    Degraded = 2,
    Lost = 3,
}

/// <summary>Tells whether the state of a block or an asset is unknown.</summary>
/// <remarks>The engine counts such a block as working, but no screen may show it as safe.</remarks>
internal static class UnknownState
{
    /// <summary>Whether one of the block's parameters cannot be evaluated.</summary>
    public static bool IsBlind(BlockStatus block) => block.Parameters.Any(parameter => parameter.Blind);

    /// <summary>Whether the block's data is stale, or has never come.</summary>
    public static bool LacksData(BlockStatus block) =>
        block.Stale || (block.State == HealthState.Unknown && !IsBlind(block));

    public static bool IsUnknown(BlockStatus block) => LacksData(block) || IsBlind(block);

    public static bool IsUnknown(AssetStatus asset) => asset.Stale || asset.Blocks.Any(IsUnknown);

    public static KnownService ServiceOf(AssetStatus asset) =>
        asset.Service switch
        {
            ServiceLevel.Lost => KnownService.Lost,
            ServiceLevel.Degraded => KnownService.Degraded,
            _ when IsUnknown(asset) => KnownService.Unknown,
            _ => KnownService.Full,
        };
}
