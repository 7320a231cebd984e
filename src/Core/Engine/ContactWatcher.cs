using Sparewatch.Core.Alarms;
using Sparewatch.Core.Contacts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Judges each contact when it is over, and has advice and commands follow the plan.</summary>
/// <remarks>
/// A contact is heard if any input arrived in it, whatever that input's timestamp. Input does not say which station it
/// came by, so contacts that overlap are judged together, at the end of the later one.
/// </remarks>
internal sealed class ContactWatcher(AssetEngine asset)
{
    /// <summary>In a file, data that runs up to this near a contact is taken to have been dumped in it.</summary>
    private static readonly TimeSpan MaxGapBeforeDump = TimeSpan.FromHours(1);

    private readonly AssetState _state = asset.State;

    /// <summary>Set in a replay of files, which does not know when its input arrived.</summary>
    public bool LacksArrivalTimes { get; set; }

    private DateTime? LastHeardAt => _state.LastDataTime is null ? null : _state.LastInputAt;

    /// <summary>Runs before each check for stale data, which depends on what became of the contacts.</summary>
    /// <returns>When it must run again.</returns>
    public DateTime Check()
    {
        if (_state.Contacts is not { } plan)
        {
            return DateTime.MaxValue;
        }

        var nextDue = JudgeEnded(plan);
        MissedContactAlarm.Review(plan, LastHeardAt, asset.Alarms);
        if (plan.HasChanged)
        {
            plan.HasChanged = false;
            FollowChange(plan);
        }

        return nextDue;
    }

    /// <summary>Notes how much of each contact an outage of the monitor's link has taken. Call it at its end.</summary>
    public void NoteLinkRestored()
    {
        foreach (var planned in _state.Contacts?.Contacts.Where(IsPending) ?? [])
        {
            planned.LinkDownFor += PresentOutageIn(planned.Contact);
        }
    }

    private static bool IsPending(PlannedContact planned) => planned.Outcome == ContactOutcome.Pending;

    /// <summary>The contact, widened by those that overlap it.</summary>
    private static Contact SpanOf(Contact contact, ContactPlan plan)
    {
        var overlapping = plan
            .Contacts.Select(planned => planned.Contact)
            .TakeWhile(other => other.Start < contact.End)
            .Where(contact.Overlaps)
            .Append(contact)
            .ToList();
        return new Contact(overlapping.Min(other => other.Start), overlapping.Max(other => other.End));
    }

    private DateTime JudgeEnded(ContactPlan plan)
    {
        var nextDue = DateTime.MaxValue;
        var ended = new List<(PlannedContact Planned, Contact Span)>();
        foreach (var planned in plan.Contacts.Where(IsPending).TakeWhile(each => each.Contact.Start < nextDue))
        {
            var span = SpanOf(planned.Contact, plan);
            if (span.End <= _state.Now)
            {
                ended.Add((planned, span));
            }
            else
            {
                nextDue = Times.Earlier(nextDue, span.End);
            }
        }

        foreach (var (planned, span) in ended)
        {
            Judge(planned, span, plan);
        }

        return nextDue;
    }

    private void Judge(PlannedContact planned, Contact span, ContactPlan plan)
    {
        var isHeard = LastHeardAt >= span.Start || SeemsDumpedIn(span, plan);
        if (isHeard && _state.LastDataTime < span.Start)
        {
            planned.StoredUpTo = _state.LastDataTime;
        }

        planned.LinkDownFor += PresentOutageIn(planned.Contact);
        plan.Close(planned, isHeard ? ContactOutcome.Heard : ContactOutcome.Missed);

        // Advice must stop naming a contact that is over.
        _state.AssessAt = _state.Now;
    }

    /// <summary>Whether a file's data leads up to a contact, and is not just the tail of the one before.</summary>
    private bool SeemsDumpedIn(Contact span, ContactPlan plan)
    {
        if (!LacksArrivalTimes || LastHeardAt is not { } heardAt)
        {
            return false;
        }

        var gap = span.Start - heardAt;
        var belongsToPrevious = heardAt - plan.Windows.LastBefore(span.Start.AddTicks(1))?.End <= gap;
        return gap < MaxGapBeforeDump && !belongsToPrevious;
    }

    private TimeSpan PresentOutageIn(Contact contact)
    {
        if (_state.Alarms.LinkDownSince is not { } since)
        {
            return TimeSpan.Zero;
        }

        var overlap = Times.Earlier(_state.Now, contact.End) - Times.Later(since, contact.Start);
        return Times.Longer(overlap, TimeSpan.Zero);
    }

    private void FollowChange(ContactPlan plan)
    {
        var now = _state.Now;
        var next = plan.Windows.FirstFrom(now);
        foreach (var block in asset.Blocks)
        {
            // The switch may be due sooner or later, by its contact.
            if (block.Forecaster.Advice.SwitchBy is not null)
            {
                block.Forecaster.Update(now);
            }

            // A command that would lapse before the end of its contact is issued anew.
            if (next?.Start > now && block.State.Command?.Expires < next.Value.End)
            {
                block.State.Command = null;
            }
        }

        _state.AssessAt = now;
    }
}
