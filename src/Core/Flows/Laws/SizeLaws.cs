using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Sparewatch.Core.Flows.Laws;

/// <summary>Fits laws to the sizes of batches. The Poisson and negative binomial laws are those of the failures after the principal.</summary>
internal static class SizeLaws
{
    /// <returns>The best first; none for batches that are too few or all of one size.</returns>
    public static List<FittedLaw> Fit(IReadOnlyList<int> sizes)
    {
        var counts = sizes.CountBy(size => size).ToDictionary();
        if (sizes.Count <= IntervalLaws.MinIntervals || counts.Count == 1)
        {
            return [];
        }

        var mean = sizes.Average();
        var offspring = 1 - (1 / mean);
        double LogLikelihood(Func<int, double> logMass) => counts.Sum(entry => entry.Value * logMass(entry.Key));
        Func<int, double> NegativeBinomialOf(double shape) =>
            size => NegativeBinomial.PMFLn(shape, shape / (shape + mean - 1), size - 1);
        var shape = Math.Exp(
            GoldenSection.Minimum(logShape => -LogLikelihood(NegativeBinomialOf(Math.Exp(logShape))), -10, 10).At
        );
        FittedLaw[] laws =
        [
            Law("geometric", new() { ["mean"] = mean }, size => Geometric.PMFLn(1 / mean, size)),
            Law("Poisson", new() { ["mean"] = mean }, size => Poisson.PMFLn(mean - 1, size - 1)),
            Law("negative binomial", new() { ["mean"] = mean, ["shape"] = shape }, NegativeBinomialOf(shape)),
            // The size of a cascade in which every failure causes a Poisson number of others.
            Law("Borel", new() { ["mean"] = mean }, size =>
                ((size - 1) * Math.Log(offspring * size)) - (offspring * size) - SpecialFunctions.FactorialLn(size)
            ),
        ];
        return [.. laws.OrderBy(law => law.Bic)];

        FittedLaw Law(string name, Dictionary<string, double> parameters, Func<int, double> logMass) =>
            FittedLaw.Of(name, parameters, LogLikelihood(logMass), Cells(counts, logMass), size =>
                Enumerable.Range(1, (int)size).Sum(each => Math.Exp(logMass(each)))
            );
    }

    /// <summary>Runs of sizes that are each expected often enough. The last has no upper end.</summary>
    private static List<(double Observed, double Expected)> Cells(
        Dictionary<int, int> counts,
        Func<int, double> logMass
    )
    {
        var cells = new List<(double Observed, double Expected)>();
        double observedLeft = counts.Values.Sum(),
            expectedLeft = observedLeft,
            total = observedLeft,
            observed = 0,
            expected = 0;
        for (int size = 1, largest = counts.Keys.Max(); size <= largest; size++)
        {
            observed = observed + counts.GetValueOrDefault(size);
            expected = expected + (total * Math.Exp(logMass(size)));
            if (expected >= FittedLaw.MinInCell && expectedLeft - expected >= FittedLaw.MinInCell)
            {
                cells.Add((observed, expected));
                observedLeft = observedLeft - observed;
                expectedLeft = expectedLeft - expected;
                observed = 0;
                expected = 0;
            }
        }

        cells.Add((observedLeft, expectedLeft));
        return cells;
    }
}
