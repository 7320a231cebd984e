using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Looks for a credible trend towards a limit.</summary>
/// <remarks>
/// It tries the whole history first, and then ever shorter windows. A cheap <see cref="ChangePointFit"/> screens each.
/// A window that passes is cleaned of <see cref="LevelShifts"/> and fitted as a <see cref="Trend"/>. If none passes
/// although the channel has moved far, it gets a second look, so that it is not called safe for want of a fit. All
/// thresholds are tuned; see docs/methods/forecasts.md.
/// </remarks>
internal static class TrendSearch
{
    /// <summary>The fewest points in which the whole history can show a trend.</summary>
    public const int MinPoints = 4;

    private const int MinPointsInShorterWindow = 6;

    /// <summary>Each window is this many times shorter than the one before.</summary>
    private const double ZoomFactor = 4;

    /// <summary>This ends the search when the latest points all have nearly the same time.</summary>
    private const double MinWindowShare = 1e-9;

    /// <summary>A window that is cut to suit a recent onset is this many times as long as the trend.</summary>
    private const double WindowToTrendLength = 3;

    /// <summary>A recent trend takes the place of a longer one if it is this many times as fast.</summary>
    private const double MinSpeedUpFactor = 3;

    // With fewer points than this, a move of this share of the range can be neither confirmed nor ruled out.
    private const int MinConclusivePoints = 8;
    private const double SuspectRangeShare = 0.1;

    // The screen asks for a minimum t statistic, which rises below the reference progress.
    private const double MinTStatistic = 2.5;
    private const double ScreenReferenceProgress = 0.3;

    /// <summary>One of many shorter windows will look like a trend by chance, so it needs this much evidence.</summary>
    private const double ShorterWindowEvidence = 4;

    // A move is brief if it is shorter than both the lead time and the history, each divided by its number here.
    private const double BriefMovesPerLeadTime = 2;
    private const double BriefMovesPerHistory = 5;

    // A brief move must stand out from the noise of single samples, and a long one from that of the points' means.
    private const double BriefMoveDeviations = 4;
    private const double LongMoveDeviations = 3;

    /// <summary>A long move beyond this wear counts as unusual, however much the channel varied before.</summary>
    private const double AlwaysUnusualWear = 0.6;

    /// <param name="isInconclusive">Whether there may be a trend, but there is too little data to tell.</param>
    public static Trend? Find(ReadOnlySpan<SeriesBin> series, WearScale scale, out bool isInconclusive)
    {
        Span<SeriesBin> buffer = stackalloc SeriesBin[series.Length];
        var span = series[^1].Time - series[0].Time;
        var minLength = span;
        if (series.Length >= MinPointsInShorterWindow)
        {
            minLength = Math.Max(series[^1].Time - series[^MinPointsInShorterWindow].Time, MinWindowShare * span);
        }

        Trend? found = null;
        var hasMovedFar = false;
        isInconclusive = false;
        for (var length = span; length >= minLength && length > 0; length /= ZoomFactor)
        {
            var isWhole = length == span;
            var points = Window.Of(series, length, scale.PeriodSeconds, buffer);
            if (isWhole)
            {
                isInconclusive = IsInconclusive(points, span, scale);
                hasMovedFar = Window.RangeOf(points) > SuspectRangeShare * scale.Range;
            }

            var minPoints = isWhole ? MinPoints : MinPointsInShorterWindow;
            if (points.Length < minPoints)
            {
                continue;
            }

            var line = ChangePointFit.Of(points);
            var mayReplace = found is null || IsMuchFaster(line, found, scale);
            if (!mayReplace || !IsWorthFitting(line, scale) || !IsUnusual(line, series, scale))
            {
                continue;
            }

            // A shorter window resolves a recent onset better.
            if (line.Duration * ZoomFactor < length)
            {
                points = Window.Of(series, WindowToTrendLength * line.Duration, scale.PeriodSeconds, buffer);
            }

            var trend = Fit(LevelShifts.Remove(points, scale.Range), series, scale, TrendKind.Clear);
            if (trend?.Side == line.Side && (isWhole || trend.Evidence > ShorterWindowEvidence))
            {
                found = trend;
            }
        }

        if (found is null && hasMovedFar && span >= Window.MinPeriods * scale.PeriodSeconds)
        {
            return LookAgain(Window.Of(series, span, scale.PeriodSeconds, buffer), series, scale);
        }

        return found;
    }

    /// <summary>The share that a trend has covered of the way from where it began to a target wear.</summary>
    public static double Progress(double rise, double level, double target = 1) =>
        rise <= 0 ? 0 : rise / (rise + Math.Max(0, target - level));

    /// <summary>Stray points or an earlier excursion can hide a plain move from the screen.</summary>
    private static Trend? LookAgain(Span<SeriesBin> points, ReadOnlySpan<SeriesBin> series, WearScale scale)
    {
        if (points.Length < MinConclusivePoints)
        {
            return null;
        }

        var cleaned = LevelShifts.Remove(points, scale.Range);
        return Fit(cleaned, series, scale, TrendKind.Tentative) ?? Wandering.Forecast(cleaned, scale);
    }

    private static Trend? Fit(
        ReadOnlySpan<SeriesBin> points,
        ReadOnlySpan<SeriesBin> series,
        WearScale scale,
        TrendKind kind
    )
    {
        if (points.Length < MinPoints)
        {
            return null;
        }

        // The points have been cleaned, so they must pass the screen again.
        var line = ChangePointFit.Of(points);
        if (!IsWorthFitting(line, scale))
        {
            return null;
        }

        if (LevelShifts.IsEndedExcursion(points, line) || LevelShifts.IsStep(points, line))
        {
            return null;
        }

        var trend = new Trend(points, line, scale, line.Side, kind);
        return trend.IsMoving || !IsUndone(trend, line, series, scale) ? trend : null;
    }

    /// <summary>
    /// A unit that has paused will wear on. That is not so if a repair or a recovery has taken back over half of its
    /// rise, and has left it nearer to nominal than that.
    /// </summary>
    private static bool IsUndone(Trend trend, ChangePointFit line, ReadOnlySpan<SeriesBin> series, WearScale scale)
    {
        var highest = double.NegativeInfinity;
        foreach (var point in series)
        {
            highest = Math.Max(highest, scale.Wear(point.Value, trend.Side));
        }

        var halfRise = line.Rise / scale.DistanceToLimit(line.Side) / 2;
        return highest - trend.Level > halfRise && trend.Level < halfRise;
    }

    private static bool IsInconclusive(ReadOnlySpan<SeriesBin> points, double span, WearScale scale)
    {
        var hasLittleData = points.Length < MinConclusivePoints || span < Window.MinPeriods * scale.PeriodSeconds;
        var move = points[^1].Value - points[0].Value;
        return hasLittleData
            && Math.Abs(move) > SuspectRangeShare * scale.Range
            && IsWorsening(points[^1].Value, Math.Sign(move), scale);
    }

    private static bool IsMuchFaster(ChangePointFit line, Trend trend, WearScale scale) =>
        Math.Abs(line.Rise / scale.DistanceToLimit(line.Side)) > MinSpeedUpFactor * trend.Rate * line.Duration;

    /// <summary>Between two limits, a move back to nominal is a recovery, not a start towards the other.</summary>
    private static bool IsWorsening(double level, int side, WearScale scale) =>
        scale.LimitsOn(side) is not null && (scale.LimitsOn(-side) is null || scale.Wear(level, side) > 0);

    private static bool IsWorthFitting(ChangePointFit line, WearScale scale)
    {
        if (line.TStatistic == 0 || !IsWorsening(line.Level, line.Side, scale))
        {
            return false;
        }

        var progress = Progress(line.Rise / scale.DistanceToLimit(line.Side), scale.Wear(line.Level, line.Side));
        var required = MinTStatistic * Math.Max(1, Math.Sqrt(ScreenReferenceProgress / progress));
        return line.TStatistic > required;
    }

    /// <summary>Whether the move is larger than the channel's moves before its onset.</summary>
    private static bool IsUnusual(ChangePointFit line, ReadOnlySpan<SeriesBin> series, WearScale scale)
    {
        var wear = scale.Wear(line.Level, line.Side);
        var span = series[^1].Time - series[0].Time;

        // Until a few periods have been seen, only a value that no healthy swing would reach can be told from a swing.
        var fewPeriods = Window.MinPeriods * scale.PeriodSeconds;
        if (span < fewPeriods && wear < scale.Wear(scale.LimitsOn(line.Side)!.Dangerous, line.Side))
        {
            return false;
        }

        if (NoiseEstimate.Before(series, line.Onset) is not { } noise)
        {
            return true;
        }

        var excess = Math.Min(Math.Abs(line.Rise), line.Side * (line.Level - noise.Mean));
        var briefSeconds = Math.Min(scale.LeadSeconds / BriefMovesPerLeadTime, span / BriefMovesPerHistory);
        if (line.Duration < Math.Max(briefSeconds, fewPeriods))
        {
            return excess > BriefMoveDeviations * noise.Samples;
        }

        return excess > LongMoveDeviations * noise.Points || wear > AlwaysUnusualWear;
    }
}
