using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Sparewatch.Core.Flows.Laws;

/// <summary>Fits distributions to the sizes of batches.</summary>
/// <remarks>The Poisson and negative binomial distributions are those of the failures after the principal.</remarks>
internal static class SizeLaws
{
    /// <summary>The logarithm of the negative binomial's shape is sought within this of zero.</summary>
    private const double MaxLogShape = 10;

    /// <returns>The best first; none for batches that are too few or all of one size.</returns>
    public static List<FittedLaw> Fit(IReadOnlyList<int> sizes)
    {
        var counts = sizes.CountBy(size => size).ToDictionary();
        if (sizes.Count <= IntervalLaws.MinIntervals || counts.Count == 1)
        {
            return [];
        }

        var mean = sizes.Average();
        var shape = NegativeBinomialShape(counts, mean);
        FittedLaw[] laws =
        [
            Law("geometric", new() { ["mean"] = mean }, size => Geometric.PMFLn(1 / mean, size)),
            Law("Poisson", new() { ["mean"] = mean }, size => Poisson.PMFLn(mean - 1, size - 1)),
            Law("negative binomial", new() { ["mean"] = mean, ["shape"] = shape }, size =>
                NegativeBinomialLogMass(mean, shape, size)
            ),
            Law("Borel", new() { ["mean"] = mean }, size => BorelLogMass(mean, size)),
        ];
        return [.. laws.OrderBy(law => law.Bic)];

        FittedLaw Law(string name, Dictionary<string, double> parameters, Func<int, double> logMass)
        {
            double Cdf(double size) => Enumerable.Range(1, (int)size).Sum(each => Math.Exp(logMass(each)));
            return FittedLaw.Of(name, parameters, LogLikelihood(counts, logMass), Cells(counts, logMass), Cdf);
        }
    }

    private static double LogLikelihood(Dictionary<int, int> counts, Func<int, double> logMass) =>
        counts.Sum(entry => entry.Value * logMass(entry.Key));

    private static double NegativeBinomialShape(Dictionary<int, int> counts, double mean)
    {
        double Misfit(double logShape) =>
            -LogLikelihood(counts, size => NegativeBinomialLogMass(mean, Math.Exp(logShape), size));

        return Math.Exp(GoldenSection.Minimum(Misfit, -MaxLogShape, MaxLogShape).At);
    }

    private static double NegativeBinomialLogMass(double mean, double shape, int size) =>
        NegativeBinomial.PMFLn(shape, shape / (shape + mean - 1), size - 1);

    /// <summary>This describes a cascade in which every failure causes a Poisson number of others.</summary>
    private static double BorelLogMass(double mean, int size)
    {
        var offspring = 1 - (1 / mean);
        return ((size - 1) * Math.Log(offspring * size)) - (offspring * size) - SpecialFunctions.FactorialLn(size);
    }

    /// <summary>Groups sizes into cells that are each expected often enough. The last has no upper end.</summary>
    private static List<ChiSquareCell> Cells(Dictionary<int, int> counts, Func<int, double> logMass)
    {
        var cells = new List<ChiSquareCell>();
        var largest = counts.Keys.Max();
        double total = counts.Values.Sum();
        var observedLeft = total;
        var expectedLeft = total;
        var observed = 0.0;
        var expected = 0.0;
        for (var size = 1; size <= largest; size++)
        {
            observed += counts.GetValueOrDefault(size);
            expected += total * Math.Exp(logMass(size));
            if (expected >= FittedLaw.MinInCell && expectedLeft - expected >= FittedLaw.MinInCell)
            {
                cells.Add(new ChiSquareCell(observed, expected));
                observedLeft -= observed;
                expectedLeft -= expected;
                observed = 0;
                expected = 0;
            }
        }

        cells.Add(new ChiSquareCell(observedLeft, expectedLeft));
        return cells;
    }
}
