using MathNet.Numerics;
using Sparewatch.Core.Lifetime;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Core.Tests.Engine;

namespace Sparewatch.Core.Tests.Structures.Spares;

/// <summary>Compares the studies of blocks that share a store with results that can be worked out by hand.</summary>
public class ClosedFormTests
{
    [Theory]
    [InlineData(2, 1, 500)]
    [InlineData(3, 2, 0.001)]
    [InlineData(5, 30, 6000)]
    [InlineData(12, 3, 200)]
    public void Blocks_in_series_are_lost_at_the_first_failure_after_the_last_spare(int pumps, int count, double hours)
    {
        var study = StudyOf(Pumps(pumps, count));

        var expected = SpecialFunctions.GammaLowerRegularized(count + 1, pumps * hours / 1000);
        Assert.Equal(1, study.ChancesAt(hours).Evaluate(study.Diagram).True / expected, 1e-9);
    }

    [Theory]
    [InlineData("all", 1000.0 / 2 * 3)]
    [InlineData("any", (1000.0 / 2 * 3) + 1000)]
    public void The_mean_life_is_the_sum_of_the_waits_between_failures(string gate, double hours)
    {
        var study = StudyOf($"{Pumps(2, count: 2)}\nstructure: {{{gate}: [p0, p1]}}");

        Assert.Equal(hours, MeanLife.Of(study).Hours.Value, 1e-4);
        Assert.Empty(study.SinglePointsOfFailure());
    }

    [Fact]
    public void A_block_that_cannot_fail_leaves_its_spare_to_the_other()
    {
        var importance = Importance.OfAll(StudyOf(Pumps(2, count: 1)), hours: 500)[0];

        var both = 1 - (2 / Math.E);
        var alone = 1 - (1.5 * Math.Exp(-0.5));
        Assert.Equal(1 - (alone / both), importance.Criticality, 1e-10);
        Assert.Equal(1 / both, importance.AchievementWorth, 1e-10);
        Assert.Equal(importance.Probability / both, importance.Diagnosis, 1e-10);
    }

    [Fact]
    public void A_cut_set_of_sharers_is_ranked_by_their_joint_loss()
    {
        const string bus = "\n  - {id: bus, initial_reliability: 0.965}\nstructure: {all: [bus, {any: [p0, p1]}]}";
        var study = StudyOf(Pumps(2, count: 1) + bus);
        var chances = study.ChancesAt(500);

        // Two failures come at twice the rate of one pump, and the third at the rate of the pump that is left.
        var bothLost = 1 - (4 * Math.Exp(-0.5)) + (4 * Math.Exp(-1));
        Assert.Equal(bothLost, chances.ChanceOfAll([0, 1]), 1e-12);
        Assert.True(chances.Events[0] * chances.Events[1] < chances.Events[2]);
        Assert.Equal([0, 1], Assert.Single(SharedCutSets.MostProbable(study.Diagram, chances, count: 1)));
    }

    [Fact]
    public void A_sweep_makes_two_blocks_and_a_spare_two_out_of_three()
    {
        var study = StudyOf(Pumps(2, count: 1));

        var chances = study.ChancesAtUnitReliability(0.9, hours: 0, new HashSet<int>());
        Assert.Equal(0.972, chances.Evaluate(study.Diagram).False, 1e-12);
    }

    [Theory]
    [InlineData("1000h")]
    [InlineData("1200h")]
    public void In_a_lifetime_the_first_block_to_need_the_spare_gets_it_and_the_other_wears_out(string otherMtbf)
    {
        AgeingSystem Aged(string first, string second)
        {
            var model = Timeline.Parse(
                "spares: [{id: s, count: 1}]\n"
                    + $"blocks: [{{id: a, mtbf: 1000h, {first}}}, {{id: b, mtbf: {otherMtbf}, {second}}}]"
            );
            var system = new AgeingSystem(model, SystemStructure.Compile(model));
            system.AdvanceTo(1e6);
            return system;
        }

        var shared = Aged("spares: s", "spares: s");
        var given = Aged("reserves: 1", "reserves: 0");

        Assert.Equal(Assert.Single(given.Blocks[0].Switches), Assert.Single(shared.Blocks[0].Switches));
        Assert.Empty(shared.Blocks[1].Switches);
        Assert.Equal(given.Blocks.Select(block => block.LostAt), shared.Blocks.Select(block => block.LostAt));
    }

    private static string Pumps(int pumps, int count) =>
        $"spares: [{{id: store, count: {count}, initial_reliability: 1}}]\nblocks:\n"
        + string.Join(
            '\n',
            Enumerable
                .Range(0, pumps)
                .Select(i => $"  - {{id: p{i}, mtbf: 1000h, initial_reliability: 1, spares: store}}")
        );

    private static FaultTreeEvaluator StudyOf(string model) =>
        FaultTreeEvaluator.Of(FaultTree.Of(Timeline.Parse(model)), new CompileLimits());
}
