using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Trends;

namespace Sparewatch.Core.Forecasts;

/// <summary>Decides whether a channel's trend is established, which means that it may raise the switch alarm.</summary>
/// <remarks>
/// Healthy channels swing, and the start of a swing looks like wear. So a trend must have covered a share of the way to
/// the switch limit, and must have enough evidence. The briefer it is beside the lead time, the more it needs of both.
/// The thresholds are tuned; docs/methods/forecasts.md lists them.
/// </remarks>
/// <param name="isOfExtremes">
/// Whether the series is that of peaks or troughs. A season, such as one of eclipses, moves those far and after a long
/// steady period, so only the strictest requirement serves for them.
/// </param>
internal readonly struct TrendAlarmRule(ChannelHistory channel, WearScale scale, bool isOfExtremes)
{
    /// <summary>A switch limit that is closer to nominal than this would let a small swing raise the alarm.</summary>
    private const double MinTargetWear = 0.5;

    /// <summary>The evidence needed falls to zero over this last share of the way.</summary>
    private const double FinalShare = 0.25;

    // A trend breaks a steady period if that lasted this many times as long, and varied this many times less.
    private const double MinSteadyToTrendDuration = 2;
    private const double MinRiseDeviations = 10;

    // A jump of this share of the range is not trusted until more than this many samples have followed it.
    private const double LeapRangeShare = 0.5;
    private const int MinSamplesAfterLeap = 4;

    private static readonly Requirement AfterSteadyPeriod = new(Progress: 0.2, Evidence: 15);
    private static readonly Requirement LikeEarlierUnits = new(Progress: 0.25, Evidence: 2);
    private static readonly Requirement LongTrend = new(Progress: 0.4, Evidence: 4);
    private static readonly Requirement MediumTrend = new(Progress: 0.5, Evidence: 4);
    private static readonly Requirement BriefTrend = new(Progress: 0.6, Evidence: 8);

    /// <param name="switchWear">The wear at the switch limit, or at the critical limit if there is none.</param>
    public bool IsEstablished(Trend trend, double switchWear, bool isLikeEarlierUnits, ReadOnlySpan<SeriesBin> series)
    {
        if (trend.Kind != TrendKind.Clear || !trend.HasPersisted || HasJustLeapt(series))
        {
            return false;
        }

        // Progress is measured both from where the trend began and from nominal, and the smaller counts.
        var target = Math.Max(switchWear, MinTargetWear);
        var progress = Math.Min(TrendSearch.Progress(trend.Rise, trend.Level, target), trend.Level / target);
        var shareLeft = 1 - Math.Min(progress, trend.Rise / target);
        var evidenceShare = Math.Clamp(shareLeft / FinalShare, 0, 1);
        var required = isLikeEarlierUnits ? LikeEarlierUnits : RequirementFor(trend.Duration);
        if (progress >= required.Progress && trend.Evidence >= required.Evidence * evidenceShare)
        {
            return true;
        }

        return !isOfExtremes
            && progress >= AfterSteadyPeriod.Progress
            && trend.Evidence >= AfterSteadyPeriod.Evidence
            && FollowsSteadyPeriod(trend, series);
    }

    private Requirement RequirementFor(double trendSeconds)
    {
        if (isOfExtremes)
        {
            return BriefTrend;
        }

        if (trendSeconds > 2 * scale.LeadSeconds)
        {
            return LongTrend;
        }

        return trendSeconds > scale.LeadSeconds / 2 ? MediumTrend : BriefTrend;
    }

    /// <summary>A fit takes a leap for a step, but the level after it may be a run of wild samples.</summary>
    private bool HasJustLeapt(ReadOnlySpan<SeriesBin> series)
    {
        var samplesToTrust = Math.Max(scale.Parameter.Persistence.Samples, MinSamplesAfterLeap);
        var samplesSince = 0.0;
        for (var i = series.Length - 1; i > 0; i--)
        {
            samplesSince += series[i].Count;
            if (samplesSince > samplesToTrust)
            {
                return false;
            }

            if (Math.Abs(series[i].Value - series[i - 1].Value) > LeapRangeShare * scale.Range)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether the channel had time to show its swings, and the trend is far larger.</summary>
    private bool FollowsSteadyPeriod(Trend trend, ReadOnlySpan<SeriesBin> series)
    {
        var onset = trend.Time - trend.Duration;
        var minSteadySeconds = Math.Max(scale.LeadSeconds, MinSteadyToTrendDuration * trend.Duration);
        var rise = trend.Rise * Math.Abs(scale.DistanceToLimit(trend.Side));
        return onset - channel.Oldest >= minSteadySeconds
            && rise >= MinRiseDeviations * NoiseEstimate.Before(series, onset)?.Samples;
    }

    /// <param name="Progress">The share of the way to the target.</param>
    /// <param name="Evidence">The logarithm of the Bayes factor against noise and random walk alone.</param>
    private readonly record struct Requirement(double Progress, double Evidence);
}
