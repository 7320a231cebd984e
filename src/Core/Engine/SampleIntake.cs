using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Gives an asset's samples to the parameters, modes and trends that they are for. This is the hot path.</summary>
internal sealed class SampleIntake(AssetEngine asset, AssessmentScheduler assessor)
{
    private const int MaxQuotedCharacters = 60;

    private readonly AssetState _memory = asset.State;
    private readonly BlockMonitor[] _blocks = asset.Blocks;

    /// <summary>Why a sample cannot be taken, or null when it can.</summary>
    public string? FaultOf(ChannelRoute route, in Sample sample)
    {
        if (sample.Text is not null && route.IsNumeric)
        {
            return $"'{sample.Channel}' needs a number, but got a word";
        }

        foreach (var index in route.ActiveUnitOf)
        {
            var block = _blocks[index].Block;
            if (block.FindUnit(sample.Word) is null)
            {
                var word = DisplayText.Printable(sample.Word, MaxQuotedCharacters);
                return $"'{sample.Channel}' must name a unit of '{block.Id}', {block.UnitChoices()}, but says '{word}'";
            }
        }

        return null;
    }

    /// <returns>Whether the sample is late, and the expected value after it, or NaN when it moved none.</returns>
    public (bool Late, double Expected) Take(ChannelRoute route, in Sample sample)
    {
        var isLate = route.IsSelector && !TakeSelector(route, sample);
        var expected = double.NaN;
        foreach (var (index, place) in route.Parameters)
        {
            var block = _blocks[index];
            var parameter = block.Channels[place];
            parameter.State.Samples++;
            isLate = parameter.IsLate(sample.Time);
            if (isLate)
            {
                TakeLate(block, parameter, sample);
                continue;
            }

            TakeNewest(block, parameter, sample);
            if (!parameter.Reading.IsUnjudged)
            {
                expected = parameter.Expected ?? expected;
            }
        }

        return (isLate, expected);
    }

    /// <summary>Notes the time of a sample from the past, whether or not it could be stored.</summary>
    public void WatchClock(ChannelRoute route, DateTime time)
    {
        foreach (var (block, place) in route.Parameters)
        {
            WatchClock(_blocks[block].Channels[place], time);
        }
    }

    /// <summary>Whether the last sample belongs in the trend.</summary>
    private static bool ShowsWear(UnitReading reading) =>
        !LimitEvaluator.IsHeldBack(reading)
        && reading.Critical.Excursion is not { IsBeyond: true, SymptomOf: not null };

    private void WatchClock(ParameterMonitor parameter, DateTime time)
    {
        if (parameter.Late.WatchClock(time, _memory.Now))
        {
            assessor.AssessNow();
        }
    }

    /// <returns>False for a late sample, which says nothing of the present.</returns>
    private bool TakeSelector(ChannelRoute route, in Sample sample)
    {
        var selector = _memory.Modes[sample.Channel];
        var previous = selector.At;
        if (!selector.Take(sample))
        {
            return false;
        }

        foreach (var (index, place) in route.ModeOf)
        {
            var parameter = _blocks[index].Channels[place];
            if (parameter.FollowMode())
            {
                asset.Supplies.Note(_blocks[index]);
                assessor.AssessNow();
            }

            EndStaleness(parameter);
        }

        foreach (var index in route.ActiveUnitOf)
        {
            asset.Events.FollowActiveChannel(_blocks[index], previous);
        }

        return true;
    }

    private void TakeNewest(BlockMonitor block, ParameterMonitor parameter, in Sample sample)
    {
        var memory = parameter.State;
        while (memory.HoldDueAt is not null && parameter.HoldsBefore(sample.Time))
        {
            React(block, parameter, parameter.Hold(_memory.Now) ? SampleEffect.State : SampleEffect.None);
        }

        var effect = parameter.Take(sample, _memory.Now);
        EndStaleness(parameter);
        if (memory.HoldDueAt is { } due)
        {
            assessor.WakeBy(due);
        }

        if (effect != SampleEffect.None)
        {
            asset.Supplies.Note(block);
        }

        if (memory.RunClass.Level != HealthState.Unknown && ShowsWear(memory.Reading))
        {
            AddToTrend(block, parameter, sample);
        }

        React(block, parameter, effect);
    }

    private void React(BlockMonitor block, ParameterMonitor parameter, SampleEffect effect)
    {
        if (effect.HasFlag(SampleEffect.State))
        {
            // Alarms cannot wait for the timers, but a first sample that only finds its parameter normal can.
            assessor.AssessNow();
            if (parameter.Health > HealthState.Normal)
            {
                assessor.ReviewNow(block);
            }
        }
        else if (effect != SampleEffect.None && (block.Block.Feeds.Count > 0 || parameter.Health > HealthState.Normal))
        {
            // The sample may show whose fault a trouble is, here or downstream.
            assessor.ReviewSoon();
        }
    }

    private void TakeLate(BlockMonitor block, ParameterMonitor parameter, in Sample sample)
    {
        WatchClock(parameter, sample.Time);
        if (parameter.Late.Take(sample))
        {
            assessor.LimitAlarms.TellPastExcursion(block, parameter);
        }

        // The times of a clock that has fallen back would put today's values at the start of the trend.
        if (parameter.IsValid(sample) && !parameter.HasFallenBack && !(sample.Time < _memory.FirstDataTime))
        {
            AddToTrend(block, parameter, sample);
        }
    }

    private void AddToTrend(BlockMonitor block, ParameterMonitor parameter, in Sample sample)
    {
        if (parameter.IsStatus || sample.Text is not null || asset.Supplies.Distorts(block, sample.Time))
        {
            return;
        }

        var isOfActiveUnit =
            parameter.IsCurrent && parameter.Owner is null && sample.Time >= parameter.State.Reading.Since;
        if ((isOfActiveUnit ? block.Forecaster : block.Trends.For(parameter, sample.Time)) is { } forecaster)
        {
            forecaster.Add(
                parameter.Index,
                sample.Time,
                LimitEvaluator.Clamp(sample.Value),
                parameter.Envelope,
                _memory.Now
            );
            assessor.WakeBy(forecaster.NextDue);
        }
    }

    private void EndStaleness(ParameterMonitor parameter)
    {
        if (parameter.State.Stale && parameter.StaleAt > _memory.Now)
        {
            assessor.CheckSilenceNow();
        }
    }
}
