using Sparewatch.Core.Derived;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>What became of a sample that an asset has taken.</summary>
/// <param name="Expected">The parameter's expected value after the sample, or NaN if the sample updated none.</param>
internal readonly record struct SampleResult(bool IsLate, double Expected);

/// <summary>Gives an asset's samples to the parameters, modes and trends that they are for.</summary>
/// <remarks>
/// This is the hot path, so an ordinary sample must allocate nothing. Only a sample that puts its parameter past a
/// limit has its block reviewed at once. All other work is left to the <see cref="AssessmentScheduler"/>.
/// </remarks>
internal sealed class SampleIntake(AssetEngine asset, AssessmentScheduler scheduler)
{
    /// <summary>An error quotes this much of an unknown word, so that it stays short.</summary>
    private const int MaxQuotedCharacters = 60;

    private readonly AssetState _state = asset.State;
    private readonly BlockMonitor[] _blocks = asset.Blocks;
    private readonly Deriver? _deriver = asset.Deriver;

    /// <summary>Why a sample cannot be taken, or null when it can.</summary>
    public string? FaultOf(ChannelRoute route, in Sample sample)
    {
        if (route.IsDerived)
        {
            return asset.Compiled.Derivations!.InputFault(sample.Channel);
        }

        if (sample.Text is not null && route.IsNumeric)
        {
            return $"'{sample.Channel}' needs a number, but got a word";
        }

        foreach (var blockIndex in route.ActiveUnitOf)
        {
            var block = _blocks[blockIndex].Block;
            if (block.FindUnit(sample.Word) is null)
            {
                var word = DisplayText.Printable(sample.Word, MaxQuotedCharacters);
                return $"'{sample.Channel}' must name a unit of '{block.Id}', {block.UnitChoices()}, but says '{word}'";
            }
        }

        return null;
    }

    public SampleResult Take(ChannelRoute route, in Sample sample)
    {
        var isLate = false;
        if (route.IsSelector)
        {
            isLate = !TryTakeSelector(route, sample);
        }

        if (route.IsCondition)
        {
            TakeCondition(route, sample);
        }

        if (_deriver is not null)
        {
            isLate |= !_deriver.Add(sample, _state.Now);
            scheduler.WakeBy(_deriver.NextDue);
            ComputePrerequisites(route, sample.Time);
        }

        return TakeValue(route, sample, isLate);
    }

    /// <summary>Gives a derived channel's sample to the parameters on that channel.</summary>
    public SampleResult TakeDerived(ChannelRoute route, in Sample sample)
    {
        if (route.IsCondition && !double.IsNaN(sample.Value))
        {
            TakeCondition(route, sample);
        }

        ComputePrerequisites(route, sample.Time);
        return TakeValue(route, sample, isLate: false);
    }

    private void ComputePrerequisites(ChannelRoute route, DateTime time)
    {
        foreach (var derivation in route.Prerequisites)
        {
            _deriver!.Hurry(derivation, time);
        }
    }

    private SampleResult TakeValue(ChannelRoute route, in Sample sample, bool isLate)
    {
        var expected = double.NaN;
        foreach (var (blockIndex, channelIndex) in route.Parameters)
        {
            var block = _blocks[blockIndex];
            var parameter = block.Channels[channelIndex];
            parameter.State.Samples++;
            isLate = parameter.IsLate(sample.Time);
            if (isLate)
            {
                TakeLate(block, parameter, sample);
                continue;
            }

            // Nearly every sample is an ordinary one. It can change no state, so it skips all that follows a change.
            if (parameter.State.HoldDueAt is null && parameter.TryAddOrdinary(sample))
            {
                parameter.State.OfflineSince = null;
                EndStaleness(parameter);
                AddToTrend(block, parameter, sample);
            }
            else
            {
                TakeNewest(block, parameter, sample);
            }

            if (!parameter.Reading.IsUnjudged && parameter.State.RunClass.Use == Use.InUse)
            {
                expected = parameter.Expected ?? expected;
            }
        }

        return new SampleResult(isLate, expected);
    }

    /// <summary>Notes the time of a sample from the past, whether or not it could be stored.</summary>
    public void CheckForClockFallback(ChannelRoute route, DateTime time)
    {
        foreach (var (blockIndex, channelIndex) in route.Parameters)
        {
            CheckForClockFallback(_blocks[blockIndex].Channels[channelIndex], time);
        }
    }

    /// <summary>Notes that a channel's sender has gone offline, or is back.</summary>
    public void SetOnline(string channel, ChannelRoute route, bool isOnline)
    {
        DateTime? offlineSince = isOnline ? null : _state.Now;
        _deriver?.SetOfflineSince(channel, offlineSince);
        if (route.IsSelector)
        {
            _state.Modes[channel].OfflineSince = offlineSince;
        }

        foreach (var (blockIndex, channelIndex) in route.Parameters)
        {
            _blocks[blockIndex].Channels[channelIndex].State.OfflineSince = offlineSince;
        }

        scheduler.RequestStaleCheck();
        scheduler.RequestAssessment();
    }

    /// <summary>A sample belongs in the trend unless it is held back, or is critical because of a supply.</summary>
    private static bool LastSampleShowsWear(UnitReading reading) =>
        !LimitEvaluator.IsHeldBack(reading)
        && reading.Critical.Excursion is not { IsBeyond: true, SymptomOf: not null };

    private void CheckForClockFallback(ParameterMonitor parameter, DateTime time)
    {
        var hasJustFallenBack = parameter.Late.CheckClock(time, _state.Now);
        if (hasJustFallenBack)
        {
            scheduler.RequestAssessment();
        }
    }

    /// <summary>Takes a sample of a channel that names a mode or an active unit.</summary>
    /// <returns>False for a late sample, which says nothing of the present.</returns>
    public bool TryTakeSelector(ChannelRoute route, in Sample sample)
    {
        var selector = _state.Modes[sample.Channel];
        var previousSampleAt = selector.At;
        if (!selector.Add(sample))
        {
            return false;
        }

        foreach (var (blockIndex, channelIndex) in route.ModeOf)
        {
            var block = _blocks[blockIndex];
            var parameter = block.Channels[channelIndex];
            var wasJudgedAgain = parameter.FollowMode();
            if (wasJudgedAgain)
            {
                asset.Supplies.Update(block);
                scheduler.RequestAssessment();
            }

            EndStaleness(parameter);
        }

        foreach (var blockIndex in route.ActiveUnitOf)
        {
            asset.Events.FollowActiveChannel(_blocks[blockIndex], previousSampleAt);
        }

        return true;
    }

    /// <summary>A condition that is a parameter itself counts only while that parameter believes its sensor.</summary>
    private void TakeCondition(ChannelRoute route, in Sample sample)
    {
        var isBelieved = sample.Text is null;
        foreach (var (blockIndex, channelIndex) in route.Parameters)
        {
            var parameter = _blocks[blockIndex].Channels[channelIndex];
            isBelieved &= parameter.IsValid(sample) && !parameter.IsFrozen;
        }

        if (isBelieved)
        {
            _state.Conditions![sample.Channel].Add(sample.Time, LimitEvaluator.Clamp(sample.Value));
        }
    }

    private void TakeNewest(BlockMonitor block, ParameterMonitor parameter, in Sample sample)
    {
        // This sample may show that the last value lasted for its persistence before a timer saw it. That comes first.
        var parameterState = parameter.State;
        while (parameterState.HoldDueAt is not null && parameter.IsHoldDueBefore(sample.Time))
        {
            var hasStateChanged = parameter.EvaluateHeldValue(_state.Now);
            if (hasStateChanged)
            {
                ReactToStateChange(block, parameter);
            }
        }

        parameterState.OfflineSince = null;
        var effect = parameter.Add(sample, _state.Now);
        EndStaleness(parameter);
        if (parameterState.HoldDueAt is { } due)
        {
            scheduler.WakeBy(due);
        }

        if (effect != SampleEffect.None)
        {
            asset.Supplies.Update(block);
        }

        if (parameter.IsFrozen)
        {
            RemoveFrozenFromTrend(block, parameter, hasJustFrozen: effect.HasFlag(SampleEffect.State));
        }
        else if (parameterState.RunClass.Level != HealthState.Unknown && LastSampleShowsWear(parameterState.Reading))
        {
            AddToTrend(block, parameter, sample);
        }

        if (effect.HasFlag(SampleEffect.State))
        {
            ReactToStateChange(block, parameter);
        }
        else if (effect != SampleEffect.None && (block.Block.Feeds.Count > 0 || parameter.Health > HealthState.Normal))
        {
            // The sample may show whose fault a problem is, in this block or in one that it feeds.
            scheduler.RequestReview();
        }
    }

    private void ReactToStateChange(BlockMonitor block, ParameterMonitor parameter)
    {
        scheduler.RequestAssessment();

        // An alarm cannot wait for the timers. A parameter that has turned normal, as at its first sample, can.
        if (parameter.Health > HealthState.Normal)
        {
            scheduler.ReviewNow(block);
        }
    }

    private void TakeLate(BlockMonitor block, ParameterMonitor parameter, in Sample sample)
    {
        CheckForClockFallback(parameter, sample.Time);
        var showsPastExcursion = parameter.Late.Add(sample);
        if (showsPastExcursion)
        {
            scheduler.LimitAlarms.ReportPastExcursion(block, parameter);
        }

        // The times of a clock that has fallen back would put today's values at the start of the trend.
        var isBeforeFirstData = sample.Time < _state.FirstDataTime;
        var isFrozen = parameter.IsFrozen && sample.Time >= parameter.State.Flat!.Since;
        var isUsable = parameter.IsValid(sample) && parameter.IsInUseAt(sample.Time);
        if (isUsable && !parameter.HasClockFallenBack && !isBeforeFirstData && !isFrozen)
        {
            AddToTrend(block, parameter, sample);
        }
    }

    private void AddToTrend(BlockMonitor block, ParameterMonitor parameter, in Sample sample)
    {
        if (parameter.IsStatus || sample.Text is not null || asset.Supplies.IsDistortedBySupply(block, sample.Time))
        {
            return;
        }

        if (_state.Maintenance is not null && block.Maintenance.IsDisturbedAt(sample.Time))
        {
            return;
        }

        var isOfActiveUnit =
            parameter.IsCurrent && parameter.Owner is null && sample.Time >= parameter.State.Reading.Since;
        var forecaster = isOfActiveUnit ? block.Forecaster : block.Trends.ForecasterForSample(parameter, sample.Time);
        if (forecaster is null)
        {
            return;
        }

        var value = LimitEvaluator.Clamp(sample.Value);
        forecaster.Add(parameter.Index, sample.Time, value, parameter.Envelope, _state.Now);
        scheduler.WakeBy(forecaster.NextDue);
    }

    /// <summary>The samples since the sensor froze would show a unit that has stopped wearing.</summary>
    private void RemoveFrozenFromTrend(BlockMonitor block, ParameterMonitor parameter, bool hasJustFrozen)
    {
        var flat = parameter.State.Flat!;
        if (!hasJustFrozen || block.Trends.ForecasterForSample(parameter, flat.At!.Value) is not { } forecaster)
        {
            return;
        }

        if (forecaster.CutFrom(parameter.Index, flat.Since))
        {
            forecaster.Update(_state.Now);
            scheduler.WakeBy(forecaster.NextDue);
        }
    }

    /// <summary>Has the stale mark taken off a parameter that is fresh again.</summary>
    private void EndStaleness(ParameterMonitor parameter)
    {
        if (parameter.State.Stale && parameter.StaleAt > _state.Now)
        {
            scheduler.RequestStaleCheck();
        }
    }
}
