using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>The best fit of "level, then a straight line" to a window: the cheap screen before a full fit.</summary>
/// <param name="Onset">When the line begins.</param>
/// <param name="Rise">How far it has gone since, in the channel's unit.</param>
/// <param name="Level">Where it is now.</param>
/// <param name="Clarity">The rise over its standard error.</param>
internal readonly record struct ChangePointFit(double Onset, double Duration, double Rise, double Level, double Clarity)
{
    public int Side => Rise < 0 ? -1 : 1;

    public static ChangePointFit Of(ReadOnlySpan<SeriesBin> points)
    {
        Span<double> weights = stackalloc double[points.Length];
        Window.Weigh(points, weights);
        var last = points[^1];
        double total = 0,
            mean = 0,
            squares = 0;
        for (var i = 0; i < points.Length; i++)
        {
            var value = points[i].Value - last.Value;
            total = total + weights[i];
            mean = mean + (weights[i] * value);
            squares = squares + (weights[i] * value * value);
        }

        mean /= total;
        squares -= total * mean * mean;

        // Sums over the points after each onset, which moves back one point at a time.
        double w = 0,
            wt = 0,
            wtt = 0,
            wv = 0,
            wtv = 0,
            most = 0;
        var best = new ChangePointFit(last.Time, 0, 0, last.Value, 0);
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
            var x = wt - (onset * w);
            var xx = wtt - (2 * onset * wt) + (onset * onset * w) - (x * x / total);
            var xv = wtv - (onset * wv);
            if (i <= points.Length - 3 && xv * xv > most * xx && xx > 0)
            {
                most = xv * xv / xx;
                best = new(
                    points[i - 1].Time,
                    -onset,
                    -onset * xv / xx,
                    last.Value + mean - ((onset + (x / total)) * xv / xx),
                    0
                );
            }
        }

        if (most > 0)
        {
            return best with
            {
                Clarity = Math.Sqrt(most * (points.Length - 2) / Math.Max(squares - most, 1e-12 * most)),
            };
        }

        return best;
    }
}
