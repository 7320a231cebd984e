namespace Sparewatch.Core.Models;

/// <summary>The wear models that the <c>learn</c> command fitted to earlier units.</summary>
/// <param name="Paths">How each parameter wore towards its limit.</param>
/// <param name="Lives">The remaining-life model of each block, by the block's id.</param>
internal sealed record LearnedWear(
    IReadOnlyDictionary<(string Block, string Channel), WearPaths> Paths,
    IReadOnlyDictionary<string, RulModel> Lives
)
{
    public const int FormatVersion = 1;
}
