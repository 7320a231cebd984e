namespace Sparewatch.Core.Planning.Allocation;

/// <summary>Keeps the designs that no other matches in reliability and in every resource that matters.</summary>
internal sealed class ParetoFront(bool costMatters, bool massMatters)
{
    /// <returns>The most reliable first.</returns>
    public List<Design> Of(List<Design> designs) =>
        Undominated(designs.OrderBy(design => (design.Failure, design.ExtraCost, design.ExtraMass)), 0, 0);

    /// <summary>Shortens a front by counting resources in ever coarser steps. The cheapest and the lightest design stay.</summary>
    public List<Design> Thin(List<Design> front, int most)
    {
        var cheapest = front.MinBy(design => design.ExtraCost)!;
        var lightest = front.MinBy(design => design.ExtraMass)!;
        var costRange = front.Max(design => design.ExtraCost);
        var massRange = front.Max(design => design.ExtraMass);
        var thinned = front;
        for (
            double steps = costMatters && massMatters ? 16 * Math.Sqrt(most) : most;
            thinned.Count > most;
            steps *= 0.8
        )
        {
            thinned = Undominated(front, costRange / steps, massRange / steps);
        }

        return [.. thinned.Union([cheapest, lightest])];
    }

    private List<Design> Undominated(IEnumerable<Design> mostReliableFirst, double costStep, double massStep)
    {
        // Rounding keeps sums such as 0.1 + 0.2 and 0.3 from passing for different amounts.
        static double InSteps(double amount, double step) =>
            step > 0 ? Math.Ceiling(amount / step) : Math.Round(amount, 9);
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
