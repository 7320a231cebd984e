using Sparewatch.Core.Alarms;
using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Raises and clears the alarms on the samples of a block's active unit.</summary>
/// <remarks>
/// Each critical or blind parameter has an alarm of its own, since each is news. A block has only one alarm for being
/// dangerous, which moves to another dangerous parameter when its own recovers.
/// </remarks>
internal sealed class LimitAlarms(AssetEngine asset, AssetAlarms alarms, SupplyMonitor supplies)
{
    /// <summary>A message is reworded when its value moves by this share of the way from nominal to limit.</summary>
    private const double RewordShare = 0.05;

    public void ReviewCriticalAndBlind(BlockMonitor block)
    {
        ReviewEachParameter(AlarmKind.Critical, block);
        ReviewEachParameter(AlarmKind.Blind, block);
    }

    public void ReviewDangerous(BlockMonitor block)
    {
        var alarm = alarms.ActiveOf(AlarmKind.Dangerous, block.Block.Id);
        var parameter = FindDangerous(block, preferredChannel: alarm?.Channel);
        if (parameter is null)
        {
            alarms.Clear(alarm);
            return;
        }

        if (alarm is not null && alarm.Unit != block.ActiveUnit)
        {
            alarms.Clear(alarm);
            alarm = null;
        }

        // A block that leaps straight to critical needs no second alarm. One that was dangerous first keeps its alarm.
        if (alarm is not null || block.MeasuredHealth == HealthState.Dangerous)
        {
            RaiseOrUpdate(AlarmKind.Dangerous, block, parameter, alarm);
        }
    }

    /// <summary>Rewords the messages whose values are out of date.</summary>
    /// <param name="isFinal">Whether to do so for any change, however small, since the input has ended.</param>
    public void RefreshMessages(BlockMonitor block, bool isFinal)
    {
        foreach (var alarm in alarms.ActiveOn(block.Block.Id))
        {
            if (alarm.Kind is AlarmKind.Critical or AlarmKind.Dangerous)
            {
                RefreshMessage(block, alarm, isFinal);
            }
        }
    }

    /// <summary>Raises an alarm and clears it at once, because the excursion is already over.</summary>
    public void ReportPastExcursion(BlockMonitor block, ParameterMonitor parameter)
    {
        var time = DisplayText.Time(parameter.State.LateRunSince);
        var message = $"Late data shows that {parameter.Parameter.Channel} was critical at {time}.";
        var alarm = alarms.Raise(AlarmKind.PastExcursion, block.Block.Id, message);
        alarms.Clear(alarm);
    }

    private static LimitDebouncer? DebouncerOf(AlarmKind kind, ParameterMonitor parameter) =>
        kind switch
        {
            AlarmKind.Critical => parameter.Reading.Critical,
            AlarmKind.Dangerous => parameter.Reading.Dangerous,
            _ => parameter.Reading.Invalid,
        };

    private static bool IsInAlarm(AlarmKind kind, ParameterMonitor? parameter) =>
        parameter is not null && (DebouncerOf(kind, parameter) is { IsSet: true } || IsOfFrozenSensor(kind, parameter));

    private static bool IsOfFrozenSensor(AlarmKind kind, ParameterMonitor parameter) =>
        kind == AlarmKind.Blind && parameter.IsFrozen;

    private static Excursion ExcursionOf(AlarmKind kind, ParameterMonitor parameter)
    {
        if (!IsOfFrozenSensor(kind, parameter))
        {
            return DebouncerOf(kind, parameter)!.Excursion!;
        }

        var flat = parameter.State.Flat!;
        var onset = Onset.Exactly(flat.Since);
        return new Excursion
        {
            Onset = onset,
            LatestOnset = onset,
            IsBeyond = true,
            LastBeyondAt = flat.At!.Value,
            LastBeyondValue = flat.Value,
        };
    }

    private static HashSet<string> ChannelsInAlarm(AlarmKind kind, BlockMonitor block) =>
        [.. block.Parameters.Where(parameter => IsInAlarm(kind, parameter)).Select(found => found.Parameter.Channel)];

    private static ParameterMonitor? ParameterOf(BlockMonitor block, Alarm alarm) =>
        Array.Find(block.Parameters, parameter => parameter.Parameter.Channel == alarm.Channel);

    /// <returns>The parameter with the preferred channel if that is dangerous, or else the first that is.</returns>
    private static ParameterMonitor? FindDangerous(BlockMonitor block, string? preferredChannel)
    {
        ParameterMonitor? first = null;
        foreach (var parameter in block.Parameters)
        {
            if (!parameter.Reading.Dangerous.IsSet)
            {
                continue;
            }

            if (parameter.Parameter.Channel == preferredChannel)
            {
                return parameter;
            }

            first ??= parameter;
        }

        return first;
    }

    private void RefreshMessage(BlockMonitor block, Alarm alarm, bool isFinal)
    {
        var parameter = ParameterOf(block, alarm)!;
        var facts = alarms.FactsOf(alarm);
        var excursion = DebouncerOf(alarm.Kind, parameter)!.Excursion!;
        var value = excursion.LastBeyondValue;
        var distance = Math.Abs((value - facts.QuotedValue) ?? double.MaxValue);
        var isValueCurrent = isFinal
            ? value == facts.QuotedValue
            : distance <= RewordShare * parameter.CriticalDistance;
        var isStatusCurrent =
            !parameter.IsStatus
            || alarm.Message.Contains(LimitMessages.QuoteStatus(parameter), StringComparison.Ordinal);
        if (isValueCurrent && isStatusCurrent)
        {
            return;
        }

        facts.QuotedValue = value;
        alarms.Reword(alarm, LimitMessages.Describe(alarm.Kind, block, parameter, excursion));
    }

    private void ReviewEachParameter(AlarmKind kind, BlockMonitor block)
    {
        // The lookup stays null for a block with no such alarm, which is the usual case.
        Dictionary<string, Alarm>? active = null;
        if (alarms.ActiveOf(kind, block.Block.Id) is not null)
        {
            active = [];
            var channelsInAlarm = ChannelsInAlarm(kind, block);
            foreach (var alarm in alarms.ActiveOn(block.Block.Id).FindAll(alarm => alarm.Kind == kind))
            {
                if (alarm.Unit == block.ActiveUnit && alarm.Channel is { } channel && channelsInAlarm.Contains(channel))
                {
                    active.TryAdd(channel, alarm);
                }
                else
                {
                    alarms.Clear(alarm);
                }
            }
        }

        foreach (var parameter in block.Parameters)
        {
            if (IsInAlarm(kind, parameter))
            {
                RaiseOrUpdate(kind, block, parameter, active?.GetValueOrDefault(parameter.Parameter.Channel));
            }
        }
    }

    /// <param name="alarm">The alarm to update, or null to raise one.</param>
    private void RaiseOrUpdate(AlarmKind kind, BlockMonitor block, ParameterMonitor parameter, Alarm? alarm)
    {
        var excursion = ExcursionOf(kind, parameter);
        var facts = alarm is null ? NewFacts(kind, block, excursion) : alarms.FactsOf(alarm);
        facts.Evidence = EvidenceOf(block, parameter, excursion, facts.CauseEndedAt);
        facts.SampleInterval = parameter.Log.Interval;

        var level = kind == AlarmKind.Critical ? HealthState.Critical : HealthState.Dangerous;
        var isUndecided = alarm is null || alarm.IsWaiting;
        facts.IsSupplyLimitPending = isUndecided && supplies.IsSupplyLimitPending(block, excursion.Onset, level);

        var subject = new AlarmSubject(block.Block.Id, parameter.Parameter.Channel, block.ActiveUnit);
        if (alarm is null)
        {
            facts.QuotedValue = excursion.LastBeyondValue;
            alarms.Raise(kind, subject, LimitMessages.Describe(kind, block, parameter, excursion), facts);
        }
        else if (alarm.Channel != subject.Channel)
        {
            facts.QuotedValue = excursion.LastBeyondValue;
            alarms.Reword(alarm, LimitMessages.Describe(kind, block, parameter, excursion), subject);
        }
    }

    private AlarmFacts NewFacts(AlarmKind kind, BlockMonitor block, Excursion excursion) =>
        new() { Onset = excursion.Onset, LostService = kind == AlarmKind.Critical && asset.IsWhyServiceIsLost(block) };

    private Evidence EvidenceOf(
        BlockMonitor block,
        ParameterMonitor parameter,
        Excursion excursion,
        DateTime? causeEndedAt
    )
    {
        // No valid sample is coming that could show the problem to be over.
        if (parameter.State.Stale || parameter.IsBlind)
        {
            return Evidence.Confirmed;
        }

        if (!excursion.IsBeyond)
        {
            return Evidence.Recovering;
        }

        // Another problem upstream may still hold a command back, but it is not the cause that explained this alarm.
        var hasOutlastedCause =
            excursion.LastBeyondAt - causeEndedAt > Onset.SameTime
            && !supplies.IsSupplyStillCritical(block, excursion.Onset);
        return excursion.SymptomOf is null || hasOutlastedCause ? Evidence.Confirmed : Evidence.Symptom;
    }
}
