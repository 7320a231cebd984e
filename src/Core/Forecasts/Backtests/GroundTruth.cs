using MathNet.Numerics.Statistics;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>Finds when a unit really reached a critical limit, from its whole record.</summary>
internal static class GroundTruth
{
    /// <summary>This places the crossing to within a small share of the life.</summary>
    private const int Cells = 2000;

    /// <summary>Values are smoothed by a centred median of this many points on each side.</summary>
    private const int MedianHalfWidth = 2;

    /// <summary>The age in seconds at which a smoothed parameter first passed a critical limit, or null.</summary>
    public static double? CriticalAge(UnitRecord unit, IReadOnlyList<WearScale> scales) =>
        scales.Select((scale, parameter) => CriticalAge(unit, parameter, scale)).Min();

    private static double? CriticalAge(UnitRecord unit, int parameter, WearScale scale)
    {
        if (!scale.Envelope.HasLimits)
        {
            return null;
        }

        var outline = unit.Outline(parameter, scale, Cells);
        var wearBefore = 0.0;
        for (var i = 0; i < outline.Length; i++)
        {
            var halfWidth = Math.Min(MedianHalfWidth, Math.Min(i, outline.Length - 1 - i));
            var value = outline[(i - halfWidth)..(i + halfWidth + 1)].Select(point => point.Value).Median();
            var side = value < scale.Envelope.Nominal ? -1 : 1;
            var wear = scale.HasCriticalLimitOn(side) ? scale.Wear(value, side) : 0;

            // The first point has no neighbour before it to show whether it is a spike.
            if (wear >= 1 && i > 0)
            {
                if (wearBefore >= 1)
                {
                    return outline[i - 1].Time;
                }

                return double.Lerp(outline[i - 1].Time, outline[i].Time, (1 - wearBefore) / (wear - wearBefore));
            }

            wearBefore = wear;
        }

        return null;
    }
}
