using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>Edits one asset's list of open alarms, keeps their groups consistent, and emits each change.</summary>
/// <remarks>
/// An alarm's facts name its direct cause, which may have a cause of its own. The alarm at the end of that chain leads
/// the group, and is the one that the members name in <see cref="Alarm.GroupedUnder"/>. Alarms are immutable and one
/// change can lead to others, so a loop that changes several alarms finds each one again by its id.
/// </remarks>
internal sealed class OpenAlarmList(AssetAlarmState state, AssetClock clock, PagePolicy policy)
{
    /// <summary>The alarms that are grouped under this one.</summary>
    public List<Alarm> MembersOf(Alarm leader) => state.Open.FindAll(other => other.GroupedUnder == leader.Id);

    /// <returns>The alarm as it is listed, with its paging decision.</returns>
    public Alarm Add(Alarm alarm, AlarmFacts facts)
    {
        state.Facts[alarm.Id] = facts;
        state.Add(alarm);
        var decided = DecidePaging(alarm);
        state.Replace(decided);
        clock.Emit(new AlarmChange(AlarmAction.Raised, decided, decided.Paging!.Outcome == PageOutcome.Paged));
        return decided;
    }

    /// <summary>Puts a new version of an alarm in the place of the one with the same id.</summary>
    public void Replace(Alarm alarm, AlarmAction action, bool pages = false)
    {
        state.Replace(alarm);
        clock.Emit(new AlarmChange(action, alarm, pages));
    }

    /// <summary>Takes an alarm off the list. Its cleared members go too, and the others are decided again.</summary>
    public void Close(Alarm alarm, AlarmAction action)
    {
        var members = MembersOf(alarm);
        foreach (var facts in state.Facts.Values.Where(facts => facts.Cause == alarm.Id))
        {
            // The alarms that it explained stay in its group.
            facts.Cause = alarm.GroupedUnder ?? alarm.Id;
            facts.CauseEndedAt ??= clock.Now;
        }

        state.Remove(alarm.Id);
        state.Facts.Remove(alarm.Id);
        clock.Emit(new AlarmChange(action, alarm with { Open = false }, Pages: false));
        foreach (var id in members.Select(member => member.Id))
        {
            if (state.Find(id) is not { } member)
            {
                continue;
            }

            if (member.Active)
            {
                Update(member, DecidePaging(member));
            }
            else
            {
                Close(member, AlarmAction.Closed);
            }
        }
    }

    /// <summary>Decides again on each alarm that has not paged.</summary>
    public void Reconsider()
    {
        if (!state.Open.Exists(MayYetPage))
        {
            return;
        }

        // An alarm that is no longer held may be the one that others waited for.
        int heldBefore;
        do
        {
            heldBefore = state.Open.Count(alarm => alarm.IsHeld);
            DecideAgain(MayYetPage);
        } while (state.Open.Count(alarm => alarm.IsHeld) < heldBefore);

        // A member that was decided before its leader may have another leader by now.
        foreach (var member in state.Open.FindAll(alarm => alarm.GroupedUnder is not null))
        {
            Update(member, member with { GroupedUnder = LeaderOf(member) });
        }
    }

    /// <summary>
    /// Holds back the alarms that had paged before a window opened. One that has cleared does not page again.
    /// </summary>
    public void FollowMaintenance()
    {
        DecideAgain(alarm =>
            alarm is { Active: true, Acknowledged: null, Paging.Outcome: PageOutcome.Paged }
            && policy.IsUnderMaintenance(alarm)
        );
        foreach (
            var latched in state.Open.FindAll(alarm => alarm is { Active: false, Paging.Outcome: PageOutcome.Paged })
        )
        {
            var mustBeHeld = policy.IsUnderMaintenance(latched);
            if (mustBeHeld != latched.IsHeld)
            {
                var step = mustBeHeld ? PageStep.Maintenance : PageStep.News;
                var reason = mustBeHeld
                    ? "Its reminders wait for the end of the maintenance."
                    : "No other alarm explained it.";
                Update(latched, latched with { Paging = new PageDecision(PageOutcome.Paged, step, reason) });
            }
        }
    }

    /// <summary>Asks the policy about an alarm, and notes the decision's cause and end in the alarm's facts.</summary>
    /// <returns>The alarm with that decision. The caller puts it on the list.</returns>
    public Alarm DecidePaging(Alarm alarm)
    {
        var facts = state.FactsOf(alarm);
        if (facts.Cause is not null && state.Find(facts.Cause) is not { Active: true })
        {
            facts.CauseEndedAt ??= clock.Now;
        }

        var verdict = policy.Decide(alarm);
        facts.DecideAt = verdict.Until < DateTime.MaxValue ? verdict.Until : null;
        NoteCause(alarm, facts, verdict);

        var pages = verdict.Decision.Outcome == PageOutcome.Paged;
        if (pages)
        {
            facts.WasSymptom = false;
        }

        return alarm with
        {
            Paging = verdict.Decision,
            GroupedUnder = LeaderOf(alarm),
            Acknowledged = pages ? null : alarm.Acknowledged,
        };
    }

    private static bool MayYetPage(Alarm alarm) =>
        alarm.IsWaiting || (alarm.Active && alarm.Paging?.Outcome != PageOutcome.Paged);

    private static void NoteCause(Alarm alarm, AlarmFacts facts, PageVerdict verdict)
    {
        // A recovering alarm keeps the cause that has ended, because its wait is counted from that end.
        if (verdict.Decision.Step == PageStep.Recovering)
        {
            return;
        }

        if (verdict.Cause is not { } cause)
        {
            facts.Cause = null;
            return;
        }

        facts.Cause = cause.Id;
        facts.CauseName = PagePolicy.NameOf(cause);
        facts.CauseEndedAt = null;
        if (verdict.Decision.Step == PageStep.Upstream && alarm.Acknowledged is null)
        {
            facts.WasSymptom = true;
        }
    }

    private void DecideAgain(Func<Alarm, bool> matches)
    {
        foreach (var id in state.Open.Where(matches).Select(alarm => alarm.Id).ToList())
        {
            if (state.Find(id) is { } alarm)
            {
                Update(alarm, DecidePaging(alarm));
            }
        }
    }

    /// <returns>The id of the alarm that leads this one's group, or null if no open alarm explains it.</returns>
    private string? LeaderOf(Alarm alarm) => state.ChainOf(alarm).Skip(1).LastOrDefault()?.Id;

    private void Update(Alarm before, Alarm after)
    {
        if (after == before)
        {
            return;
        }

        var leavesGroup = before.GroupedUnder is not null && after.GroupedUnder is null;
        var pages = after.Paging?.Outcome == PageOutcome.Paged && before.Paging?.Outcome != PageOutcome.Paged;
        Replace(after, leavesGroup ? AlarmAction.Ungrouped : AlarmAction.Updated, pages);
    }
}
