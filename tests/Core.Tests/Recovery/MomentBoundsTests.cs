using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.Tests.Vectors;

namespace Sparewatch.Core.Tests.Recovery;

public sealed class MomentBoundsTests
{
    [Fact]
    public void The_bounds_match_the_reference_vectors()
    {
        foreach (var vector in Vector.All("recovery"))
        {
            var moments = vector.Numbers("moments");
            var bounds = vector.Numbers("dwell") is { } dwell
                ? new RecoverySamples(dwell, vector.Numbers("critical")).Bounds(moments.Length)
                : MomentBounds.Of(moments);
            Assert.Equal(vector["lower"], bounds.Lower, 1e-8);
            Assert.Equal(vector["upper"], bounds.Upper, 1e-8);
        }
    }

    [Theory]
    [InlineData(1e-5)]
    [InlineData(0.01)]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(12)]
    public void The_bounds_hold_the_true_probability_of_any_law_and_never_widen(double spread)
    {
        for (var seed = 0; seed < 400; seed++)
        {
            var random = new Random(seed);
            var law = Enumerable
                .Range(0, random.Next(1, 12))
                .Select(_ =>
                    (
                        Value: Math.Exp(spread * ((2 * random.NextDouble()) - 1)),
                        Weight: Math.Pow(random.NextDouble(), 3)
                    )
                )
                .ToList();
            var total = law.Sum(atom => atom.Weight);
            var truth = law.Where(atom => atom.Value < 1).Sum(atom => atom.Weight) / total;
            double[] moments =
            [
                .. Enumerable
                    .Range(1, MomentBounds.MaxMoments)
                    .Select(j => law.Sum(atom => atom.Weight * Math.Pow(atom.Value, j)) / total),
            ];

            var before = new MomentBounds(0, 1, 0);
            for (var order = 1; order <= moments.Length; order++)
            {
                var bounds = MomentBounds.OfSample(moments[..order], law.Count);
                double[] rising = [before.Lower, bounds.Lower, truth, bounds.Upper, before.Upper];
                Assert.True(
                    rising.Zip(rising[1..]).All(pair => pair.First <= pair.Second + 1e-6),
                    $"seed {seed}, order {order}: {string.Join(' ', rising)}"
                );
                before = bounds;
            }
        }
    }

    [Theory]
    [InlineData(new[] { 0.5, 0.25 }, 1)]
    [InlineData(new[] { 0.1, 0.01, 0.001, 0.0001 }, 1)]
    [InlineData(new[] { 1.0, 1 }, 0)]
    [InlineData(new[] { 2.0, 4, 8 }, 0)]
    [InlineData(new[] { 1, 1.25, 1.75, 2.5625 }, 0.5)]
    public void Moments_that_fix_the_law_give_its_value(double[] moments, double value)
    {
        var bounds = MomentBounds.Of(moments);
        Assert.Equal(value, bounds.Lower, 1e-12);
        Assert.Equal(bounds.Lower, bounds.Upper);
    }

    [Theory]
    [InlineData(new[] { 0.5, 0.2 }, "moment 2 is 0.2, but those before it make it at least 0.25")]
    [InlineData(new[] { 0.5, 0.5, 0.4 }, "moment 3 is 0.4, but those before it make it at least 0.5")]
    [InlineData(new[] { 0.5, 0.25, 0.2 }, "whose moment 3 is 0.125, not 0.2")]
    [InlineData(new[] { -0.5 }, "moment 1 is -0.5")]
    [InlineData(new[] { 0.5, double.NaN }, "moment 2 is NaN")]
    public void Impossible_moments_are_refused_with_the_cause(double[] moments, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => MomentBounds.Of(moments)).Message);

    [Fact]
    public void A_dwell_time_equal_to_the_critical_time_is_a_miss() =>
        Assert.Equal(new MomentBounds(0.5, 0.5, 4), new RecoverySamples([1, 3], [3]).Bounds(6));

    [Fact]
    public void Failures_that_were_never_mended_lower_every_figure()
    {
        var samples = new RecoverySamples([1, 2, 3], [100], missed: 1);
        Assert.Equal(0.75, samples.InTime);
        Assert.Equal(0.75, samples.Bounds(2).Upper);
        Assert.Equal(0.2486, samples.ConfidenceLimit, 1e-4);
    }

    [Theory]
    [InlineData(5, 3)]
    [InlineData(30, 1)]
    [InlineData(30, 10)]
    public void The_confidence_limits_are_below_the_truth_in_95_percent_of_samples(int dwells, int criticals)
    {
        var random = new Random(dwells);
        double[] Draw(int count, double mean) =>
            [.. Enumerable.Range(0, count).Select(_ => -mean * Math.Log(1 - random.NextDouble()))];
        int aboveGiven = 0,
            aboveBoth = 0;
        for (var trial = 0; trial < 1000; trial++)
        {
            var critical = Draw(criticals, 3);
            var samples = new RecoverySamples(Draw(dwells, 1), critical);
            aboveGiven += samples.ConfidenceLimit > critical.Average(time => 1 - Math.Exp(-time)) ? 1 : 0;
            aboveBoth += samples.ConfidenceLimitOfBoth > 0.75 ? 1 : 0;
        }

        Assert.InRange(Math.Max(aboveGiven, aboveBoth), 0, 50);
    }
}
