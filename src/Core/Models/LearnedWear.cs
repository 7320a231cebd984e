namespace Sparewatch.Core.Models;

/// <summary>What <c>learn</c> drew from earlier units.</summary>
/// <param name="Paths">How each parameter wore towards its limit.</param>
/// <param name="Lives">By block: how its channels together foretell its failure.</param>
internal sealed record LearnedWear(
    IReadOnlyDictionary<(string Block, string Channel), WearPaths> Paths,
    IReadOnlyDictionary<string, RulModel> Lives
)
{
    public const int FormatVersion = 1;
}
