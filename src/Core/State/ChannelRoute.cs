using Sparewatch.Core.Derived;

namespace Sparewatch.Core.State;

/// <summary>Says where one channel's samples go.</summary>
/// <param name="Parameters">
/// The parameters that the channel carries. Each is a block's index and an index into that block's
/// <see cref="CompiledModel.Places"/>.
/// </param>
/// <param name="ModeOf">The parameters whose mode the channel names, in the same form.</param>
/// <param name="ActiveUnitOf">The blocks whose active unit the channel names.</param>
internal sealed record ChannelRoute(
    (int Block, int Place)[] Parameters,
    (int Block, int Place)[] ModeOf,
    int[] ActiveUnitOf,
    bool IsNumeric
)
{
    /// <summary>Whether the channel names a mode or an active unit.</summary>
    public bool IsSelector { get; } = ModeOf.Length + ActiveUnitOf.Length > 0;

    /// <summary>Whether the channel is a condition of some parameter.</summary>
    public bool IsCondition { get; init; }

    /// <summary>The blocks whose <c>in_use</c> the channel is.</summary>
    public int[] UseOf { get; init; } = [];

    /// <summary>The derived channels that give its parameters' mode, unit or use.</summary>
    public Derivation[] Prerequisites { get; init; } = [];

    public bool IsDerived { get; init; }
}
