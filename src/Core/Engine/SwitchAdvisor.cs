using Sparewatch.Core.Alarms;
using Sparewatch.Core.Contacts;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>Raises, rewords and clears a block's <c>switch_due</c> alarm.</summary>
/// <remarks>
/// Forecasts jitter, and a message that followed them would change all the time. So the block's state remembers what
/// the message quotes, and the message is reworded only when the advice has left a deadband around that.
/// </remarks>
internal sealed class SwitchAdvisor(AssetEngine asset, AssetAlarms alarms, AssetClock clock, AssetModel model)
{
    // A time's deadband is this share of the time that is left, plus this share of the lead time. Both are tuned.
    private const double DeadbandShareOfTimeLeft = 0.25;
    private const double DeadbandShareOfLeadTime = 0.02;

    /// <summary>The deadband of the quoted chance of an interruption. It is tuned.</summary>
    private const double DeadbandProbability = 0.1;

    public static DateTime? SwitchBy(BlockMonitor block) =>
        block.State.OverdueSince ?? block.Forecaster.Advice.SwitchBy;

    /// <summary>The contact to switch in. It is null with no contact ahead, or no unit to switch to.</summary>
    public static SwitchOpportunity? OpportunityOf(BlockMonitor block, SwitchNeed? need, DateTime now)
    {
        var opportunity = SwitchOpportunity.Find(block.Contacts, SwitchBy(block), now);
        return opportunity is null || ReserveChoice.Next(block, need) is null ? null : opportunity;
    }

    /// <summary>Only advice that names a unit quotes the chance of an interruption.</summary>
    public static bool QuotesOutdatedChance(BlockMonitor block, RiskCalculator risk) =>
        block.State.QuotedAdvice is { Unit: not null } quoted
        && Math.Abs(risk.Interruption.LeadTime - quoted.Interruption) > DeadbandProbability;

    /// <summary>Whether a forecast time differs from the published one by more than jitter.</summary>
    public bool HasMoved(DateTime? published, DateTime? present)
    {
        if (published is not { } before || present is not { } after)
        {
            return published != present;
        }

        var timeLeft = (before - clock.Now).Duration();
        var deadband = (timeLeft * DeadbandShareOfTimeLeft) + (model.LeadTime * DeadbandShareOfLeadTime);
        return (after - before).Duration() > deadband;
    }

    /// <param name="next">The unit to switch to, or null if none would help.</param>
    public void Advise(BlockMonitor block, SwitchNeed? need, UnitMonitor? next)
    {
        var alarm = alarms.ActiveOf(AlarmKind.SwitchDue, block.Block.Id);
        if (need is not { IsDue: true })
        {
            Withdraw(block, alarm);
            return;
        }

        var opportunity = OpportunityOf(block, need, clock.Now);
        if (alarm is not null && (alarm.Unit != block.ActiveUnit || HasLostItsContact(block, opportunity)))
        {
            Withdraw(block, alarm);
            alarm = null;
        }

        if (alarm is not null)
        {
            // A limit that is only held against chatter must not page when the alarm that covered it ends.
            var isOnlyHeld = need is { Ground: SwitchGround.Limit, Parameter.State.RunClass.Level: HealthState.Normal };
            alarms.FactsOf(alarm).Evidence = isOnlyHeld ? Evidence.Recovering : Evidence.Confirmed;
        }

        var times = TimesToQuote(block, need, next);
        var subject = new AlarmSubject(block.Block.Id, need.Parameter?.Parameter.Channel, block.ActiveUnit);
        var contactText = opportunity?.Describe();
        var isCurrent =
            IsQuoteCurrent(block, need, next, times) && block.State.QuotedAdvice!.ContactText == contactText;
        if (alarm is not null && alarm.Channel == subject.Channel && isCurrent)
        {
            return;
        }

        // The risk takes a pass over all blocks, and only advice that names a unit quotes it.
        var risk = next is null ? null : asset.RiskAt(clock.Now);
        var message = next is { } unit
            ? DescribeSwitch(block, need, unit, risk!, contactText)
            : DescribeLackOfReserve(block, need);
        block.State.QuotedAdvice = new QuotedAdvice(
            times.Time,
            next?.Number,
            times.IsOverdue,
            need.Ground,
            block.Active.IsLost,
            risk?.Interruption.LeadTime ?? 0
        )
        {
            Early = times.Early,
            Contact = opportunity?.Last,
            ContactText = contactText,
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

    private static string DescribeLackOfReserve(BlockMonitor block, SwitchNeed need)
    {
        var lack = block.ReservesLeft == 0 ? "no reserve left" : "no reserve that would help";
        if (block.Store?.IsPromisedAwayFrom(block) == true)
        {
            lack = "no free spare";
        }

        var advice = block.Forecaster.Advice;
        var isWearingOut = !block.Active.IsLost && advice.State == ForecastState.Crossing;
        if (!isWearingOut || advice.CriticalAt is not { P50: { } median } criticalAt)
        {
            return $"{block.Block.Id} has {lack} to switch to. {need.Describe(block)}";
        }

        var expected = DisplayText.Time(median);
        var earliest = DisplayText.Time(criticalAt.P05 ?? median);
        return $"{block.Block.Id} has {lack}, and is expected to reach its critical limit at {expected}, "
            + $"perhaps as early as {earliest}. {need.Describe(block)}";
    }

    private string DescribeSwitch(
        BlockMonitor block,
        SwitchNeed need,
        UnitMonitor next,
        RiskCalculator risk,
        string? contactText
    )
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
        var leadTime = Durations.Rounded(model.LeadTime);
        var before = DisplayText.Chance(risk.Interruption.LeadTime);
        var after = DisplayText.Chance(risk.Suppose(block, next).InterruptionProbability.LeadTime);
        var contact = contactText is null ? "" : $" {contactText}";
        return $"Switch {block.Block.Id} to unit {next.Description} {when}.{contact} {reason} "
            + $"Switching now takes the chance of an interruption within {leadTime} from {before} to {after}.";
    }

    /// <summary>
    /// Whether the contact that operators were told of has been moved or cancelled, so that they must act sooner or
    /// cannot act in time. That is worse news, so the advice is raised anew.
    /// </summary>
    private bool HasLostItsContact(BlockMonitor block, SwitchOpportunity? opportunity)
    {
        if (opportunity is null || block.State.QuotedAdvice?.Contact is not { } told)
        {
            return false;
        }

        var isSoonerOrNone = opportunity.Last is not { } last || last.End <= told.Start;
        return told.End > clock.Now && isSoonerOrNone && !block.Contacts!.Upcoming(clock.Now).Any(IsAboutAsTold);

        // A planner who gives new ids with each plan shifts a contact by seconds, and has not cancelled it.
        bool IsAboutAsTold(Contact contact) => contact.Station == told.Station && contact.Overlaps(told);
    }

    private void Withdraw(BlockMonitor block, Alarm? alarm)
    {
        alarms.Clear(alarm);
        block.State.QuotedAdvice = null;
    }

    private AdviceTimes TimesToQuote(BlockMonitor block, SwitchNeed need, UnitMonitor? next)
    {
        if (next is null)
        {
            var criticalAt = block.Forecaster.Advice.CriticalAt;
            return new AdviceTimes(criticalAt?.P50, criticalAt?.P05, IsOverdue: need.IsImmediate);
        }

        var switchBy = SwitchBy(block);
        return new AdviceTimes(switchBy, Early: null, IsOverdue: need.IsImmediate || switchBy <= clock.Now);
    }

    private bool IsQuoteCurrent(BlockMonitor block, SwitchNeed need, UnitMonitor? next, AdviceTimes times)
    {
        if (block.State.QuotedAdvice is not { } quoted)
        {
            return false;
        }

        var isSameAdvice =
            quoted.Unit == next?.Number
            && quoted.IsOverdue == times.IsOverdue
            && quoted.Ground == need.Ground
            && quoted.IsLost == block.Active.IsLost;
        var hasMovedIntoFuture = quoted.Time <= clock.Now && times.Time > clock.Now;
        return isSameAdvice
            && !hasMovedIntoFuture
            && !HasMoved(quoted.Time, times.Time)
            && !HasMoved(quoted.Early, times.Early);
    }

    /// <summary>The times that a message quotes.</summary>
    /// <param name="Time">The switch-by time or, with no unit to switch to, the median critical time.</param>
    /// <param name="Early">With no unit to switch to, the 5% critical time.</param>
    private readonly record struct AdviceTimes(DateTime? Time, DateTime? Early, bool IsOverdue);
}
