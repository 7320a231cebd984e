namespace Sparewatch.Core.Planning.Allocation;

/// <summary>Keeps the designs that no other matches in reliability and in every resource that matters.</summary>
internal sealed class ParetoFront(bool costMatters, bool massMatters)
{
    private const int AmountDecimals = 9;

    // Thinning starts from a fine grid and coarsens it. Both numbers are tuned: with two resources, each starts with
    // this many steps for the root of the length wanted, and each round keeps this share of the steps.
    private const double StepsPerRootOfLength = 16;
    private const double CoarseningFactor = 0.8;

    /// <summary>Rounding keeps sums such as 0.1 + 0.2 and 0.3 from passing for different amounts.</summary>
    public static double RoundAmount(double amount) => Math.Round(amount, AmountDecimals);

    /// <returns>The most reliable first.</returns>
    public List<Design> Of(List<Design> designs) =>
        Undominated(
            designs.OrderBy(design => (design.Failure, design.ExtraCost, design.ExtraMass)),
            costStep: 0,
            massStep: 0
        );

    /// <summary>Shortens a front by counting resources in coarser steps. The cheapest and the lightest stay.</summary>
    public List<Design> Thin(List<Design> front, int maxCount)
    {
        var cheapest = front.MinBy(design => design.ExtraCost)!;
        var lightest = front.MinBy(design => design.ExtraMass)!;
        var costRange = front.Max(design => design.ExtraCost);
        var massRange = front.Max(design => design.ExtraMass);
        var thinned = front;
        var steps = costMatters && massMatters ? StepsPerRootOfLength * Math.Sqrt(maxCount) : maxCount;
        while (thinned.Count > maxCount)
        {
            thinned = Undominated(front, costRange / steps, massRange / steps);
            steps *= CoarseningFactor;
        }

        return [.. thinned.Union([cheapest, lightest])];
    }

    private static double InSteps(double amount, double step) =>
        step > 0 ? Math.Ceiling(amount / step) : RoundAmount(amount);

    /// <summary>Keeps each design that spends less, in some resource, than every more reliable one.</summary>
    private List<Design> Undominated(IEnumerable<Design> mostReliableFirst, double costStep, double massStep)
    {
        var front = new List<Design>();
        var leanest = new List<(double Cost, double Mass)>();
        foreach (var design in mostReliableFirst)
        {
            var cost = costMatters ? InSteps(design.ExtraCost, costStep) : 0;
            var mass = massMatters ? InSteps(design.ExtraMass, massStep) : 0;
            if (!leanest.Exists(other => other.Cost <= cost && other.Mass <= mass))
            {
                leanest.RemoveAll(other => cost <= other.Cost && mass <= other.Mass);
                leanest.Add((cost, mass));
                front.Add(design);
            }
        }

        return front;
    }
}
