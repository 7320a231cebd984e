using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>The remaining life that a learned <see cref="RulModel"/> predicts from a unit's channels.</summary>
/// <param name="Crossings">Null for a unit that is unlike those learned.</param>
/// <param name="Channel">The channel that has moved most for its noise.</param>
/// <param name="PauseSeconds">The seconds until another forecast is worth its cost.</param>
internal sealed record RulForecast(
    [property: JsonPropertyName("prospect")] LimitCrossings? Crossings,
    [property: JsonPropertyName("channel")] string Channel,
    [property: JsonPropertyName("explanation")] string Explanation,
    [property: JsonPropertyName("pause")] double PauseSeconds
)
{
    // Forecasts come more often as the end nears, and seldom for a unit that is unlike those learned. The counts
    // are tuned for cost.
    private const double ForecastsPerTimeLeft = 12;
    private const double MaxForecastsPerLife = 100;
    private const double ForecastsPerLifeIfUnlike = 20;

    /// <returns>Null until at least half of the learned channels have some samples.</returns>
    public static RulForecast? Of(RulModel model, ChannelHistory?[] histories, WearScale[] scales)
    {
        var features = new ChannelFeatures?[model.Channels.Count];
        var oldest = double.MaxValue;
        var newest = double.MinValue;
        var samples = 0L;
        var channelsWithData = 0;
        var mostMoved = new ChannelMove(Parameter: null, Change: 0, Deviations: -1);
        foreach (var (i, learned) in model.Channels.Index())
        {
            var parameter = Array.FindIndex(scales, scale => scale.Parameter.Channel == learned.Channel);
            if (histories[parameter] is not { Samples: >= ChannelForecaster.MinSamples } history)
            {
                continue;
            }

            features[i] = ChannelFeatures.Of(history, scales[parameter], model.MedianLifeSeconds);
            if (features[i] is not { } channelFeatures)
            {
                continue;
            }

            var origin = EpochSeconds.Of(history.Origin);
            oldest = Math.Min(oldest, origin + history.Oldest);
            newest = Math.Max(newest, origin + history.Newest);
            samples += history.Samples;
            channelsWithData++;
            var change = channelFeatures[ChannelFeatures.MainChange];
            var deviations = Math.Abs(change) / learned.NoiseScale;
            if (deviations > mostMoved.Deviations)
            {
                mostMoved = new ChannelMove(scales[parameter].Parameter, change, deviations);
            }
        }

        if (2 * channelsWithData < features.Length)
        {
            return null;
        }

        var age = newest - oldest;
        var channel = mostMoved.Parameter!.Channel;
        if (RulPredictor.For(model).PredictRemaining(age, features) is not { } remaining)
        {
            var unlikePause = model.MedianLifeSeconds / ForecastsPerLifeIfUnlike;
            return new RulForecast(Crossings: null, channel, Explanations.Unlike, unlikePause);
        }

        return new RulForecast(
            new LimitCrossings(remaining.After(newest)) { Units = model.Units, IsEstablished = true },
            channel,
            Explanations.OfLife(channel, mostMoved.Change, mostMoved.Parameter.Unit, samples, age, model.Units),
            PauseSeconds: Math.Max(
                remaining.Median / ForecastsPerTimeLeft,
                model.MedianLifeSeconds / MaxForecastsPerLife
            )
        );
    }

    /// <summary>A channel's change from its early level, in its own unit and in deviations of its noise.</summary>
    private readonly record struct ChannelMove(Parameter? Parameter, double Change, double Deviations);
}
