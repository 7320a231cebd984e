using Sparewatch.Core.Alarms;
using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Keeps the alarms on the samples of a block's active unit in step with them.</summary>
/// <remarks>Each critical or blind parameter has an alarm of its own, since each is news. A block has one for being dangerous.</remarks>
internal sealed class LimitAlarms(AssetEngine asset, AssetAlarms alarms, SupplyMonitor supplies)
{
    /// <summary>A message is reworded when its value has moved by this share of the way from nominal to the limit.</summary>
    private const double MoveWorthTelling = 0.05;

    private const int MaxQuotedCharacters = 60;

    public void ReviewCritical(BlockMonitor block)
    {
        Review(AlarmKind.Critical, block);
        Review(AlarmKind.Blind, block);
    }

    public void ReviewDangerous(BlockMonitor block)
    {
        var alarm = alarms.ActiveOf(AlarmKind.Dangerous, block.Block.Id);
        var parameter = Array.Find(block.Parameters, each =>
            each.Reading.Dangerous.On && each.Parameter.Channel == alarm?.Channel
        ) ?? Array.Find(block.Parameters, each => each.Reading.Dangerous.On);
        if (parameter is null || (alarm is not null && alarm.Unit != block.ActiveUnit))
        {
            alarms.Clear(alarm);
            alarm = null;
        }

        // A block that leaps straight to critical needs no second alarm, but one that was dangerous first keeps its own.
        if (parameter is not null && (alarm is not null || block.Measured == HealthState.Dangerous))
        {
            Keep(AlarmKind.Dangerous, block, parameter, alarm);
        }
    }

    /// <summary>Rewords the messages whose values are out of date.</summary>
    /// <param name="isFinal">Whether to do so for any change, since there will be no other occasion.</param>
    public void Refresh(BlockMonitor block, bool isFinal)
    {
        foreach (
            var alarm in alarms
                .ActiveOn(block.Block.Id)
                .Where(alarm => alarm.Kind is AlarmKind.Critical or AlarmKind.Dangerous)
        )
        {
            var parameter = Array.Find(block.Parameters, each => each.Parameter.Channel == alarm.Channel)!;
            var facts = alarms.FactsOf(alarm);
            var value = TripOf(alarm.Kind, parameter)!.Excursion!.LastBeyondValue;
            var isSameValue = isFinal
                ? value == facts.Quoted
                : Math.Abs(value - facts.Quoted ?? double.MaxValue) <= MoveWorthTelling * parameter.Room;
            if (
                !isSameValue
                || (parameter.IsStatus && !alarm.Message.Contains(StatusOf(parameter), StringComparison.Ordinal))
            )
            {
                facts.Quoted = value;
                alarms.Reword(alarm, Describe(alarm.Kind, block, parameter));
            }
        }
    }

    public void TellPastExcursion(BlockMonitor block, ParameterMonitor parameter)
    {
        var message =
            $"Late data shows that {parameter.Parameter.Channel} was critical at {DisplayText.Time(parameter.State.LateRunSince)}.";
        alarms.Clear(alarms.Raise(AlarmKind.PastExcursion, block.Block.Id, message));
    }

    private static LimitDebouncer? TripOf(AlarmKind kind, ParameterMonitor parameter) =>
        kind switch
        {
            AlarmKind.Critical => parameter.Reading.Critical,
            AlarmKind.Dangerous => parameter.Reading.Dangerous,
            _ => parameter.Reading.Invalid,
        };

    private static string StatusOf(ParameterMonitor parameter) =>
        $"'{DisplayText.Printable(parameter.State.LastText ?? DisplayText.Number(parameter.State.Last), MaxQuotedCharacters)}'";

    /// <summary>A value is quoted with its time, so that the message stays true.</summary>
    private static string Describe(AlarmKind kind, BlockMonitor block, ParameterMonitor parameter)
    {
        var excursion = TripOf(kind, parameter)!.Excursion!;
        var channel = parameter.Parameter.Channel;
        var value = excursion.LastBeyondValue;
        var at = DisplayText.Time(excursion.LastBeyondAt);
        if (kind == AlarmKind.Blind)
        {
            return $"{block.Block.Id} cannot be judged: {channel} read {DisplayText.Number(value)} at {at}, which is not a valid value.";
        }

        var level = DisplayText.Name(kind);
        var start = $"{block.Block.Id} is {level}: {channel}";
        if (parameter.IsStatus)
        {
            return $"{start} read {StatusOf(parameter)} at {DisplayText.Time(parameter.State.LastAt!.Value)}.";
        }

        var comesAndGoes = excursion.IsIntermittent ? " It comes and goes." : "";
        return $"{start} was {DisplayText.Quantity(value, parameter.Parameter.Unit)} at {at}{LimitPassed(kind, parameter, value)}.{comesAndGoes}";
    }

    private static string LimitPassed(AlarmKind kind, ParameterMonitor parameter, double value)
    {
        var envelope = parameter.Envelope;
        Func<Limits, double> limit = kind == AlarmKind.Critical ? side => side.Critical : side => side.Dangerous;
        if (LimitEvaluator.Share(value, envelope, limit) < 1)
        {
            return ", past the limit of its mode at the time";
        }

        var isLow = value < envelope.Nominal;
        var passed = DisplayText.Quantity(limit(isLow ? envelope.Low! : envelope.High!), parameter.Parameter.Unit);
        var isUsual = ReferenceEquals(envelope, parameter.Parameter.Envelope);
        var inMode = isUsual
            ? ""
            : $" in mode {DisplayText.Printable(parameter.State.Mode ?? "", MaxQuotedCharacters)}";
        return $", past its {(isLow ? "low" : "high")} {DisplayText.Name(kind)} limit of {passed}{inMode}";
    }

    private Evidence EvidenceOf(
        BlockMonitor block,
        ParameterMonitor parameter,
        Excursion excursion,
        DateTime? causeEndedAt
    )
    {
        // No sample is going to say that it is over.
        if (parameter.State.Stale || parameter.IsBlind)
        {
            return Evidence.Confirmed;
        }

        if (!excursion.IsBeyond)
        {
            return Evidence.Recovering;
        }

        // Whatever else is wrong upstream may hold a command back, but it is not the news that explained this.
        var hasOutlastedCause =
            excursion.LastBeyondAt - causeEndedAt > Onset.SameTime && !supplies.IsSagGoingOn(block, excursion.Onset);
        return excursion.SymptomOf is null || hasOutlastedCause ? Evidence.Confirmed : Evidence.Symptom;
    }

    private void Review(AlarmKind kind, BlockMonitor block)
    {
        var active = alarms.ActiveOf(kind, block.Block.Id) is null
            ? null
            : alarms.ActiveOn(block.Block.Id).FindAll(alarm => alarm.Kind == kind);
        foreach (var alarm in active ?? Enumerable.Empty<Alarm>())
        {
            var parameter = Array.Find(block.Parameters, each => each.Parameter.Channel == alarm.Channel);
            if (alarm.Unit != block.ActiveUnit || parameter is null || TripOf(kind, parameter) is not { On: true })
            {
                alarms.Clear(alarm);
            }
        }

        foreach (var parameter in block.Parameters)
        {
            if (TripOf(kind, parameter) is { On: true })
            {
                var alarm = active?.Find(each =>
                    each.Channel == parameter.Parameter.Channel && each.Unit == block.ActiveUnit
                );
                Keep(kind, block, parameter, alarm);
            }
        }
    }

    private void Keep(AlarmKind kind, BlockMonitor block, ParameterMonitor parameter, Alarm? alarm)
    {
        var excursion = TripOf(kind, parameter)!.Excursion!;
        var subject = new AlarmSubject(block.Block.Id, parameter.Parameter.Channel, block.ActiveUnit);
        var facts = alarm is not null
            ? alarms.FactsOf(alarm)
            : new AlarmFacts
            {
                Onset = excursion.Onset,
                LostService = kind == AlarmKind.Critical && asset.IsWhyServiceIsLost(block),
            };
        var level = kind == AlarmKind.Critical ? HealthState.Critical : HealthState.Dangerous;
        facts.Evidence = EvidenceOf(block, parameter, excursion, facts.CauseEndedAt);
        facts.SampleInterval = parameter.Log.Interval;
        facts.IsSupplyTripping =
            alarm is null or { IsWaiting: true } && supplies.IsSupplyTripping(block, excursion.Onset, level);
        if (alarm is null)
        {
            facts.Quoted = excursion.LastBeyondValue;
            alarms.Raise(kind, subject, Describe(kind, block, parameter), facts);
        }
        else if (alarm.Channel != subject.Channel)
        {
            facts.Quoted = excursion.LastBeyondValue;
            alarms.Reword(alarm, Describe(kind, block, parameter), subject);
        }
    }
}
