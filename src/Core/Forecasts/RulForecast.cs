using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>What a learned <see cref="RulModel"/> makes of a unit's channels.</summary>
/// <param name="Crossings">Null for a unit that is unlike those learned.</param>
/// <param name="Channel">The channel that has moved most for its noise.</param>
/// <param name="Pause">The seconds until another look is worth its cost.</param>
internal sealed record RulForecast(
    [property: JsonPropertyName("prospect")] LimitCrossings? Crossings,
    [property: JsonPropertyName("channel")] string Channel,
    [property: JsonPropertyName("explanation")] string Explanation,
    [property: JsonPropertyName("pause")] double Pause
)
{
    /// <returns>Null until at least half of the learned channels have some samples.</returns>
    public static RulForecast? Of(RulModel life, ChannelHistory?[] histories, WearScale[] gauges)
    {
        var symptoms = new ChannelFeatures?[life.Channels.Count];
        var began = double.MaxValue;
        var newest = double.MinValue;
        var samples = 0L;
        var heard = 0;
        (double Size, double Change, WearScale? Gauge) loudest = (-1, 0, null);
        foreach (var (c, learned) in life.Channels.Index())
        {
            var parameter = Array.FindIndex(gauges, gauge => gauge.Parameter.Channel == learned.Channel);
            if (
                histories[parameter] is { Samples: >= ChannelForecaster.MinSamples } history
                && (symptoms[c] = ChannelFeatures.Of(history, gauges[parameter], life.MedianLifeSeconds)) is { } symptom
            )
            {
                var origin = EpochSeconds.Of(history.Origin);
                began = Math.Min(began, origin + history.Oldest);
                newest = Math.Max(newest, origin + history.Newest);
                samples = samples + history.Samples;
                heard = heard + 1;
                var size = Math.Abs(symptom[ChannelFeatures.Steady]) / learned.Scale;
                loudest = size > loudest.Size ? (size, symptom[ChannelFeatures.Steady], gauges[parameter]) : loudest;
            }
        }

        if (2 * heard < symptoms.Length)
        {
            return null;
        }

        var age = newest - began;
        var channel = loudest.Gauge!.Parameter;

        if (RulPredictor.For(life).Remaining(age, symptoms) is { } left)
        {
            return new(
                new(left.After(newest)) { Units = life.Units, Established = true },
                channel.Channel,
                Explanations.OfLife(channel.Channel, loudest.Change, channel.Unit, samples, age, life.Units),
                Math.Max(left.Median / 12, life.MedianLifeSeconds / 100)
            );
        }

        return new(null, channel.Channel, Explanations.Unlike, life.MedianLifeSeconds / 20);
    }
}
