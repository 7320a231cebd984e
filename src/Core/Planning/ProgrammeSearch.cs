using MathNet.Numerics.RootFinding;
using Sparewatch.Core.Flows.Laws;

namespace Sparewatch.Core.Planning;

/// <summary>Finds how many articles to build, to use up in development and to test, at the least total cost.</summary>
/// <remarks>
/// More articles of any kind let each be cheaper. So over a box of counts, the price at its top corner times the count at its bottom
/// corner bounds the cost from below, and boxes are halved, the most promising first, until none can beat the best plan.
/// </remarks>
internal sealed class ProgrammeSearch(Programme programme)
{
    public const int MaxDevelopment = 100_000;
    public const int MaxTests = 100_000;

    /// <summary>A box that spans less than this share of its articles is not halved. Below 2,000 articles the search is exact.</summary>
    private const double Tolerance = 5e-4;

    private readonly Dictionary<(int Built, int Tests), (double Assured, double Level)> _needs = [];

    /// <param name="built">Fixes the size of the fleet.</param>
    /// <returns>Null when the guarantee is out of reach.</returns>
    public ProgrammePlan? Cheapest(int? built = null, CancellationToken stop = default)
    {
        var boxes = new PriorityQueue<(Counts Low, Counts High), double>();
        var best = default(Counts);
        var leastCost = double.PositiveInfinity;
        Consider(
            new Counts(built ?? programme.Required, (int)programme.Development.Least, programme.Confirm ? 1 : 0),
            new Counts(built ?? FleetSizing.MaxBuilt, MaxDevelopment, programme.Confirm ? MaxTests : 0)
        );
        while (boxes.TryDequeue(out var box, out var bound) && bound < leastCost)
        {
            stop.ThrowIfCancellationRequested();
            var (low, high) = box;
            var builds = high.Built - low.Built;
            var developments = high.Development - low.Development;
            var tests = high.Tests - low.Tests;
            var (lowerTop, upperBottom) =
                builds >= Math.Max(developments, tests)
                    ? (
                        high with
                        {
                            Built = low.Built + (builds / 2),
                        },
                        low with
                        {
                            Built = low.Built + (builds / 2) + 1,
                        }
                    )
                : tests >= developments
                    ? (high with { Tests = low.Tests + (tests / 2) }, low with { Tests = low.Tests + (tests / 2) + 1 })
                : (
                    high with
                    {
                        Development = low.Development + (developments / 2),
                    },
                    low with
                    {
                        Development = low.Development + (developments / 2) + 1,
                    }
                );
            Consider(low, lowerTop);
            Consider(upperBottom, high);
        }

        return double.IsFinite(leastCost) ? Describe(best) : null;

        void Consider(Counts low, Counts high)
        {
            var (redundancy, quality) = programme.Spending(Need(high).Assured, high.Development);
            var price = redundancy + quality;
            (best, leastCost) = price * high.Total < leastCost ? (high, price * high.Total) : (best, leastCost);
            if (high.Total - low.Total > Tolerance * low.Total)
            {
                boxes.Enqueue((low, high), price * low.Total);
            }
        }
    }

    /// <summary>The least true reliability that gives the guarantee, and the level that is then relied on.</summary>
    private (double Assured, double Level) Need(Counts counts)
    {
        if (!_needs.TryGetValue((counts.Built, counts.Tests), out var need))
        {
            var least = FleetSizing.MinReliability(programme.Required, counts.Built, programme.Guarantee);
            need = (least, least);
            if (counts.Tests > 0)
            {
                // A higher level makes the fleet safer and is harder to confirm. Beyond the top, the fleet has nothing more to gain.
                var top = FleetSizing.MinReliability(
                    programme.Required,
                    counts.Built,
                    1 - ((1 - programme.Guarantee) * 1e-4)
                );
                (need.Level, need.Assured) = GoldenSection.Minimum(
                    level => AssuredFor(counts, level),
                    least,
                    top,
                    steps: 20
                );
            }

            _needs[(counts.Built, counts.Tests)] = need;
        }

        return need;
    }

    // Where even a perfect article falls short, the result is above 1 by the shortfall, which leads the search to where it does not.
    private double AssuredFor(Counts counts, double level)
    {
        var campaign = new DemonstrationTest(counts.Tests, level);
        var applied = FleetSizing.Guarantee(programme.Required, counts.Built, level);
        double Surplus(double assured) => (campaign.Confidence(assured) * applied) - programme.Guarantee;

        if (Surplus(1) is <= 0 and var shortfall)
        {
            return 1 - shortfall;
        }

        if (Surplus(level) >= 0)
        {
            return level;
        }

        return Brent.FindRoot(Surplus, level, 1, 1e-11, 200);
    }

    private ProgrammePlan Describe(Counts counts)
    {
        var (assured, level) = Need(counts);
        var spent = programme.Spending(assured, counts.Development);
        var redundancy = new ReliabilityFactor(programme.Redundancy.ReliabilityAt(spent.Redundancy), spent.Redundancy);
        var quality = new ReliabilityFactor(programme.Quality.ReliabilityAt(spent.Quality), spent.Quality);
        var development = programme.Development.ReliabilityAt(counts.Development);
        var reliability = redundancy.Reliability * quality.Reliability * development;
        var confirmation = programme.Confirm
            ? new ConfirmationPlan(
                counts.Tests,
                level,
                new DemonstrationTest(counts.Tests, level).Confidence(reliability)
            )
            : null;
        var guarantee =
            FleetSizing.Guarantee(programme.Required, counts.Built, confirmation?.Level ?? reliability)
            * (confirmation?.Confidence ?? 1);

        var price = redundancy.Cost + quality.Cost;
        var total = price * counts.Total;
        var luck = (counts.Built - (programme.Required / reliability)) / counts.Total;
        var tested = counts.Tests / counts.Total;
        var basic = programme.BaseCost * (programme.Required + programme.Development.Least) / total;
        return new ProgrammePlan(
            counts.Built,
            counts.Development,
            reliability,
            guarantee,
            redundancy,
            quality,
            development,
            confirmation,
            price,
            total,
            total / programme.Required,
            total / programme.Required / programme.BaseCost,
            new CostShares(basic, 1 - basic - luck - tested, luck, tested)
        );
    }

    private readonly record struct Counts(int Built, int Development, int Tests)
    {
        public double Total => Built + Development + Tests;
    }
}
