using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Flows.Laws;
using Sparewatch.Core.Models;
using static Sparewatch.Core.Tests.Flows.Flow;

namespace Sparewatch.Core.Tests.Flows;

public sealed class FlowAnalysisTests
{
    [Theory]
    [InlineData(30, 0.001)]
    [InlineData(300, 0.001)]
    [InlineData(300, 1800)]
    public void A_poisson_flow_needs_no_grouping_however_coarse_its_time_stamps(int count, double step)
    {
        var verdicts = Enumerable
            .Range(0, 200)
            .Select(seed =>
            {
                var random = new Random(seed);
                var time = 0.0;
                var times = Enumerable
                    .Range(0, count)
                    .Select(_ => Math.Floor((time += Exponential.Sample(random, 1 / 3600.0)) / step) * step);
                return FlowTests
                    .Of(new Grouping(new FailureFlow("sat", times.Select(each => Failure(each))), null))
                    .Outcome;
            });
        Assert.InRange(verdicts.Count(outcome => outcome == TestOutcome.Passed), 180, 200);
    }

    [Fact]
    public void Each_rank_test_holds_its_level_on_a_series_full_of_ties()
    {
        var random = new Random(1);
        var results = Enumerable
            .Range(0, 2000)
            .Select(_ =>
                SeriesTests.Of([.. Enumerable.Range(0, 100).Select(_ => random.Next(6) == 0 ? 2.0 : 1)]).PValues()
            )
            .ToList();
        Assert.All([0, 1, 2], test => Assert.InRange(results.Count(pValues => pValues[test] < 0.05), 50, 130));
    }

    [Fact]
    public void Each_rank_test_finds_the_fault_that_it_is_for()
    {
        var random = new Random(1);
        SeriesTests Of(Func<int, double> pattern) =>
            SeriesTests.Of([.. Enumerable.Range(0, 200).Select(i => pattern(i) + random.NextDouble())]);
        Assert.True(Of(i => i % 2).Phases < 1e-6);
        Assert.True(Of(i => i / 5 % 2).SerialCorrelation < 1e-6);
        Assert.True(Of(i => i / 200.0).Trend < 1e-6);
    }

    [Fact]
    public void A_rising_rate_is_not_merged_until_it_passes()
    {
        var random = new Random(2);
        var analysis = Analyse(
            OfIntervals(Enumerable.Range(0, 400).Select(i => Exponential.Sample(random, (1 + (i / 40.0)) / 3600)))
        );
        Assert.Equal(FlowVerdict.Fails, analysis.Verdict);
        Assert.True(analysis.Grouping.Tests.Intervals.Trend < 1e-6);
    }

    [Fact]
    public void A_few_clear_cascades_are_grouped_though_they_are_too_few_to_test()
    {
        var random = new Random(6);
        var analysis = Analyse(
            OfIntervals(
                Enumerable
                    .Range(1, 23)
                    .Select(i => i % 3 == 0 ? 86_400 * (1 + random.NextDouble()) : 4 + random.NextDouble())
            )
        );
        Assert.Equal(FlowVerdict.TooFew, analysis.Verdict);
        Assert.Equal(Enumerable.Repeat(3.0, 8), analysis.Grouping.Sizes());
    }

    [Theory]
    [InlineData(new double[0])]
    [InlineData(new double[] { 0, 0, 0, 0, 0, 0, 0 })]
    [InlineData(new double[] { 5, 100, 7 })]
    public void A_few_failures_are_too_few_to_test(double[] intervals) =>
        Assert.Equal(FlowVerdict.TooFew, Analyse(OfIntervals(intervals)).Verdict);

    [Theory]
    [InlineData("exponential", "mean_seconds", 500)]
    [InlineData("shifted exponential", "shift_seconds", 100)]
    [InlineData("Weibull", "shape", 3)]
    [InlineData("gamma", "shape", 4)]
    [InlineData("log-normal", "sigma", 1.5)]
    public void The_law_that_made_the_intervals_comes_first_and_fits(string law, string parameter, double truth)
    {
        var random = new Random(3);
        var fitted = IntervalLaws.Fit([
            .. Enumerable
                .Range(0, 5000)
                .Select(_ =>
                    law switch
                    {
                        "exponential" => Exponential.Sample(random, 1 / truth),
                        "shifted exponential" => truth + Exponential.Sample(random, 0.01),
                        "Weibull" => Weibull.Sample(random, truth, 1e7),
                        "gamma" => Gamma.Sample(random, truth, 0.01),
                        _ => LogNormal.Sample(random, 5, truth),
                    }
                ),
        ]);
        Assert.Equal(law, fitted[0].Law);
        Assert.Equal(truth, fitted[0].Parameters[parameter], 0.05 * truth);
        Assert.True(fitted[0].FitPValue > 0.01);
        Assert.True(law == "exponential" || fitted.Single(other => other.Law == "exponential").FitPValue < 1e-6);
    }

    [Theory]
    [InlineData("geometric")]
    [InlineData("Poisson")]
    [InlineData("negative binomial")]
    [InlineData("Borel")]
    public void The_law_that_made_the_sizes_comes_first_and_fits(string law)
    {
        var random = new Random(3);
        int Cascade() => 1 + Enumerable.Range(0, Poisson.Sample(random, 0.6)).Sum(_ => Cascade());
        var fitted = SizeLaws.Fit([
            .. Enumerable
                .Range(0, 5000)
                .Select(_ =>
                    law switch
                    {
                        "geometric" => Geometric.Sample(random, 0.4),
                        "Poisson" => 1 + Poisson.Sample(random, 2),
                        "negative binomial" => 1 + Poisson.Sample(random, Gamma.Sample(random, 3, 1)),
                        _ => Cascade(),
                    }
                ),
        ]);
        Assert.Equal(law, fitted[0].Law);
        Assert.True(fitted[0].FitPValue > 0.01);
        Assert.True(fitted[^1].FitPValue < 1e-6);
    }

    [Fact]
    public void The_predicted_count_with_and_without_the_top_block_is_that_seen_month_by_month()
    {
        var random = new Random(4);
        var time = 0.0;
        var batches = Enumerable
            .Range(0, 20_000)
            .Select(_ => (Time: time += 100 + Exponential.Sample(random, 1 / 86400.0), Big: random.Next(3) == 0))
            .ToList();
        var flow = new FailureFlow(
            "sat",
            batches.SelectMany(batch =>
                Enumerable
                    .Range(0, batch.Big ? 4 : 1)
                    .Select(i => Failure(batch.Time + i, batch.Big && i == 0 ? "battery" : "radio"))
            )
        );
        var analysis = FlowAnalysis.Of(flow, new BatchRule(), null, 0.1);
        Assert.Equal(["battery", "radio"], analysis.Principals.Select(principal => principal.Block));

        foreach (
            var (predicted, bigSize) in new[] { (analysis.Count, 4.0), (analysis.Principals[0].CountIfMaintained, 0) }
        )
        {
            var seen = batches
                .GroupBy(batch => (int)(batch.Time / 86400 / 30))
                .Select(month => month.Sum(batch => batch.Big ? bigSize : 1))
                .ToList();
            Assert.Equal(seen.Mean(), predicted.Mean, 0.01 * seen.Mean());
            Assert.Equal(seen.Variance(), predicted.Variance, 0.15 * seen.Variance());
        }
    }

    [Fact]
    public void The_maintenance_interval_is_the_one_that_costs_least_in_a_simulation()
    {
        var random = new Random(5);
        var lives = Enumerable.Range(0, 5000).Select(_ => Weibull.Sample(random, 2.5, 1e6)).ToList();
        var advice = Analyse(OfIntervals(lives)).Principals.Single().Maintenance;
        double PerSecond(double age, double cost) =>
            lives.Sum(life => life < age ? 1 : cost) / lives.Sum(life => Math.Min(life, age));

        Assert.All([0.6, 1.5], factor =>
            Assert.True(PerSecond(advice.IntervalSeconds, 0.1) < PerSecond(factor * advice.IntervalSeconds, 0.1))
        );
        Assert.Equal(1 - (PerSecond(advice.IntervalSeconds, 0) * lives.Average()), advice.FailuresAvoided, 0.02);
    }

    [Theory]
    [InlineData(12)]
    [InlineData(200)]
    public void Random_failures_seldom_pass_for_wear_even_when_grouping_removes_their_short_intervals(int count)
    {
        var advised = Enumerable
            .Range(0, 400)
            .Count(seed =>
            {
                var grouping = new Grouping(
                    OfIntervals(Exponential.Samples(new Random(seed), 1 / 300.0).Take(count * 5 / 4)),
                    new BatchRule()
                );
                return Maintenance.For(grouping, grouping.Batches, 0.1, 0.05) is not null;
            });
        Assert.InRange(advised, 0, 32);
    }

    private static FlowAnalysis Analyse(FailureFlow flow) => FlowAnalysis.Of(flow, null, null, 0.1);
}
