namespace Sparewatch.Core.Planning;

/// <summary>One factor of an article's reliability, which rises with what is spent on it.</summary>
/// <param name="Reliability">At the least spending.</param>
/// <param name="Least">The least spending: money for each article, or a number of test articles.</param>
/// <param name="Growth">α: each further 1/α that is spent divides the unreliability by e.</param>
internal sealed record ReliabilityGrowth(double Reliability, double Least, double Growth)
{
    public double ReliabilityAt(double spent) => 1 - ((1 - Reliability) * Math.Exp(-Growth * (spent - Least)));

    public double SpendingFor(double reliability)
    {
        if (reliability <= Reliability)
        {
            return Least;
        }

        if (reliability >= 1)
        {
            return double.PositiveInfinity;
        }

        return Least + (Math.Log((1 - Reliability) / (1 - reliability)) / Growth);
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
    public double BaseCost => Redundancy.Least + Quality.Least;

    /// <summary>The cheapest spending on one article that gives this reliability; infinite when none does.</summary>
    public (double Redundancy, double Quality) Spending(double reliability, int developmentArticles)
    {
        var product = reliability / Development.ReliabilityAt(developmentArticles);
        if (product <= Redundancy.Reliability * Quality.Reliability || product >= 1)
        {
            return (
                Redundancy.SpendingFor(product / Quality.Reliability),
                Quality.SpendingFor(product / Redundancy.Reliability)
            );
        }

        // Where both gain alike from more money, each factor is α/(α + λ), and their product fixes λ by a quadratic.
        var a = Redundancy.Growth;
        var b = Quality.Growth;
        var excess = (1 / product) - 1;
        var lambda = 2 * a * b * excess / (a + b + Math.Sqrt(((a + b) * (a + b)) + (4 * a * b * excess)));
        var first = a / (a + lambda);
        var second = b / (b + lambda);
        (first, second) =
            first < Redundancy.Reliability ? (Redundancy.Reliability, product / Redundancy.Reliability)
            : second < Quality.Reliability ? (product / Quality.Reliability, Quality.Reliability)
            : (first, second);
        return (Redundancy.SpendingFor(first), Quality.SpendingFor(second));
    }
}
