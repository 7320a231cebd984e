using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Looks for a credible trend towards a limit: in the whole history first, then in ever shorter windows.</summary>
internal static class TrendSearch
{
    public const int MinPoints = 4;

    private const double Zoom = 4;

    /// <summary>How much faster than the long trend a recent one must be to take its place.</summary>
    private const double Quickening = 3;

    /// <summary>The extra evidence asked of a shorter window, since one of many will look like a trend by chance.</summary>
    private const double PickedWindowPenalty = 3;

    /// <param name="doubtful">Whether the channel seems to be heading for a limit, but there is too little data to tell.</param>
    public static Trend? Find(ReadOnlySpan<SeriesBin> trace, WearScale gauge, out bool doubtful)
    {
        Span<SeriesBin> room = stackalloc SeriesBin[trace.Length];
        var span = trace[^1].Time - trace[0].Time;
        Trend? found = null;
        doubtful = false;
        var shortest = trace.Length < 6 ? span : Math.Max(trace[^1].Time - trace[^6].Time, 1e-9 * span);
        for (var length = span; length >= shortest && length > 0; length /= Zoom)
        {
            var whole = length == span;
            var points = Window.Of(trace, length, gauge.Period, room);
            if (whole && (points.Length < 8 || span < 4 * gauge.Period))
            {
                var move = points[^1].Value - points[0].Value;
                doubtful = Math.Abs(move) > 0.1 * gauge.Range && IsWorsening(points[^1].Value, Math.Sign(move), gauge);
            }

            if (points.Length < (whole ? MinPoints : 6))
            {
                continue;
            }

            var departure = ChangePointFit.Of(points);
            var quicker =
                found is null
                || Math.Abs(departure.Rise / gauge.Reach(departure.Side))
                    > Quickening * found.Rate * departure.Duration;
            if (quicker && IsWorthFitting(departure, gauge) && IsUnusual(departure, trace, gauge))
            {
                // A recent onset is seen better from closer by.
                points =
                    departure.Duration * Zoom < length
                        ? Window.Of(trace, 3 * departure.Duration, gauge.Period, room)
                        : points;
                found = Fit(
                    LevelShifts.Remove(points, gauge.Range),
                    gauge,
                    departure.Side,
                    whole ? 0 : PickedWindowPenalty
                ) ?? found;
            }
        }

        return found;
    }

    /// <summary>The share of the way from where a trend began to a target that it has come.</summary>
    public static double Progress(double rise, double level, double target = 1) =>
        rise <= 0 ? 0 : rise / (rise + Math.Max(0, target - level));

    private static Trend? Fit(ReadOnlySpan<SeriesBin> points, WearScale gauge, int side, double penalty)
    {
        var cleaned = points.Length < MinPoints ? default : ChangePointFit.Of(points);
        if (cleaned.Side != side || !IsWorthFitting(cleaned, gauge) || LevelShifts.Explain(points, cleaned))
        {
            return null;
        }

        // The further a trend must be stretched to reach the limit, the more evidence it needs.
        var trend = new Trend(points, gauge, side);
        var progress = Progress(trend.Rise, trend.Level);
        return progress > 0 && trend.Evidence > penalty - 1 + (1.3 * Math.Log(0.5 / progress)) ? trend : null;
    }

    /// <summary>Between two limits, the way back to nominal is a recovery and not a start towards the other limit.</summary>
    private static bool IsWorsening(double level, int side, WearScale gauge) =>
        gauge.LimitsOn(side) is not null && (gauge.LimitsOn(-side) is null || gauge.Wear(level, side) > 0);

    private static bool IsWorthFitting(ChangePointFit departure, WearScale gauge)
    {
        if (departure.Clarity == 0 || !IsWorsening(departure.Level, departure.Side, gauge))
        {
            return false;
        }

        var progress = Progress(
            departure.Rise / gauge.Reach(departure.Side),
            gauge.Wear(departure.Level, departure.Side)
        );
        return progress > 0.005 && departure.Clarity > 2.5 * Math.Max(1, Math.Sqrt(0.3 / progress));
    }

    /// <summary>Whether a departure is more than the channel did before it. A brief one must stand out from single samples, too.</summary>
    private static bool IsUnusual(ChangePointFit departure, ReadOnlySpan<SeriesBin> trace, WearScale gauge)
    {
        var wear = gauge.Wear(departure.Level, departure.Side);
        var span = trace[^1].Time - trace[0].Time;

        // Until a few periods have been seen, only a value that no healthy swing would reach can be told from the swing.
        if (span < 4 * gauge.Period && wear < gauge.Wear(gauge.LimitsOn(departure.Side)!.Dangerous, departure.Side))
        {
            return false;
        }

        if (NoiseEstimate.Before(trace, departure.Onset) is not { } usual)
        {
            return true;
        }

        var excess = Math.Min(Math.Abs(departure.Rise), departure.Side * (departure.Level - usual.Mean));
        var brief = departure.Duration < Math.Max(Math.Min(gauge.LeadTime / 2, span / 5), 4 * gauge.Period);

        // However restless its past, a channel that has drifted most of the way to its limit is not excused.
        return brief ? excess > 4 * usual.Samples : excess > 3 * usual.Points || wear > 0.6;
    }
}
