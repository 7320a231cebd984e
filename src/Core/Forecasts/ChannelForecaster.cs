using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Forecasts.Trends;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>Forecasts one channel that has limits, and stores the result in its history.</summary>
/// <remarks>
/// The forecast is the channel's own <see cref="Trend"/>. If there are paths of earlier units and this unit is like
/// them, it is a <see cref="SimilarityForecast"/> instead, which joins those paths with the trend. With a period, the
/// <see cref="SwingForecaster"/> may find that the peaks or the troughs reach a limit sooner.
/// </remarks>
/// <param name="isOfExtremes">Whether the series is that of a channel's peaks or troughs.</param>
internal readonly struct ChannelForecaster(
    ChannelHistory channel,
    WearScale scale,
    WearPaths? paths,
    bool isOfExtremes = false
)
{
    public const int MinSamples = 5;

    /// <summary>Fewer samples past the limit may be wild ones, whatever the parameter's persistence.</summary>
    private const int MinSamplesPastLimit = 3;

    // Fits slow down as the history grows and speed up as the limit nears. The counts are tuned for cost.
    private const double FitsPerHistory = 4;
    private const double FitsPerLeadTime = 16;
    private const double FitsPerTimeLeft = 12;
    private const double MaxFitsPerTrendDuration = 50;

    /// <summary>Deadband: a channel that hovers at its limit must not cause a fit with every sample.</summary>
    private const double ReturnedWear = 0.8;

    // A sample that is further than both of these from the latest value causes a fit at once. Both are tuned.
    private const double RefitBandRangeShare = 0.05;
    private const double RefitBandDeviations = 4;

    /// <returns>The seconds until another fit is worth its cost.</returns>
    public double Refit()
    {
        var series = channel.CopyTo(stackalloc SeriesBin[BinnedSeries.MaxPoints], scale);
        var fit = Fit(series);
        channel.FittedSamples = channel.Samples;
        channel.HasEnoughData = fit.HasEnoughData;
        channel.IsUnlike = fit.IsUnlike;

        var crossings = fit.Forecast is null ? null : CrossingsOf(fit.Forecast, fit.OwnTrend, series);
        var crossedSide = CrossedSide(series);
        if (crossedSide != 0)
        {
            crossings = MarkCrossed(crossings, crossedSide, series[^1].Time);
            channel.HasEnoughData = true;
        }

        SetRefitBand(crossings, series);
        channel.Crossings = new SwingForecaster(channel, scale).Earliest(crossings);
        channel.HasEnoughData |= channel.Crossings is not null;
        return SecondsToNextFit(channel.Crossings, fit.OwnTrend);
    }

    /// <summary>The forecast values over time. They meet each limit at the forecast crossing times.</summary>
    public IReadOnlyList<FanPoint> Fan(DateTime until)
    {
        if (channel.Crossings is { IsOfSwing: true } ofSwing)
        {
            return new SwingForecaster(channel, scale).Fan(ofSwing.Side, until);
        }

        var series = channel.CopyTo(stackalloc SeriesBin[BinnedSeries.MaxPoints], scale);
        if (Fit(series).Forecast is not { } forecast)
        {
            return [];
        }

        var origin = EpochSeconds.Of(channel.Origin);
        return PredictionBands.Of(forecast, scale, origin, EpochSeconds.Of(until) - origin);
    }

    private ChannelFit Fit(ReadOnlySpan<SeriesBin> series)
    {
        if (channel.Samples < MinSamples || series.Length < 2 || series[^1].Time == series[0].Time)
        {
            return new ChannelFit(OwnTrend: null, Forecast: null, HasEnoughData: false);
        }

        var trend = TrendSearch.Find(series, scale, out var isInconclusive);
        var trendAlone = new ChannelFit(trend, Forecast: trend, HasEnoughData: trend is not null || !isInconclusive);
        if (paths is null || !scale.HasCriticalLimitOn(paths.Side))
        {
            return trendAlone;
        }

        var length = series[^1].Time - series[0].Time;
        var points = Window.Of(series, length, scale.PeriodSeconds, stackalloc SeriesBin[series.Length]);
        if (points.Length < 2 || channel.Span < Window.MinPeriods * scale.PeriodSeconds)
        {
            return trendAlone with { HasEnoughData = trend is not null };
        }

        var similarity = new SimilarityForecast(paths, points, scale, trend);
        if (similarity.IsUnlike())
        {
            return trendAlone with { IsUnlike = true };
        }

        // A doubtful trend towards the other limit has no part in this forecast.
        return new ChannelFit(trend?.Side == similarity.Side ? trend : null, similarity, HasEnoughData: true);
    }

    private LimitCrossings CrossingsOf(IWearForecast forecast, Trend? trend, ReadOnlySpan<SeriesBin> series)
    {
        var side = forecast.Side;
        var origin = EpochSeconds.Of(channel.Origin);
        var limits = scale.LimitsOn(side)!;
        var switchWear = scale.Wear(limits.Switch ?? limits.FullWearValue(scale.Envelope.Nominal), side);
        var canFail = scale.HasCriticalLimitOn(side);
        var isLearned = forecast is SimilarityForecast;

        // The start of any drift resembles some path, so only paths that a person chose to learn ease the alarm's rule.
        var isLikeChosenUnits = isLearned && !paths!.IsSelfTaught;
        var rule = new TrendAlarmRule(channel, scale, isOfExtremes);
        return new LimitCrossings(canFail ? forecast.TimeTo(1).After(origin) : CrossingDistribution.Never)
        {
            Dangerous = forecast.TimeTo(scale.Wear(limits.Dangerous, side)).After(origin),
            Switch = limits.Switch is null ? CrossingDistribution.Never : forecast.TimeTo(switchWear).After(origin),
            Side = side,
            Rate = RateOf(trend, side),
            Units = isLearned ? paths!.Units.Count + paths.SteadyUnits : 0,
            IsEstablished =
                canFail && trend is not null && rule.IsEstablished(trend, switchWear, isLikeChosenUnits, series),
        };
    }

    private double? RateOf(Trend? trend, int side)
    {
        if (trend is null || trend.Kind == TrendKind.Wandering)
        {
            return null;
        }

        // Limits of extreme size can overflow the fit, and the status gives the rate for a day.
        var rate = trend.Rate * scale.DistanceToLimit(side);
        return double.IsFinite(rate * TimeSpan.SecondsPerDay) ? rate : null;
    }

    private LimitCrossings MarkCrossed(LimitCrossings? forecast, int side, double latestTime)
    {
        // A channel that stays past its limit keeps the time at which it was first seen there.
        var crossedAt = channel.Crossings is { HasCrossed: true } earlier
            ? earlier.Critical
            : CrossingDistribution.Certain(EpochSeconds.Of(channel.Origin) + latestTime);
        return (forecast ?? new LimitCrossings(crossedAt)) with
        {
            Critical = crossedAt,
            Dangerous = crossedAt,
            Switch = scale.LimitsOn(side)!.Switch is null ? CrossingDistribution.Never : crossedAt,
            Side = side,
            HasCrossed = true,
        };
    }

    private double SecondsToNextFit(LimitCrossings? crossings, Trend? trend)
    {
        var pause = Math.Min(channel.Span / FitsPerHistory, scale.LeadSeconds / FitsPerLeadTime);
        if (crossings is not { HasCrossed: false })
        {
            return pause;
        }

        var timeLeft = crossings.Critical.Median - EpochSeconds.Of(channel.Origin) - channel.Newest;
        var minPause = (trend?.Duration ?? channel.Span) / MaxFitsPerTrendDuration;
        return Math.Min(pause, Math.Max(timeLeft / FitsPerTimeLeft, minPause));
    }

    /// <summary>Sets the band outside which a sample causes a fit at once.</summary>
    private void SetRefitBand(LimitCrossings? crossings, ReadOnlySpan<SeriesBin> series)
    {
        if (crossings is { HasCrossed: true })
        {
            // Past the limit, only a return towards nominal changes the forecast.
            var returned = scale.Value(ReturnedWear, crossings.Side);
            channel.Floor = crossings.Side > 0 ? returned : double.MinValue;
            channel.Ceiling = crossings.Side > 0 ? double.MaxValue : returned;
        }
        else if (!series.IsEmpty)
        {
            var noise = NoiseEstimate.Of(series).Samples;
            var swing = 2 * (channel.Swing?.Amplitude ?? 0);
            var halfWidth = Math.Max((RefitBandRangeShare * scale.Range) + swing, RefitBandDeviations * noise);
            channel.Floor = series[^1].Value - halfWidth;
            channel.Ceiling = series[^1].Value + halfWidth;
        }
    }

    /// <summary>The side whose critical limit the channel has stayed past for its persistence, or 0.</summary>
    private int CrossedSide(ReadOnlySpan<SeriesBin> series)
    {
        if (series.IsEmpty)
        {
            return 0;
        }

        var side = series[^1].Value < scale.Envelope.Nominal ? -1 : 1;
        if (!scale.HasCriticalLimitOn(side))
        {
            return 0;
        }

        var persistence = scale.Parameter.Persistence;
        var minSamples = Math.Max(persistence.Samples, MinSamplesPastLimit);
        var samples = 0.0;
        for (var i = series.Length - 1; i >= 0 && scale.Wear(series[i].Value, side) >= 1; i--)
        {
            samples += series[i].Count;
            var seconds = series[^1].Time - series[i].Time;
            if (samples >= minSamples && seconds >= persistence.Duration.TotalSeconds)
            {
                return side;
            }
        }

        return 0;
    }

    /// <param name="Forecast">Null when the channel is heading for no limit.</param>
    /// <param name="IsUnlike">Whether earlier units' paths were set aside because the unit is unlike them.</param>
    private readonly record struct ChannelFit(
        Trend? OwnTrend,
        IWearForecast? Forecast,
        bool HasEnoughData,
        bool IsUnlike = false
    );
}
