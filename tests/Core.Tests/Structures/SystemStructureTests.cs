using MathNet.Numerics.Distributions;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Tests.Structures;

public sealed class SystemStructureTests
{
    private static SystemStructure Compile(int blocks, string structure, string more = "") =>
        SystemStructure.Compile(Numbered.Model(blocks, structure, more));

    private static double[] Each(double probability, int blocks) => [.. Enumerable.Repeat(probability, blocks)];

    [Fact]
    public void The_bridge_follows_its_polynomial()
    {
        var p1 = 0.9;
        var p2 = 0.8;
        var p3 = 0.7;
        var p4 = 0.95;
        var p5 = 0.6;
        var works = p3 * p4 * ((p1 * p2) + (p1 * p5 * (1 - p2)) + (p2 * p5 * (1 - p1)));

        Assert.Equal(
            1 - works,
            Compile(5, Numbered.Bridge).FailureProbability([1 - p1, 1 - p2, 1 - p3, 1 - p4, 1 - p5]),
            1e-15
        );
    }

    [Fact]
    public void The_camera_gives_the_published_figure() =>
        Assert.Equal(0.99940407919804, 1 - Compile(8, Numbered.Camera).FailureProbability(Each(0.01, 8)), 1e-14);

    [Fact]
    public void A_block_that_stands_twice_is_one_event()
    {
        var structure = Compile(4, "{any: [1, {at_least: 2, of: [1, 2, 3]}, {all: [4, 2]}]}");
        double[] failure = [0.0406718, 0.0890767, 0.0758835, 3.03e-5],
            importance = new double[4];
        structure.Birnbaum(failure, importance);

        Assert.Equal(0.003622995, structure.FailureProbability(failure), 1e-9);
        Assert.Equal(0.003622995 / failure[0], importance[0], 1e-7);
        Assert.Equal(0, structure.FailureProbability([0, .. failure[1..]]));
    }

    [Theory]
    [InlineData(2, 3, 0.2)]
    [InlineData(50, 100, 0.4)]
    public void K_out_of_n_is_binomial(int needed, int blocks, double failure) =>
        Assert.Equal(
            Binomial.CDF(1 - failure, blocks, needed - 1),
            Compile(blocks, Numbered.KOutOf(needed, blocks)).FailureProbability(Each(failure, blocks)),
            1e-12
        );

    [Fact]
    public void A_tiny_probability_keeps_its_digits() =>
        Assert.Equal(
            1,
            Compile(3, "{all: [1, {any: [2, 3]}]}").FailureProbability([1e-20, 1e-10, 2e-10]) / 3e-20,
            1e-14
        );

    [Fact]
    public void A_common_cause_fails_a_pair_together_and_leaves_each_block_as_likely_to_fail()
    {
        const string cause = "common_causes: [{id: batch, beta: 0.1, blocks: [1, 2]}]";

        Assert.Equal(
            0.001 + (0.009 * 0.009 / 0.999),
            Compile(2, "{any: [1, 2]}", cause).FailureProbability([0.01, 0.01]),
            1e-16
        );
        Assert.Equal(0.01, Compile(2, "{all: [1]}", cause).FailureProbability([0.01, 0.01]), 1e-16);
        Assert.Equal(0.01, Compile(2, "{any: [1, 2]}", cause).FailureProbability([1, 0.01]), 1e-16);
    }

    [Fact]
    public void Evaluating_allocates_nothing()
    {
        var structure = Compile(8, Numbered.Camera);
        var failure = Each(0.01, 8);
        var importance = new double[8];
        structure.Birnbaum(failure, importance);
        var before = GC.GetAllocatedBytesForCurrentThread();
        structure.FailureProbability(failure);
        structure.Birnbaum(failure, importance);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }
}
