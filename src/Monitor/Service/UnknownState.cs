using Sparewatch.Core.Results;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Service;

/// <summary>An asset's service as far as it can be seen, the gravest last. InfluxDB stores these numbers.</summary>
internal enum KnownService
{
    Full = 0,

    /// <summary>Nothing is known to be wrong, but a block is silent or cannot be judged.</summary>
    Unknown = 1,
    Degraded = 2,
    Lost = 3,
}

/// <summary>What is not known. The engine counts such a block as working, but no screen may show it as safe.</summary>
internal static class UnknownState
{
    public static bool IsBlind(BlockStatus block) => block.Parameters.Any(parameter => parameter.Blind);

    public static bool IsUnheard(BlockStatus block) =>
        block.Stale || (block.State == HealthState.Unknown && !IsBlind(block));

    public static bool Exists(BlockStatus block) => IsUnheard(block) || IsBlind(block);

    public static bool Exists(AssetStatus asset) => asset.Stale || asset.Blocks.Any(Exists);

    public static KnownService ServiceOf(AssetStatus asset) =>
        asset.Service switch
        {
            ServiceLevel.Lost => KnownService.Lost,
            ServiceLevel.Degraded => KnownService.Degraded,
            _ when Exists(asset) => KnownService.Unknown,
            _ => KnownService.Full,
        };
}
