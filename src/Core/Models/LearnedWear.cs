namespace Sparewatch.Core.Models;

/// <summary>The wear models that the <c>learn</c> command fitted to earlier units.</summary>
/// <param name="Paths">How each parameter wore towards its limit.</param>
/// <param name="Lives">The remaining-life model of each block, by the block's id.</param>
internal sealed record LearnedWear(
    IReadOnlyDictionary<(string Block, string Channel), WearPaths> Paths,
    IReadOnlyDictionary<string, RulModel> Lives
)
{
    public const int FirstFormatVersion = 1;

    /// <summary>This version adds operating regimes.</summary>
    public const int FormatVersion = 2;

    /// <summary>The oldest version that can hold all of this, so that earlier releases read it where they can.</summary>
    public int NeededFormatVersion =>
        Lives.Values.Any(life => life.Regimes is not null) ? FormatVersion : FirstFormatVersion;
}
