using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Tests.Structures;

public sealed class MeanLifeTests
{
    private static MeanLife Of(string structure, string eachBlock) =>
        MeanLife.Of(
            FaultTreeEvaluator.Of(FaultTree.Of(Numbered.Model(3, structure, eachBlock: eachBlock)), new CompileLimits())
        );

    [Theory]
    [InlineData("{all: [1, 2, 3]}", "mtbf: 900h, initial_reliability: 1", 300)]
    [InlineData("{any: [1, 2, 3]}", "mtbf: 600h, initial_reliability: 1", 1100)]
    [InlineData("{at_least: 2, of: [1, 2, 3]}", "mtbf: 6e7h, initial_reliability: 1", 5e7)]
    [InlineData("1", "mtbf: 36s, initial_reliability: 0.5", 0.005)]
    [InlineData("1", "mtbf: 100h, initial_reliability: 0.9, reserves: 30", 2790)]
    [InlineData("1", "mtbf: 100h, initial_reliability: 1, reserves: 1, standby: hot", 150)]
    [InlineData("1", "mtbf: 100h, initial_reliability: 0", 0)]
    public void It_matches_the_closed_forms(string structure, string eachBlock, double hours) =>
        Assert.Equal(hours, Of(structure, eachBlock).Hours.Value, 1e-7 * hours);

    [Theory]
    [InlineData("{all: [1, 2]}", "", "no probability depends on time")]
    [InlineData("{all: [1, {not: 2}]}", "mtbf: 1y", "work again")]
    public void It_says_why_there_is_none(string structure, string eachBlock, string reason)
    {
        var life = Of(structure, eachBlock);

        Assert.Null(life.Hours);
        Assert.Contains(reason, life.Reason);
    }
}
