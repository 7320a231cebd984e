using MathNet.Numerics.RootFinding;
using Sparewatch.Core.Flows.Laws;

namespace Sparewatch.Core.Planning;

/// <summary>Finds how many articles to build, to use up in development and to test, at the least total cost.</summary>
/// <remarks>
/// This is branch and bound. More articles of any kind let each be cheaper. So over a box of counts, the price at its
/// top corner times the count at its bottom corner is a lower bound on the cost. Boxes are halved, the most promising
/// first, until none can beat the best plan.
/// </remarks>
internal sealed class ProgrammeSearch(Programme programme)
{
    public const int MaxDevelopmentArticles = 100_000;
    public const int MaxTests = 100_000;

    /// <summary>
    /// A box that spans less than this share of its articles is not halved. Below 2,000 articles the search is exact.
    /// </summary>
    private const double MinBoxShare = 5e-4;

    /// <summary>A level that leaves the fleet this share of the allowed risk has nothing more to gain.</summary>
    private const double NegligibleRiskShare = 1e-4;

    /// <summary>This finds the level to within 0.01% of its range. Each step needs a search for a root.</summary>
    private const int LevelSearchSteps = 20;

    private readonly Dictionary<(int Built, int Tests), Requirement> _requirements = [];

    /// <param name="built">Fixes the size of the fleet.</param>
    /// <returns>Null when the guarantee is out of reach.</returns>
    public ProgrammePlan? Cheapest(int? built = null, CancellationToken stop = default)
    {
        var boxes = new PriorityQueue<(Counts Low, Counts High), double>();
        var best = default(Counts);
        var leastCost = double.PositiveInfinity;
        var fewest = new Counts(
            built ?? programme.Required,
            (int)programme.Development.MinSpending,
            programme.Confirm ? 1 : 0
        );
        var most = new Counts(built ?? FleetSizing.MaxBuilt, MaxDevelopmentArticles, programme.Confirm ? MaxTests : 0);
        Consider(fewest, most);
        while (boxes.TryDequeue(out var box, out var bound) && bound < leastCost)
        {
            stop.ThrowIfCancellationRequested();
            var (low, high) = box;
            var (lowerTop, upperBottom) = HalveLongestSide(low, high);
            Consider(low, lowerTop);
            Consider(upperBottom, high);
        }

        return double.IsFinite(leastCost) ? Describe(best) : null;

        void Consider(Counts low, Counts high)
        {
            var (redundancy, quality) = programme.Spending(RequirementFor(high).Assured, high.Development);
            var price = redundancy + quality;
            if (price * high.Total < leastCost)
            {
                best = high;
                leastCost = price * high.Total;
            }

            if (high.Total - low.Total > MinBoxShare * low.Total)
            {
                boxes.Enqueue((low, high), price * low.Total);
            }
        }
    }

    /// <returns>The top corner of the box's lower half, and the bottom corner of its upper half.</returns>
    private static (Counts LowerTop, Counts UpperBottom) HalveLongestSide(Counts low, Counts high)
    {
        var builtRange = high.Built - low.Built;
        var developmentRange = high.Development - low.Development;
        var testRange = high.Tests - low.Tests;
        if (builtRange >= Math.Max(developmentRange, testRange))
        {
            var built = low.Built + (builtRange / 2);
            return (high with { Built = built }, low with { Built = built + 1 });
        }

        if (testRange >= developmentRange)
        {
            var tests = low.Tests + (testRange / 2);
            return (high with { Tests = tests }, low with { Tests = tests + 1 });
        }

        var development = low.Development + (developmentRange / 2);
        return (high with { Development = development }, low with { Development = development + 1 });
    }

    private Requirement RequirementFor(Counts counts)
    {
        if (!_requirements.TryGetValue((counts.Built, counts.Tests), out var requirement))
        {
            requirement = FindRequirement(counts);
            _requirements[(counts.Built, counts.Tests)] = requirement;
        }

        return requirement;
    }

    private Requirement FindRequirement(Counts counts)
    {
        var minLevel = FleetSizing.MinReliability(programme.Required, counts.Built, programme.Guarantee);
        if (counts.Tests == 0)
        {
            return new Requirement(Assured: minLevel, Level: minLevel);
        }

        // A higher level makes the fleet safer, but is harder to confirm.
        var ampleGuarantee = 1 - ((1 - programme.Guarantee) * NegligibleRiskShare);
        var maxLevel = FleetSizing.MinReliability(programme.Required, counts.Built, ampleGuarantee);
        var best = GoldenSection.Minimum(level => AssuredFor(counts, level), minLevel, maxLevel, LevelSearchSteps);
        return new Requirement(Assured: best.Value, Level: best.At);
    }

    /// <summary>The least true reliability that gives the guarantee, if the tests must confirm this level.</summary>
    /// <returns>
    /// If even a perfect article falls short, 1 plus the shortfall. That steers the search to levels within reach.
    /// </returns>
    private double AssuredFor(Counts counts, double level)
    {
        var campaign = new DemonstrationTest(counts.Tests, level);
        var fleetGuarantee = FleetSizing.Guarantee(programme.Required, counts.Built, level);
        double Surplus(double assured) => (campaign.Confidence(assured) * fleetGuarantee) - programme.Guarantee;

        var surplusIfPerfect = Surplus(1);
        if (surplusIfPerfect <= 0)
        {
            return 1 - surplusIfPerfect;
        }

        if (Surplus(level) >= 0)
        {
            return level;
        }

        return Brent.FindRoot(Surplus, level, 1, accuracy: 1e-11, maxIterations: 200);
    }

    private ProgrammePlan Describe(Counts counts)
    {
        var (assured, level) = RequirementFor(counts);
        var spent = programme.Spending(assured, counts.Development);
        var redundancy = new ReliabilityFactor(programme.Redundancy.ReliabilityAt(spent.Redundancy), spent.Redundancy);
        var quality = new ReliabilityFactor(programme.Quality.ReliabilityAt(spent.Quality), spent.Quality);
        var development = programme.Development.ReliabilityAt(counts.Development);
        var reliability = redundancy.Reliability * quality.Reliability * development;
        ConfirmationPlan? confirmation = null;
        if (programme.Confirm)
        {
            var confidence = new DemonstrationTest(counts.Tests, level).Confidence(reliability);
            confirmation = new ConfirmationPlan(counts.Tests, level, confidence);
        }

        var guarantee =
            FleetSizing.Guarantee(programme.Required, counts.Built, confirmation?.Level ?? reliability)
            * (confirmation?.Confidence ?? 1);

        var price = redundancy.Cost + quality.Cost;
        var total = price * counts.Total;
        var guaranteeShare = (counts.Built - (programme.Required / reliability)) / counts.Total;
        var testShare = counts.Tests / counts.Total;
        var baseShare = programme.BaseCost * (programme.Required + programme.Development.MinSpending) / total;
        return new ProgrammePlan(
            counts.Built,
            counts.Development,
            reliability,
            guarantee,
            redundancy,
            quality,
            development,
            confirmation,
            ArticleCost: price,
            TotalCost: total,
            UnitCost: total / programme.Required,
            RelativeUnitCost: total / programme.Required / programme.BaseCost,
            new CostShares(
                baseShare,
                Reliability: 1 - baseShare - guaranteeShare - testShare,
                guaranteeShare,
                testShare
            )
        );
    }

    /// <param name="Assured">The least true reliability that gives the guarantee.</param>
    /// <param name="Level">The reliability that the fleet is sized for, which any tests must confirm.</param>
    private readonly record struct Requirement(double Assured, double Level);

    /// <summary>The numbers of articles for the fleet, for development and for tests.</summary>
    private readonly record struct Counts(int Built, int Development, int Tests)
    {
        public double Total => Built + Development + Tests;
    }
}
