using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Conditions;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Plays the conditions of a recorded unit, as the service would have heard them.</summary>
internal sealed class RecordedConditions
{
    private readonly Dictionary<string, Playback> _channels = [];

    public RecordedConditions(AssetModel model, Block block, UnitRecord unit)
    {
        ByParameter = ConditionSource.ByParameter(model, block, unit.Unit, TrackOf);

        ConditionTrack TrackOf(string channel)
        {
            _channels.TryAdd(channel, new Playback(unit.Conditions.GetValueOrDefault(channel) ?? []));
            return _channels[channel].Track;
        }
    }

    /// <summary>The conditions of each parameter. It is null if no parameter has any.</summary>
    public ConditionSource[][]? ByParameter { get; }

    /// <summary>Returns a unit's record with the effect of its conditions taken out, as its whole life shows it.</summary>
    public static UnitRecord Correct(AssetModel model, Block block, UnitRecord unit)
    {
        var recorded = new RecordedConditions(model, block, unit);
        if (recorded.ByParameter is not { } sources)
        {
            return unit;
        }

        WearScale[] scales =
        [
            .. WearScale.AllOf(model, block).Select((scale, i) => UnitRecord.ScaleFor([unit], i, scale)),
        ];
        var histories = Array.ConvertAll(scales, _ => new ConditionHistory());
        List<(Reading Reading, ConditionValues Conditions)> paired = [];
        foreach (var reading in unit.Readings)
        {
            recorded.PlayPast(reading.Time);
            if (ConditionSource.Read(sources[reading.Parameter], reading.Time, out var conditions) is not null)
            {
                continue;
            }

            paired.Add((reading, conditions));
            if (sources[reading.Parameter].Length > 0)
            {
                var seconds = (reading.Time - unit.Began).TotalSeconds;
                histories[reading.Parameter].Add(seconds, reading.Value, conditions, scales[reading.Parameter]);
            }
        }

        foreach (var (history, scale) in histories.Zip(scales))
        {
            history.Refit(scale);
        }

        Reading Corrected(Reading reading, ConditionValues conditions) =>
            reading with
            {
                Value = histories[reading.Parameter].Correct(reading.Value, conditions, scales[reading.Parameter]),
            };

        var readings = paired.ConvertAll(pair => Corrected(pair.Reading, pair.Conditions));
        return new UnitRecord(unit.Asset, unit.Unit, readings) { Failed = unit.Failed };
    }

    /// <summary>Plays the samples up to a time, and none from its future.</summary>
    public void PlayUntil(DateTime time)
    {
        foreach (var channel in _channels.Values)
        {
            while (channel.NextTicks <= time.Ticks)
            {
                channel.PlayNext();
            }
        }
    }

    /// <summary>Plays as far as the first sample at or after a time, so that the value then can be interpolated.</summary>
    private void PlayPast(DateTime time)
    {
        foreach (var channel in _channels.Values)
        {
            while (channel.NextTicks is not null && !channel.Track.Reaches(time))
            {
                channel.PlayNext();
            }
        }
    }

    private sealed class Playback(List<ConditionSample> samples)
    {
        private int _next;

        public ConditionTrack Track { get; } = new();

        public long? NextTicks => _next < samples.Count ? samples[_next].Ticks : null;

        public void PlayNext()
        {
            Track.Add(new DateTime(samples[_next].Ticks, DateTimeKind.Utc), samples[_next].Value);
            _next++;
        }
    }
}
