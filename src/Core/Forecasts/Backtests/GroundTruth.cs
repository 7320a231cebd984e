using MathNet.Numerics.Statistics;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>What really happened to a unit, judged from its whole record.</summary>
internal static class GroundTruth
{
    private const int Cells = 2000;

    /// <summary>The age at which the centred five-point median of a parameter first passed a critical limit; null if none did.</summary>
    public static double? CriticalAge(UnitRecord unit, IReadOnlyList<WearScale> gauges) =>
        gauges
            .Select(
                (gauge, parameter) =>
                    gauge.Envelope.HasLimits ? CriticalAge(unit.Outline(parameter, gauge, Cells), gauge) : null
            )
            .Min();

    private static double? CriticalAge(SeriesBin[] outline, WearScale gauge)
    {
        double before = 0;
        for (var i = 0; i < outline.Length; i++)
        {
            var reach = Math.Min(2, Math.Min(i, outline.Length - 1 - i));
            var value = outline[(i - reach)..(i + reach + 1)].Select(point => point.Value).Median();
            var side = value < gauge.Envelope.Nominal ? -1 : 1;
            var wear = gauge.LimitsOn(side) is null ? 0 : gauge.Wear(value, side);

            // The first point has no neighbour before it to show whether it is a spike.
            if (wear >= 1 && i > 0)
            {
                if (before >= 1)
                {
                    return outline[i - 1].Time;
                }

                return double.Lerp(outline[i - 1].Time, outline[i].Time, (1 - before) / (wear - before));
            }

            before = wear;
        }

        return null;
    }
}
