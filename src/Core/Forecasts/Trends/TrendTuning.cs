namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>The constants that set a trend's median and band. bench/forecasts/calibrate.cs chooses them.</summary>
/// <param name="IndependentPoints">Neighbouring points share their errors, so a stretch is worth this many.</param>
/// <param name="BendDeviation">The deviation of the normal prior on a curve's bend.</param>
/// <param name="MinRateErrors">A fitted rate of zero is taken as this many of its standard errors.</param>
/// <param name="PaceDeviation">The deviation of the logarithm of the future pace, however well the past fits.</param>
/// <param name="ScatterShare">The share of the points' scatter that can bring a crossing forward or put it off.</param>
/// <param name="SeenGrowthDeviation">The deviation of the logarithm of the growth that the fit has found.</param>
/// <param name="UnseenGrowthDeviation">The deviation of a growth that has not shown yet, such as a knee's.</param>
internal sealed record TrendTuning(
    double IndependentPoints,
    double BendDeviation,
    double MinRateErrors,
    double PaceDeviation,
    double ScatterShare,
    double SeenGrowthDeviation,
    double UnseenGrowthDeviation
)
{
    public static TrendTuning Default { get; } =
        new(
            IndependentPoints: 3,
            BendDeviation: 1,
            MinRateErrors: 0.5,
            PaceDeviation: 0.3,
            ScatterShare: 0.25,
            SeenGrowthDeviation: 0.4,
            UnseenGrowthDeviation: 0.2
        );
}
