using Sparewatch.Core.Alarms;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>Keeps each block's switch advice up to date, and sends the commands that <see cref="CommandPolicy"/> allows.</summary>
internal sealed class SwitchController(AssetEngine asset, AssetAlarms alarms, AssetClock clock, AssetModel model)
{
    // The advice is reworded when its time has moved by this share of what is left, plus this share of the lead time,
    // or when the chance that it quotes has moved by this much. Less would be jitter.
    private const double MoveWorthTelling = 0.25;
    private const double LeadTimeWorthTelling = 0.02;
    private const double ChanceWorthTelling = 0.1;

    private readonly CommandPolicy _policy = new(asset, clock);

    public static DateTime? SwitchBy(BlockMonitor block) =>
        block.State.OverdueSince ?? block.Forecaster.Advice.SwitchBy;

    /// <summary>Whether a command is held for what the next samples may say.</summary>
    public static bool AwaitsSamples(BlockMonitor block) =>
        block.State.CommandDecision?.Step
            is CommandStep.FaultUpstream
                or CommandStep.NoFreshData
                or CommandStep.ReserveInDoubt
                or CommandStep.Recovering
                or CommandStep.Backlog
                or CommandStep.AwaitingUpstream;

    public void EndInput() => _policy.HasInputEnded = true;

    /// <param name="mayCommand">False while more input of this instant may come, which could make a command wrong.</param>
    public void Review(BlockMonitor block, SwitchNeed? need, bool mayCommand)
    {
        var memory = block.State;
        memory.OverdueSince = need is { IsImmediate: true } ? memory.OverdueSince ?? clock.Now : null;
        var next = need is null ? null : ReserveChoice.Next(block, need);
        Advise(block, need, next);
        if (mayCommand)
        {
            Command(block, need, next);
        }
    }

    /// <summary>Rewords the advice if the chance that it quotes is out of date.</summary>
    public void Refresh(BlockMonitor block, RiskCalculator outlook)
    {
        if (
            block.State.Quoted is { Unit: not null } quoted
            && Math.Abs(outlook.Interruption.LeadTime - quoted.Interruption) > ChanceWorthTelling
        )
        {
            block.State.Quoted = null;
            Review(block, asset.NeedOf(block), mayCommand: true);
        }
    }

    public bool HasMoved(DateTime? told, DateTime? time)
    {
        if (told is not { } before || time is not { } after)
        {
            return told != time;
        }

        return (after - before).Duration()
            > ((before - clock.Now).Duration() * MoveWorthTelling) + (model.LeadTime * LeadTimeWorthTelling);
    }

    private static string WithoutReserve(BlockMonitor block, SwitchNeed need)
    {
        var lack = block.ReservesLeft == 0 ? "no reserve left" : "no reserve that would help";
        if (
            block.Active.IsLost
            || block.Forecaster.Advice
                is not { State: ForecastState.Crossing, CriticalAt: { P50: { } median } critical }
        )
        {
            return $"{block.Block.Id} has {lack} to switch to. {need.Describe(block)}";
        }

        return $"{block.Block.Id} has {lack}, and is expected to reach its critical limit at {DisplayText.Time(median)}, "
            + $"perhaps as early as {DisplayText.Time(critical.P05 ?? median)}. {need.Describe(block)}";
    }

    private void Advise(BlockMonitor block, SwitchNeed? need, UnitMonitor? next)
    {
        var memory = block.State;
        var alarm = alarms.ActiveOf(AlarmKind.SwitchDue, block.Block.Id);
        if (need is not { IsDue: true } || (alarm is not null && alarm.Unit != block.ActiveUnit))
        {
            alarms.Clear(alarm);
            alarm = null;
            memory.Quoted = null;
        }

        if (need is not { IsDue: true })
        {
            return;
        }

        if (alarm is not null)
        {
            // A limit that is only held against chatter must not page when the alarm that covered it ends.
            var isCalm = need is { Ground: SwitchGround.Limit, Parameter.State.RunClass.Level: HealthState.Normal };
            alarms.FactsOf(alarm).Evidence = isCalm ? Evidence.Recovering : Evidence.Confirmed;
        }

        var time = next is null ? block.Forecaster.Advice.CriticalAt?.P50 : SwitchBy(block);
        var early = next is null ? block.Forecaster.Advice.CriticalAt?.P05 : null;
        var isOverdue = need.IsImmediate || (next is not null && time <= clock.Now);
        var subject = new AlarmSubject(block.Block.Id, need.Parameter?.Parameter.Channel, block.ActiveUnit);
        var isCurrent =
            memory.Quoted is { } quoted
            && (quoted.Unit, quoted.IsOverdue, quoted.Ground, quoted.IsLost)
                == (next?.Number, isOverdue, need.Ground, block.Active.IsLost)
            && !HasMoved(quoted.Time, time)
            && !HasMoved(quoted.Early, early)
            && !(quoted.Time <= clock.Now && time > clock.Now);
        if (alarm is not null && isCurrent && alarm.Channel == subject.Channel)
        {
            return;
        }

        var outlook = asset.RiskAt(clock.Now);
        var message = next is { } unit ? WithReserve(block, need, unit, outlook) : WithoutReserve(block, need);
        memory.Quoted = new QuotedAdvice(
            time,
            next?.Number,
            isOverdue,
            need.Ground,
            block.Active.IsLost,
            outlook.Interruption.LeadTime
        )
        {
            Early = early,
        };
        if (alarm is null)
        {
            alarms.Raise(AlarmKind.SwitchDue, subject, message, new AlarmFacts { Onset = need.Onset });
        }
        else
        {
            alarms.Reword(alarm, message, subject);
        }
    }

    private string WithReserve(BlockMonitor block, SwitchNeed need, UnitMonitor next, RiskCalculator outlook)
    {
        var when = SwitchBy(block) switch
        {
            { } time when time > clock.Now => $"by {DisplayText.Time(time)}",
            { } time => $"now; it is overdue since {DisplayText.Time(time)}",
            _ => "soon",
        };
        var advice = block.Forecaster.Advice;
        var isWearing = need.Ground == SwitchGround.Limit && advice.State == ForecastState.Crossing;
        var reason = isWearing ? $"{need.Describe(block)} {advice.Explanation}" : need.Describe(block);
        var before = DisplayText.Chance(outlook.Interruption.LeadTime);
        var after = DisplayText.Chance(outlook.If(block, next).InterruptionProbability.LeadTime);
        return $"Switch {block.Block.Id} to unit {next.Name} {when}. {reason} "
            + $"Switching now takes the chance of an interruption within {Durations.Rounded(model.LeadTime)} from {before} to {after}.";
    }

    private void Command(BlockMonitor block, SwitchNeed? need, UnitMonitor? next)
    {
        var memory = block.State;
        if (memory.Command is { } sent && !new UnitMonitor(block, sent.Unit).IsAvailable)
        {
            // Its unit has been lost since, so another must be named at once.
            memory.Command = null;
        }

        var verdict = need is null ? null : _policy.Decide(block, need, next);
        memory.CommandDecision = verdict?.Decision;
        memory.DecideAt = verdict?.Until;
        if (
            need is { Ground: SwitchGround.Forecast }
            && memory.Quoted is { IsOverdue: false, Unit: not null }
            && SwitchBy(block) > clock.Now
        )
        {
            // The advice then has to read as overdue.
            memory.DecideAt = Times.Earlier(SwitchBy(block)!.Value, memory.DecideAt ?? DateTime.MaxValue);
        }

        if (verdict is { Decision.Step: CommandStep.Send, Until: { } expires })
        {
            memory.Command = new SwitchCommand(
                clock.IdOf("command", ++asset.State.Commands),
                block.Block.Id,
                next!.Value.Number,
                expires
            );
            memory.CommandDecision = verdict.Decision with { Step = CommandStep.Outstanding };
            clock.Emit(new CommandChange(memory.Command) { Reason = verdict.Decision.Reason });
        }
    }
}
