namespace Sparewatch.Simulator.Truth;

internal enum LossKind
{
    /// <summary>A block is left with one usable unit.</summary>
    LastReserve,

    /// <summary>A block is failed, or well past a critical limit.</summary>
    Block,

    /// <summary>As <see cref="Block"/>, and the model's structure no longer holds.</summary>
    Mission,
}

/// <summary>A true loss, for which somebody should be paged.</summary>
/// <param name="NewsFrom">The earliest time at which a page could have been about this loss.</param>
internal sealed record TrueLoss(LossKind Kind, string Block, DateTime Time, DateTime NewsFrom, TrueCause Cause);
