using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>Takes one asset's alarms through their life cycle, which follows ISA-18.2.</summary>
/// <remarks>
/// A warning closes when it clears. Any other alarm is latched: it stays open until it is acknowledged. An alarm that
/// another explains is grouped under that one, and is acknowledged with it. <see cref="PagePolicy"/> decides what pages
/// and what is grouped, and <see cref="OpenAlarmList"/> carries those decisions out.
/// </remarks>
internal sealed class AssetAlarms
{
    /// <summary>If nobody acknowledges, the oldest latched alarms leave the list. They stay in the history.</summary>
    public const int MaxLatchedAlarms = 100;

    private readonly AssetAlarmState _state;
    private readonly AssetClock _clock;
    private readonly PagePolicy _policy;
    private readonly OpenAlarmList _list;

    /// <param name="compiled">Null for the monitor's own alarms, which belong to no asset.</param>
    public AssetAlarms(AssetAlarmState state, AssetClock clock, CompiledModel? compiled = null, HoldRules? holds = null)
    {
        _state = state;
        _clock = clock;
        _policy = new PagePolicy(state, clock, compiled, holds);
        _list = new OpenAlarmList(state, clock, _policy);
    }

    public IReadOnlyList<Alarm> Open => _state.Open;

    /// <summary>When the next shelf or paging decision expires.</summary>
    public DateTime NextDue
    {
        get
        {
            var due = DateTime.MaxValue;
            foreach (var shelf in _state.Shelves)
            {
                due = Times.Earlier(due, shelf.Shelving.Until);
            }

            foreach (var facts in _state.Facts.Values)
            {
                due = Times.Earlier(due, facts.DecideAt ?? DateTime.MaxValue);
            }

            return due;
        }
    }

    /// <summary>Whether a paging decision depends on the next samples.</summary>
    public bool AwaitsSamples =>
        _state.Open.Exists(alarm =>
            alarm
                is { Active: true, Paging.Step: PageStep.Recovering or PageStep.AwaitingUpstream }
                    or { Active: true, IsHeld: true }
        );

    public Alarm? Find(string? id) => _state.Find(id);

    public AlarmFacts FactsOf(Alarm alarm) => _state.FactsOf(alarm);

    /// <summary>The first active alarm of a kind on a block, whatever its channel and unit.</summary>
    /// <param name="block">Null for an alarm on the whole asset.</param>
    public Alarm? ActiveOf(AlarmKind kind, string? block)
    {
        foreach (var alarm in _state.OpenOn(block))
        {
            if (alarm.Kind == kind && alarm.Active)
            {
                return alarm;
            }
        }

        return null;
    }

    public List<Alarm> ActiveOn(string block) => _state.OpenOn(block).FindAll(alarm => alarm.Active);

    public Alarm Raise(AlarmKind kind, string? block, string message) =>
        Raise(kind, new AlarmSubject(block), message, new AlarmFacts());

    public Alarm Raise(AlarmKind kind, AlarmSubject subject, string message, AlarmFacts facts)
    {
        _state.RaisedCount++;
        var id = _clock.IdOf("alarm", _state.RaisedCount);
        var alarm = new Alarm(id, kind, _clock.Asset, subject.Block, message, _clock.Now)
        {
            Channel = subject.Channel,
            Unit = subject.Unit,
            Station = subject.Station,
            Shelved = ShelvingOf(kind, subject.Block),
        };

        facts.WaitingSince = _clock.Now;
        if (LatchedPredecessorOf(kind, subject) is { } predecessor)
        {
            // The wait carries over, or a fault that flaps would put its page off for ever.
            if (predecessor.IsWaiting)
            {
                facts.WaitingSince = FactsOf(predecessor).WaitingSince;
            }

            _list.Close(predecessor, AlarmAction.Closed);
        }

        return _list.Add(alarm, facts);
    }

    /// <summary>Decides again on each alarm that has not paged.</summary>
    public void Reconsider() => _list.Reconsider();

    /// <summary>Stops the reminders of alarms that paged before a window opened, and resumes them after it.</summary>
    public void FollowMaintenance() => _list.FollowMaintenance();

    public void Reword(Alarm alarm, string message) => Reword(alarm, message, SubjectOf(alarm));

    public void Reword(Alarm alarm, string message, AlarmSubject subject)
    {
        var reworded = alarm with
        {
            Message = message,
            Block = subject.Block,
            Channel = subject.Channel,
            Unit = subject.Unit,
            Station = subject.Station,
        };
        if (reworded != alarm)
        {
            alarm = reworded with { FirstMessage = alarm.FirstMessage ?? alarm.Message };
            _list.Replace(alarm, AlarmAction.Updated);
        }

        // A shelf is for one block, and a batch can turn out to have another principal.
        SetShelving(alarm, ShelvingOf(alarm.Kind, alarm.Block));
    }

    /// <summary>Notes that an alarm's problem has ended. It does nothing if the alarm is null or not active.</summary>
    public void Clear(Alarm? alarm)
    {
        if (Find(alarm?.Id) is not { Active: true } active)
        {
            return;
        }

        var cleared = active with { ClearedAt = _clock.Now };
        var isWarning = active.Severity == Severity.Warning;
        if (active.IsHeld)
        {
            // Nobody was told of it, so nobody need acknowledge it.
            var paging = active.Paging! with { Outcome = PageOutcome.Withheld };
            _list.Close(cleared with { Paging = paging }, AlarmAction.Cleared);
        }
        else if (active.IsWaiting && (isWarning || active.Paging!.Step == PageStep.Recovering))
        {
            const string reason = "It ended while its page waited.";
            var withheld = active.Paging! with { Outcome = PageOutcome.Withheld, Reason = reason };
            _list.Close(cleared with { Paging = withheld }, AlarmAction.Cleared);
        }
        else if (isWarning || active.Acknowledged is not null)
        {
            _list.Close(cleared, AlarmAction.Cleared);
        }
        else
        {
            Latch(cleared);
        }
    }

    /// <summary>Acknowledges an alarm, and the alarms that are grouped under it.</summary>
    public void Acknowledge(Alarm alarm, Acknowledgement acknowledgement)
    {
        // An operator who acknowledges an alarm of planned work cannot know that it will stay.
        FactsOf(alarm).WasSymptom = alarm.IsHeld;
        var members = _list.MembersOf(alarm);
        foreach (var member in members.Where(member => member.Acknowledged is null))
        {
            // An alarm that a symptom explains is a symptom too.
            if (_state.ChainOf(member).Any(link => link.Paging?.Step == PageStep.Upstream))
            {
                FactsOf(member).WasSymptom = true;
            }
        }

        foreach (var member in members)
        {
            AcknowledgeOne(member.Id, acknowledgement);
        }

        AcknowledgeOne(alarm.Id, acknowledgement);
    }

    /// <param name="shelving">Null to take the alarm off the shelf.</param>
    public void Shelve(AlarmKind kind, string? block, Shelving? shelving)
    {
        _state.Shelves.RemoveAll(shelf => shelf.Kind == kind && shelf.Block == block);
        if (shelving is not null)
        {
            _state.Shelves.Add(new Shelf(kind, block, shelving));
        }

        foreach (var alarm in _state.Open.FindAll(alarm => alarm.Kind == kind && alarm.Block == block))
        {
            SetShelving(alarm, shelving);
        }
    }

    public void ExpireShelves()
    {
        foreach (var shelf in _state.Shelves.FindAll(shelf => shelf.Shelving.Until <= _clock.Now))
        {
            Shelve(shelf.Kind, shelf.Block, shelving: null);
        }
    }

    /// <summary>After an outage of the link, a page for silence waits for as long as the outage lasted.</summary>
    /// <param name="maxGrace">The longest that it waits.</param>
    public void SetLinkDown(bool isDown, TimeSpan maxGrace)
    {
        if (isDown)
        {
            _state.LinkDownSince ??= _clock.Now;
        }
        else if (_state.LinkDownSince is { } since)
        {
            var grace = Times.Shorter(_clock.Now - since, maxGrace);
            _state.LinkGraceUntil = Times.Later(_state.LinkGraceUntil, _clock.Now + grace);
            _state.LinkDownSince = null;
        }

        Reconsider();
    }

    public void EndInput() => _policy.HasInputEnded = true;

    /// <summary>Closes alarms whose subject is gone: a block that left the model, or a removed asset.</summary>
    public void Withdraw(Predicate<Alarm> matches)
    {
        // Members go before their leaders, or they would page when their leader closes.
        var membersFirst = _state.Open.FindAll(matches).OrderBy(alarm => alarm.GroupedUnder is null);
        foreach (var id in membersFirst.Select(alarm => alarm.Id))
        {
            if (Find(id) is { } alarm)
            {
                var action = alarm.Active ? AlarmAction.Cleared : AlarmAction.Closed;
                _list.Close(alarm with { ClearedAt = alarm.ClearedAt ?? _clock.Now }, action);
            }
        }
    }

    private static AlarmSubject SubjectOf(Alarm alarm) => new(alarm.Block, alarm.Channel, alarm.Unit, alarm.Station);

    /// <summary>The latched alarm that a new one replaces. A batch is always a separate problem.</summary>
    private Alarm? LatchedPredecessorOf(AlarmKind kind, AlarmSubject subject)
    {
        if (kind == AlarmKind.FailureBatch)
        {
            return null;
        }

        return _state
            .OpenOn(subject.Block)
            .Find(other => !other.Active && other.Kind == kind && SubjectOf(other) == subject);
    }

    private void Latch(Alarm cleared)
    {
        if (!cleared.IsWaiting)
        {
            FactsOf(cleared).DecideAt = null;
        }

        if (cleared.Paging?.Step == PageStep.Recovering)
        {
            cleared = _list.DecidePaging(cleared);
        }

        _list.Replace(cleared, AlarmAction.Cleared);

        var latchedCount = _state.Open.Count(other => !other.Active);
        if (
            latchedCount > MaxLatchedAlarms
            && _state.Open.Find(other => !other.Active && !other.IsWaiting) is { } oldest
        )
        {
            _list.Close(oldest, AlarmAction.Closed);
        }
    }

    private void AcknowledgeOne(string id, Acknowledgement acknowledgement)
    {
        if (Find(id) is not { Acknowledged: null } alarm)
        {
            return;
        }

        var acknowledged = alarm with { Acknowledged = acknowledgement };
        if (alarm.Active)
        {
            _list.Replace(acknowledged, AlarmAction.Acknowledged);
        }
        else
        {
            _list.Close(acknowledged, AlarmAction.Acknowledged);
        }
    }

    private Shelving? ShelvingOf(AlarmKind kind, string? block) =>
        _state.Shelves.Find(shelf => shelf.Kind == kind && shelf.Block == block)?.Shelving;

    private void SetShelving(Alarm alarm, Shelving? shelving)
    {
        if (alarm.Shelved == shelving)
        {
            return;
        }

        alarm = alarm with { Shelved = shelving };
        if (shelving is not null)
        {
            _list.Replace(alarm, AlarmAction.Shelved);
            return;
        }

        if (!alarm.Active || alarm.Acknowledged is not null)
        {
            _list.Replace(alarm, AlarmAction.Unshelved);
            return;
        }

        // An alarm that paged before it was shelved pages again, because the shelf has stopped its reminders.
        if (alarm.Paging?.Outcome != PageOutcome.Paged)
        {
            alarm = _list.DecidePaging(alarm);
        }

        _list.Replace(alarm, AlarmAction.Unshelved, pages: alarm.Paging!.Outcome == PageOutcome.Paged);
    }
}
