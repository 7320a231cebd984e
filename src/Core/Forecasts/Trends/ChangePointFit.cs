using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>The best fit of a constant level and then a straight line, which screens a window cheaply.</summary>
/// <remarks>
/// Each point is tried as the onset, by weighted least squares on the time since the onset. Running sums make the
/// whole search one pass.
/// </remarks>
/// <param name="Onset">When the line begins.</param>
/// <param name="Rise">How far the line has gone since, in the channel's unit.</param>
/// <param name="Level">Where the line is now.</param>
/// <param name="TStatistic">The size of the rise over its standard error; 0 when no line fits.</param>
internal readonly record struct ChangePointFit(
    double Onset,
    double Duration,
    double Rise,
    double Level,
    double TStatistic
)
{
    /// <summary>A line fits any two points.</summary>
    private const int MinPointsAfterOnset = 3;

    /// <summary>This keeps the statistic finite when the fit is exact.</summary>
    private const double MinResidualShare = 1e-12;

    public int Side => Rise < 0 ? -1 : 1;

    public static ChangePointFit Of(ReadOnlySpan<SeriesBin> points)
    {
        Span<double> weights = stackalloc double[points.Length];
        Window.Weigh(points, weights);

        // Times and values are taken from the last point's, which keeps the sums precise.
        var last = points[^1];
        var totalWeight = 0.0;
        var mean = 0.0;
        var totalSquares = 0.0;
        for (var i = 0; i < points.Length; i++)
        {
            var value = points[i].Value - last.Value;
            totalWeight += weights[i];
            mean += weights[i] * value;
            totalSquares += weights[i] * value * value;
        }

        mean /= totalWeight;
        totalSquares -= totalWeight * mean * mean;

        // These sum weight w, time t and value v over the points after the onset, which moves back point by point.
        var w = 0.0;
        var wt = 0.0;
        var wtt = 0.0;
        var wv = 0.0;
        var wtv = 0.0;
        var explainedSquares = 0.0;
        var best = new ChangePointFit(last.Time, Duration: 0, Rise: 0, last.Value, TStatistic: 0);
        for (var i = points.Length - 1; i > 0; i--)
        {
            var time = points[i].Time - last.Time;
            var value = points[i].Value - last.Value - mean;
            var onset = points[i - 1].Time - last.Time;
            w += weights[i];
            wt += weights[i] * time;
            wtt += weights[i] * time * time;
            wv += weights[i] * value;
            wtv += weights[i] * time * value;

            // The regressor x is the time since the onset, and the slope is xv / xx.
            var x = wt - (onset * w);
            var xx = wtt - (2 * onset * wt) + (onset * onset * w) - (x * x / totalWeight);
            var xv = wtv - (onset * wv);
            if (i <= points.Length - MinPointsAfterOnset && xv * xv > explainedSquares * xx && xx > 0)
            {
                explainedSquares = xv * xv / xx;
                var rise = -onset * xv / xx;
                var level = last.Value + mean - ((onset + (x / totalWeight)) * xv / xx);
                best = new ChangePointFit(points[i - 1].Time, Duration: -onset, rise, level, TStatistic: 0);
            }
        }

        if (explainedSquares > 0)
        {
            var residualSquares = Math.Max(totalSquares - explainedSquares, MinResidualShare * explainedSquares);
            return best with { TStatistic = Math.Sqrt(explainedSquares * (points.Length - 2) / residualSquares) };
        }

        return best;
    }
}
