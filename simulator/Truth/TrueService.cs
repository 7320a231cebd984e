namespace Sparewatch.Simulator.Truth;

/// <summary>One period of service of one unit.</summary>
/// <param name="Until">When it was switched off or replaced; null while it is active.</param>
/// <param name="CriticalAt">
/// When its true value reaches a critical limit, or would have if it had stayed in service; null for never.
/// </param>
/// <param name="Channel">The channel that gets there first.</param>
internal sealed record TrueService(
    string Asset,
    string Block,
    int Unit,
    DateTime From,
    DateTime? Until,
    DateTime? CriticalAt,
    string? Channel
)
{
    /// <summary>How many units had its number before it.</summary>
    public int Replacements { get; init; }
}
