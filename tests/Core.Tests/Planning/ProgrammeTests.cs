using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Tests.Vectors;

namespace Sparewatch.Core.Tests.Planning;

public sealed class ProgrammeTests
{
    [Fact]
    public void Fleet_sizes_match_the_reference_vectors() =>
        Assert.All(Vector.All("fleet"), vector =>
            Assert.Equal(
                vector["build"],
                FleetSizing.MinToBuild((int)vector["required"], vector["reliability"], vector["guarantee"])
            )
        );

    [Fact]
    public void Confidences_match_the_reference_vectors() =>
        Assert.All(Vector.All("confirm"), vector =>
            Assert.Equal(
                vector["confidence"],
                new DemonstrationTest((int)vector["tests"], vector["level"]).Confidence(vector["assured"]),
                1e-8
            )
        );

    [Theory]
    [InlineData(1, 0.9, 0.99, 2)]
    [InlineData(1, 0.9, 0.999999, 6)]
    [InlineData(2, 0.9, 0.81, 2)]
    [InlineData(7, 1, 1, 7)]
    [InlineData(1000, 0.5, 0.5, 1999)]
    public void A_guarantee_that_is_met_exactly_needs_no_further_article(
        int required,
        double reliability,
        double guarantee,
        int build
    ) => Assert.Equal(build, FleetSizing.MinToBuild(required, reliability, guarantee));

    [Theory]
    [InlineData(3000, 0.9, 0.89)]
    [InlineData(3000, 0.999, 0.9995)]
    [InlineData(50, 1, 0.95)]
    [InlineData(50, 0, 0.05)]
    public void The_confidence_is_the_papers_sum(int tests, double assured, double level) =>
        Assert.Equal(
            Enumerable
                .Range(0, tests + 1)
                .Sum(m =>
                    Binomial.PMF(1 - assured, tests, m)
                    * (1 - SpecialFunctions.BetaRegularized(tests - m + 1, m + 1, level))
                ),
            new DemonstrationTest(tests, level).Confidence(assured),
            1e-9
        );

    [Fact]
    public void The_cheapest_programme_is_that_of_brute_force()
    {
        for (var seed = 0; seed < 25; seed++)
        {
            var programme = RandomProgramme(new Random(seed));
            var needs = Enumerable
                .Range(programme.Required, 40)
                .Select(built =>
                    (
                        built,
                        Threshold.FindValue(
                            reliability =>
                                1 - Binomial.CDF(reliability, built, programme.Required - 1) >= programme.Guarantee,
                            0,
                            1
                        )
                    )
                );
            AssertCheapest(programme, needs);
        }
    }

    [Fact]
    public void The_cheapest_programme_with_confirmation_is_that_of_brute_force()
    {
        for (var seed = 0; seed < 3; seed++)
        {
            var programme = RandomProgramme(new Random(seed)) with { Confirm = true, Guarantee = 0.8 };
            double Need(int built, int tests) =>
                Enumerable
                    .Range(10, 189)
                    .Select(step => step / 200.0)
                    .Min(level =>
                    {
                        var campaign = new DemonstrationTest(tests, level);
                        var applied = FleetSizing.Guarantee(programme.Required, built, level);

                        if (applied < 0.8)
                        {
                            return 1;
                        }

                        return Threshold.FindValue(assured => campaign.Confidence(assured) * applied >= 0.8, level, 1);
                    });
            AssertCheapest(
                programme,
                Enumerable
                    .Range(1, 14)
                    .SelectMany(tests =>
                        Enumerable.Range(programme.Required, 20).Select(built => (built + tests, Need(built, tests)))
                    )
            );
        }
    }

    private static Programme RandomProgramme(Random random)
    {
        ReliabilityGrowth Growth(double least) =>
            new(0.6 + (0.39 * random.NextDouble()), least, 0.1 + random.NextDouble());
        return new Programme(
            random.Next(1, 8),
            0.8 + (0.19 * random.NextDouble()),
            Growth(random.Next(1, 20)),
            Growth(random.Next(1, 20)),
            Growth(random.Next(3))
        );
    }

    /// <summary>Tries every count of articles, with a fine grid of spending on redundancy.</summary>
    private static void AssertCheapest(Programme programme, IEnumerable<(int Articles, double Reliability)> needs)
    {
        var least = needs.Min(need =>
            Enumerable
                .Range((int)programme.Development.MinSpending, 25)
                .Min(development =>
                    Enumerable
                        .Range(0, 500)
                        .Min(step =>
                        {
                            var redundancy = programme.Redundancy.MinSpending + (step * 0.02);
                            var quality =
                                need.Reliability
                                / programme.Redundancy.ReliabilityAt(redundancy)
                                / programme.Development.ReliabilityAt(development);
                            return (redundancy + programme.Quality.SpendingFor(quality))
                                * (need.Articles + development);
                        })
                )
        );
        var plan = new ProgrammeSearch(programme).Cheapest();
        Assert.InRange(plan.TotalCost, least * 0.999, least * (1 + 1e-7));
        Assert.True(plan.Guarantee >= programme.Guarantee - 1e-9);
    }
}
