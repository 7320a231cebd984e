using System.Text.Json.Serialization;
using MathNet.Numerics;

namespace Sparewatch.Core.Flows.Laws;

/// <summary>How many values fell into one cell of a chi-square test, and how many were expected there.</summary>
internal readonly record struct ChiSquareCell(double Observed, double Expected);

/// <summary>A distribution ("law") fitted by maximum likelihood.</summary>
/// <param name="Bic">The Bayesian information criterion: of laws fitted to one sample, the least is the best.</param>
/// <param name="FitPValue">Pearson's chi-square test; null when the sample fills too few cells.</param>
internal sealed record FittedLaw(
    [property: JsonPropertyName("law")] string Law,
    [property: JsonPropertyName("parameters")] IReadOnlyDictionary<string, double> Parameters,
    [property: JsonPropertyName("bic")] double Bic,
    [property: JsonPropertyName("fit_p_value")] double? FitPValue,
    [property: JsonIgnore] Func<double, double> Cdf
)
{
    /// <summary>The least expected count of a cell for which the chi-square law holds.</summary>
    public const int MinInCell = 5;

    public static FittedLaw Of(
        string law,
        Dictionary<string, double> parameters,
        double logLikelihood,
        List<ChiSquareCell> cells,
        Func<double, double> cdf
    )
    {
        var degreesOfFreedom = cells.Count - 1 - parameters.Count;
        var chiSquare = cells.Sum(cell => Math.Pow(cell.Observed - cell.Expected, 2) / cell.Expected);
        var bic = (parameters.Count * Math.Log(cells.Sum(cell => cell.Observed))) - (2 * logLikelihood);
        double? pValue =
            degreesOfFreedom > 0 ? SpecialFunctions.GammaUpperRegularized(degreesOfFreedom / 2.0, chiSquare / 2) : null;
        return new FittedLaw(law, parameters, bic, pValue, cdf);
    }
}
