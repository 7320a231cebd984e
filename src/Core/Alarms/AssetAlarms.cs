using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>What an alarm is about. At most one alarm of a kind is active for each, batches aside.</summary>
internal readonly record struct AlarmSubject(string? Block, string? Channel = null, int? Unit = null);

/// <summary>The life cycle of one asset's alarms, after ISA-18.2.</summary>
/// <remarks>
/// A warning closes when it clears; anything else is latched until it is acknowledged. An alarm that another explains
/// is grouped under it, and is acknowledged with it. <see cref="PagePolicy"/> decides; this carries the decision out.
/// </remarks>
/// <param name="layout">Null for alarms that are on no asset.</param>
internal sealed class AssetAlarms(AssetAlarmState book, AssetClock clock, CompiledModel? layout = null)
{
    /// <summary>With nobody acknowledging, the oldest latched alarms leave the list. They stay in the history.</summary>
    public const int MaxLatched = 100;

    private readonly PagePolicy _policy = new(book, clock, layout);

    public IReadOnlyList<Alarm> Open => book.Open;

    /// <summary>When a shelf or a decision lapses.</summary>
    public DateTime NextDue
    {
        get
        {
            var due = DateTime.MaxValue;
            foreach (var shelf in book.Shelves)
            {
                due = Times.Earlier(due, shelf.Shelving.Until);
            }

            foreach (var facts in book.Facts.Values)
            {
                due = Times.Earlier(due, facts.DecideAt ?? due);
            }

            return due;
        }
    }

    /// <summary>Whether a decision hangs on what the next samples say.</summary>
    public bool AwaitsSamples =>
        book.Open.Exists(alarm =>
            alarm is { Active: true, Paging.Step: PageStep.Recovering or PageStep.AwaitingUpstream }
        );

    public Alarm? Find(string? id) => book.Find(id);

    public AlarmFacts FactsOf(Alarm alarm) => book.FactsOf(alarm);

    /// <summary>The first active alarm of a kind on a block, whatever its channel and unit.</summary>
    public Alarm? ActiveOf(AlarmKind kind, string? block)
    {
        foreach (var alarm in book.Open)
        {
            if (alarm.Kind == kind && alarm.Active && alarm.Block == block)
            {
                return alarm;
            }
        }

        return null;
    }

    public List<Alarm> ActiveOn(string block) => book.Open.FindAll(alarm => alarm.Active && alarm.Block == block);

    public Alarm Raise(AlarmKind kind, string? block, string message) =>
        Raise(kind, new AlarmSubject(block), message, new());

    public Alarm Raise(AlarmKind kind, AlarmSubject subject, string message, AlarmFacts facts)
    {
        var id = clock.IdOf("alarm", ++book.Raised);
        var alarm = new Alarm(id, kind, clock.Asset, subject.Block, message, clock.Now)
        {
            Channel = subject.Channel,
            Unit = subject.Unit,
            Shelved = ShelvingOf(kind, subject.Block),
        };
        facts.WaitingSince = clock.Now;

        // The new occurrence stands for a latched earlier one. Each batch is a story of its own.
        if (kind != AlarmKind.FailureBatch && book.Open.Find(other => IsEarlierOccurrence(other, alarm)) is { } earlier)
        {
            // Or a fault that flaps would put its page off for ever.
            facts.WaitingSince = earlier.IsWaiting ? FactsOf(earlier).WaitingSince : clock.Now;
            Close(earlier, AlarmAction.Closed);
        }

        book.Facts[id] = facts;
        book.Open.Add(alarm);
        alarm = book.Open[^1] = Decided(alarm);
        Announce(AlarmAction.Raised, alarm, alarm.Paging!.Outcome == PageOutcome.Paged);
        return alarm;
    }

    /// <summary>Decides anew on each alarm that has not paged.</summary>
    public void Reconsider()
    {
        if (!book.Open.Exists(MayYetPage))
        {
            return;
        }

        foreach (var id in book.Open.Where(MayYetPage).Select(alarm => alarm.Id).ToList())
        {
            if (Find(id) is { } alarm)
            {
                Update(alarm, Decided(alarm));
            }
        }

        // The alarm at the head of a group can have changed for members that were decided before it.
        foreach (var member in book.Open.FindAll(alarm => alarm.GroupedUnder is not null))
        {
            Update(member, member with { GroupedUnder = RootOf(member) });
        }
    }

    public void Reword(Alarm alarm, string message) =>
        Reword(alarm, message, new(alarm.Block, alarm.Channel, alarm.Unit));

    public void Reword(Alarm alarm, string message, AlarmSubject subject)
    {
        var reworded = alarm with
        {
            Message = message,
            Block = subject.Block,
            Channel = subject.Channel,
            Unit = subject.Unit,
        };
        if (reworded != alarm)
        {
            alarm = reworded with { FirstMessage = alarm.FirstMessage ?? alarm.Message };
            Replace(alarm, AlarmAction.Updated);
        }

        // A shelf is for one block, and a batch can turn out to have another principal.
        Restow(alarm, ShelvingOf(alarm.Kind, alarm.Block));
    }

    public void Clear(Alarm? alarm)
    {
        if (Find(alarm?.Id) is not { Active: true } active)
        {
            return;
        }

        var cleared = active with { ClearedAt = clock.Now };
        if (active.IsWaiting && (active.Severity == Severity.Warning || active.Paging!.Step == PageStep.Recovering))
        {
            var unneeded = active.Paging! with
            {
                Outcome = PageOutcome.Withheld,
                Reason = "It ended while its page waited.",
            };
            Close(cleared with { Paging = unneeded }, AlarmAction.Cleared);
        }
        else if (active.Severity == Severity.Warning || active.Acknowledged is not null)
        {
            Close(cleared, AlarmAction.Cleared);
        }
        else
        {
            Latch(cleared);
        }
    }

    public void Acknowledge(Alarm alarm, Acknowledgement acknowledgement)
    {
        FactsOf(alarm).WasSymptom = false;
        foreach (var member in MembersOf(alarm).Where(member => member.Acknowledged is null))
        {
            // What a symptom explains is a symptom too.
            FactsOf(member).WasSymptom |= book.ChainOf(member).Any(link => link.Paging?.Step == PageStep.Upstream);
        }

        foreach (var id in MembersOf(alarm).Append(alarm).Select(each => each.Id))
        {
            if (Find(id) is not { Acknowledged: null } each)
            {
                continue;
            }

            if (each.Active)
            {
                Replace(each with { Acknowledged = acknowledgement }, AlarmAction.Acknowledged);
            }
            else
            {
                Close(each with { Acknowledged = acknowledgement }, AlarmAction.Acknowledged);
            }
        }
    }

    /// <param name="shelving">Null to take the alarm off the shelf.</param>
    public void Shelve(AlarmKind kind, string? block, Shelving? shelving)
    {
        book.Shelves.RemoveAll(shelf => shelf.Kind == kind && shelf.Block == block);
        if (shelving is not null)
        {
            book.Shelves.Add(new Shelf(kind, block, shelving));
        }

        foreach (var alarm in book.Open.FindAll(alarm => alarm.Kind == kind && alarm.Block == block))
        {
            Restow(alarm, shelving);
        }
    }

    public void ExpireShelves()
    {
        foreach (var shelf in book.Shelves.FindAll(shelf => shelf.Shelving.Until <= clock.Now))
        {
            Shelve(shelf.Kind, shelf.Block, null);
        }
    }

    /// <param name="maxGrace">After an outage, silence pages again only when as long has passed as it took, up to this.</param>
    public void LinkChanged(bool isDown, TimeSpan maxGrace)
    {
        if (isDown)
        {
            book.LinkDownSince ??= clock.Now;
        }
        else if (book.LinkDownSince is { } since)
        {
            book.LinkGraceUntil = Times.Later(
                book.LinkGraceUntil,
                clock.Now + Times.Shorter(clock.Now - since, maxGrace)
            );
            book.LinkDownSince = null;
        }

        Reconsider();
    }

    public void EndInput() => _policy.HasInputEnded = true;

    /// <summary>Ends alarms whose subject is gone: a block that left the model, or an asset that was removed.</summary>
    public void Withdraw(Predicate<Alarm> which)
    {
        foreach (
            var id in book.Open.FindAll(which).OrderBy(alarm => alarm.GroupedUnder is null).Select(alarm => alarm.Id)
        )
        {
            if (Find(id) is { } alarm)
            {
                Close(
                    alarm with
                    {
                        ClearedAt = alarm.ClearedAt ?? clock.Now,
                    },
                    alarm.Active ? AlarmAction.Cleared : AlarmAction.Closed
                );
            }
        }
    }

    private static bool MayYetPage(Alarm alarm) =>
        alarm.IsWaiting || (alarm.Active && alarm.Paging?.Outcome != PageOutcome.Paged);

    private static bool IsEarlierOccurrence(Alarm other, Alarm alarm) =>
        !other.Active
        && (other.Kind, other.Block, other.Channel, other.Unit) == (alarm.Kind, alarm.Block, alarm.Channel, alarm.Unit);

    private List<Alarm> MembersOf(Alarm alarm) => book.Open.FindAll(other => other.GroupedUnder == alarm.Id);

    private string? RootOf(Alarm alarm) => book.ChainOf(alarm).Skip(1).LastOrDefault()?.Id;

    private Shelving? ShelvingOf(AlarmKind kind, string? block) =>
        book.Shelves.Find(shelf => shelf.Kind == kind && shelf.Block == block)?.Shelving;

    /// <summary>The alarm with the policy's present decision, whose cause and term are noted among its facts.</summary>
    private Alarm Decided(Alarm alarm)
    {
        var facts = FactsOf(alarm);
        if (facts.Cause is not null && Find(facts.Cause) is not { Active: true })
        {
            facts.CauseEndedAt ??= clock.Now;
        }

        var (decision, cause, until) = _policy.Decide(alarm);
        facts.DecideAt = until < DateTime.MaxValue ? until : null;
        if (cause is not null && decision.Step != PageStep.Recovering)
        {
            facts.Cause = cause.Id;
            facts.CauseName = PagePolicy.NameOf(cause);
            facts.CauseEndedAt = null;
            facts.WasSymptom |= decision.Step == PageStep.Upstream && alarm.Acknowledged is null;
        }
        else if (decision.Step != PageStep.Recovering)
        {
            facts.Cause = null;
        }

        var pages = decision.Outcome == PageOutcome.Paged;
        facts.WasSymptom &= !pages;
        return alarm with
        {
            Paging = decision,
            GroupedUnder = RootOf(alarm),
            Acknowledged = pages ? null : alarm.Acknowledged,
        };
    }

    private void Update(Alarm before, Alarm after)
    {
        if (after != before)
        {
            var leavesGroup = before.GroupedUnder is not null && after.GroupedUnder is null;
            var pages = after.Paging?.Outcome == PageOutcome.Paged && before.Paging?.Outcome != PageOutcome.Paged;
            Replace(after, leavesGroup ? AlarmAction.Ungrouped : AlarmAction.Updated, pages);
        }
    }

    private void Restow(Alarm alarm, Shelving? shelving)
    {
        if (alarm.Shelved == shelving)
        {
            return;
        }

        alarm = alarm with { Shelved = shelving };
        if (shelving is not null || !alarm.Active || alarm.Acknowledged is not null)
        {
            Replace(alarm, shelving is null ? AlarmAction.Unshelved : AlarmAction.Shelved);
            return;
        }

        // It pages again even if it had before, since the shelf has stopped its reminders.
        if (alarm.Paging?.Outcome != PageOutcome.Paged)
        {
            alarm = Decided(alarm);
        }

        Replace(alarm, AlarmAction.Unshelved, alarm.Paging!.Outcome == PageOutcome.Paged);
    }

    private void Latch(Alarm cleared)
    {
        if (!cleared.IsWaiting)
        {
            FactsOf(cleared).DecideAt = null;
        }

        Replace(cleared.Paging?.Step == PageStep.Recovering ? Decided(cleared) : cleared, AlarmAction.Cleared);
        if (
            book.Open.Count(other => !other.Active) > MaxLatched
            && book.Open.Find(other => !other.Active && !other.IsWaiting) is { } oldest
        )
        {
            Close(oldest, AlarmAction.Closed);
        }
    }

    private void Close(Alarm alarm, AlarmAction action)
    {
        var members = MembersOf(alarm);
        foreach (var facts in book.Facts.Values.Where(facts => facts.Cause == alarm.Id))
        {
            // What it explained stays with its group.
            facts.Cause = alarm.GroupedUnder ?? alarm.Id;
            facts.CauseEndedAt ??= clock.Now;
        }

        book.Open.RemoveAll(other => other.Id == alarm.Id);
        book.Facts.Remove(alarm.Id);
        Announce(action, alarm with { Open = false }, pages: false);
        foreach (var id in members.Select(member => member.Id))
        {
            if (Find(id) is { Active: false } over)
            {
                Close(over, AlarmAction.Closed);
            }
            else if (Find(id) is { } member)
            {
                Update(member, Decided(member));
            }
        }
    }

    private void Replace(Alarm alarm, AlarmAction action, bool pages = false)
    {
        book.Open[book.Open.FindIndex(other => other.Id == alarm.Id)] = alarm;
        Announce(action, alarm, pages);
    }

    private void Announce(AlarmAction action, Alarm alarm, bool pages) =>
        clock.Emit(new AlarmChange(action, alarm, pages));
}
