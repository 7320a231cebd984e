using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Forecasts.Regimes;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>
/// Forecasts one unit's remaining life from all of its channels, by a learned <see cref="RulModel"/>.
/// </summary>
/// <remarks>
/// With operating regimes, each channel gets a second series, of normalised samples. The first stays as it was
/// measured, because the channel's limits apply to that.
/// </remarks>
internal sealed class RulForecaster
{
    // Forecasts come more often as the end nears, and seldom for a unit that is unlike those learned. The counts
    // are tuned for cost.
    private const double ForecastsPerTimeLeft = 12;
    private const double MaxForecastsPerLife = 100;
    private const double ForecastsPerLifeIfUnlike = 20;

    /// <summary>Wear that goes unseen for this share of the median life would change the forecast noticeably.</summary>
    private const double MaxUnseenLifeShare = 0.05;

    // A past that was not normalised is filled in with this many points. Wear usually speeds up, so it is taken to have
    // grown with the square of the age.
    private const int FilledPoints = 16;
    private const double FilledWearPower = 2;

    private readonly RulModel _model;
    private readonly UnitHistory _history;
    private readonly WearScale[] _scales;
    private readonly RegimeTracker? _tracker;

    private RulForecaster(RulModel model, UnitHistory history, WearScale[] scales)
    {
        _model = model;
        _history = history;
        _scales = scales;
        if (model.Regimes is { } regimes)
        {
            history.Regimes ??= RegimeHistory.For(scales.Length);
            _tracker = new RegimeTracker(RegimeClassifier.For(regimes, scales), history.Regimes, AddNormalised);
        }
    }

    private double MaxUnseenSeconds => MaxUnseenLifeShare * _model.MedianLifeSeconds;

    /// <returns>Null for a block with no learned life.</returns>
    public static RulForecaster? For(RulModel? model, UnitHistory history, WearScale[] scales)
    {
        if (model?.Regimes is null)
        {
            history.Regimes = null;
        }

        return model is null ? null : new RulForecaster(model, history, scales);
    }

    /// <summary>Takes a sample that has just been added to its channel's history.</summary>
    public void Add(int parameter, DateTime time, double value) =>
        _tracker?.Add(parameter, time, Math.Clamp(value, _scales[parameter].MinValue, _scales[parameter].MaxValue));

    /// <summary>Forgets a channel's normalised samples from a time on.</summary>
    public void CutFrom(int parameter, DateTime time)
    {
        var channel = _history.Channels[parameter]!;
        channel.WithinRegimes?.CutFrom((time - channel.Origin).TotalSeconds, _scales[parameter].WithoutLimits);
        _history.Regimes?.Clear();
    }

    /// <returns>Null until at least half of the learned channels have some samples.</returns>
    public RulForecast? Forecast(TimeSpan ageBeforeMonitoring = default)
    {
        var features = new ChannelFeatures?[_model.Channels.Count];
        var oldest = double.MaxValue;
        var newest = double.MinValue;
        var samples = 0L;
        var channelsWithData = 0;
        var mostMoved = new ChannelMove(Parameter: null, Change: 0, Deviations: -1);
        foreach (var (i, learned) in _model.Channels.Index())
        {
            var parameter = Array.FindIndex(_scales, scale => scale.Parameter.Channel == learned.Channel);
            var channel = _history.Channels[parameter];
            if (
                (_tracker is null ? channel : channel?.WithinRegimes)
                is not { Samples: >= ChannelForecaster.MinSamples } series
            )
            {
                continue;
            }

            features[i] = _tracker is null
                ? ChannelFeatures.Of(series, _scales[parameter], _model.MedianLifeSeconds)
                : FeaturesWithinRegimes(channel!, series, _scales[parameter]);
            if (features[i] is not { } channelFeatures)
            {
                continue;
            }

            var origin = EpochSeconds.Of(channel!.Origin);
            oldest = Math.Min(oldest, origin + channel.Oldest);
            newest = Math.Max(newest, origin + series.Newest);
            samples += series.Samples;
            channelsWithData++;
            var change = channelFeatures[ChannelFeatures.MainChange];
            var deviations = Math.Abs(change) / learned.NoiseScale;
            if (deviations > mostMoved.Deviations)
            {
                mostMoved = new ChannelMove(_scales[parameter].Parameter, change, deviations);
            }
        }

        if (_history.Regimes?.UnknownSeconds > MaxUnseenSeconds)
        {
            return Unlike(_model.Channels[0].Channel);
        }

        if (2 * channelsWithData < features.Length)
        {
            return null;
        }

        var age = newest - oldest + ageBeforeMonitoring.TotalSeconds;
        var name = mostMoved.Parameter!.Channel;
        if (RulPredictor.For(_model).PredictRemaining(age, features) is not { } remaining)
        {
            return Unlike(name);
        }

        return new RulForecast(
            new LimitCrossings(remaining.After(newest)) { Units = _model.Units, IsEstablished = true },
            name,
            Explanations.OfLife(name, mostMoved.Change, mostMoved.Parameter.Unit, samples, age, _model.Units),
            PauseSeconds: Math.Max(
                remaining.Median / ForecastsPerTimeLeft,
                _model.MedianLifeSeconds / MaxForecastsPerLife
            )
        );
    }

    private RulForecast Unlike(string channel) =>
        new(Crossings: null, channel, Explanations.Unlike, _model.MedianLifeSeconds / ForecastsPerLifeIfUnlike);

    private void AddNormalised(int parameter, DateTime time, double value)
    {
        var channel = _history.Channels[parameter]!;
        channel.WithinRegimes ??= new BinnedSeries();
        channel.WithinRegimes.Add((time - channel.Origin).TotalSeconds, value, _scales[parameter].WithoutLimits);
    }

    /// <summary>
    /// The regimes may be learned long after a unit went into service, and it must not then pass for a new one. So its
    /// past is filled in, from zero, which is where the earlier units began, up to its first normalised samples.
    /// </summary>
    private ChannelFeatures? FeaturesWithinRegimes(ChannelHistory channel, BinnedSeries series, WearScale scale)
    {
        Span<SeriesBin> buffer = stackalloc SeriesBin[FilledPoints + BinnedSeries.MaxPoints];
        var seen = series.CopyTo(buffer[FilledPoints..], scale);
        var unseenSeconds = series.Oldest - channel.Oldest;
        if (seen.IsEmpty || unseenSeconds <= MaxUnseenSeconds)
        {
            return ChannelFeatures.Of(seen, _model.MedianLifeSeconds);
        }

        var first = seen[0];
        for (var i = 1; i < seen.Length && seen[i].Time < seen[0].Time + MaxUnseenSeconds; i++)
        {
            first = first.Join(seen[i]);
        }

        var count = Math.Max(1, (float)(channel.Samples - series.Samples) / FilledPoints);
        for (var i = 0; i < FilledPoints; i++)
        {
            var age = unseenSeconds * (i + 0.5) / FilledPoints;
            var value = first.Value * Math.Pow(age / (first.Time - channel.Oldest), FilledWearPower);
            buffer[i] = new SeriesBin(channel.Oldest + age, value, count);
        }

        return ChannelFeatures.Of(buffer[..(FilledPoints + seen.Length)], _model.MedianLifeSeconds);
    }

    /// <summary>A channel's change from its early level, in its own unit and in deviations of its noise.</summary>
    private readonly record struct ChannelMove(Parameter? Parameter, double Change, double Deviations);
}
