namespace Sparewatch.Core.Planning;

/// <summary>One factor of an article's reliability, which rises with what is spent on it.</summary>
/// <param name="Reliability">The factor at the least spending.</param>
/// <param name="MinSpending">The least spending: money for each article, or a number of test articles.</param>
/// <param name="Growth">α: each further 1/α that is spent divides the unreliability by e.</param>
internal sealed record ReliabilityGrowth(double Reliability, double MinSpending, double Growth)
{
    public double ReliabilityAt(double spent) => 1 - ((1 - Reliability) * Math.Exp(-Growth * (spent - MinSpending)));

    public double SpendingFor(double reliability)
    {
        if (reliability <= Reliability)
        {
            return MinSpending;
        }

        if (reliability >= 1)
        {
            return double.PositiveInfinity;
        }

        return MinSpending + (Math.Log((1 - Reliability) / (1 - reliability)) / Growth);
    }
}

/// <summary>A need for working articles, and what their reliability costs.</summary>
/// <param name="Confirm">Whether the reliability must be shown by tests before it is relied on.</param>
internal sealed record Programme(
    int Required,
    double Guarantee,
    ReliabilityGrowth Redundancy,
    ReliabilityGrowth Quality,
    ReliabilityGrowth Development,
    bool Confirm = false
)
{
    public double BaseCost => Redundancy.MinSpending + Quality.MinSpending;

    /// <summary>The cheapest spending on one article that gives this reliability; infinite when none does.</summary>
    public (double Redundancy, double Quality) Spending(double reliability, int developmentArticles)
    {
        // The factors of redundancy and quality must multiply to this.
        var product = reliability / Development.ReliabilityAt(developmentArticles);
        if (product <= Redundancy.Reliability * Quality.Reliability || product >= 1)
        {
            return (
                Redundancy.SpendingFor(product / Quality.Reliability),
                Quality.SpendingFor(product / Redundancy.Reliability)
            );
        }

        // At the optimum both gain alike from more money. Each factor is then α/(α + λ), with a Lagrange multiplier λ
        // that their product fixes by a quadratic.
        var a = Redundancy.Growth;
        var b = Quality.Growth;
        var excess = (1 / product) - 1;
        var lambda = 2 * a * b * excess / (a + b + Math.Sqrt(((a + b) * (a + b)) + (4 * a * b * excess)));
        var redundancy = a / (a + lambda);
        var quality = b / (b + lambda);

        // Neither factor can be lower than it is at the least spending.
        if (redundancy < Redundancy.Reliability)
        {
            redundancy = Redundancy.Reliability;
            quality = product / Redundancy.Reliability;
        }
        else if (quality < Quality.Reliability)
        {
            redundancy = product / Quality.Reliability;
            quality = Quality.Reliability;
        }

        return (Redundancy.SpendingFor(redundancy), Quality.SpendingFor(quality));
    }
}
