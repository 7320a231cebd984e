using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Contacts;

/// <summary>The stored plan of one asset's contacts: those ahead, and what became of the last few.</summary>
/// <remarks>
/// A contact is known by its id. One with no id is known by its station and its time, so it takes the place of any such
/// contact that it overlaps. New orbital elements shift a pass by seconds, which must not make two of it.
/// </remarks>
internal sealed class ContactPlan
{
    /// <summary>This is four months of a satellite that is heard on every low orbit.</summary>
    public const int MaxPending = 2000;

    /// <summary>Enough to hold the last contact of each of many stations, and a run of missed ones.</summary>
    private const int MaxPast = 100;

    /// <summary>A cancellation matters only while an older event may still be on its way.</summary>
    private const int MaxCancellations = 100;

    private ContactWindows? _windows;

    /// <summary>In the order of their starts.</summary>
    [JsonPropertyName("contacts")]
    public List<PlannedContact> Contacts { get; set; } = [];

    [JsonPropertyName("cancellations")]
    public List<ContactCancellation> Cancellations { get; set; } = [];

    /// <summary>Whether the plan has changed since advice and commands last followed it.</summary>
    [JsonPropertyName("has_changed")]
    public bool HasChanged { get; set; }

    /// <summary>Whether a contact has been missed since the asset was last heard.</summary>
    [JsonPropertyName("has_missed")]
    public bool HasMissed { get; set; }

    [JsonIgnore]
    public ContactWindows Windows => _windows ??= new ContactWindows(Contacts);

    /// <summary>The contacts that are not over, in the order of their starts.</summary>
    public IEnumerable<Contact> Upcoming(DateTime now) =>
        Contacts.Select(planned => planned.Contact).Where(contact => contact.End > now);

    public bool Contains(Contact contact) => Contacts.Exists(planned => planned.Contact == contact);

    /// <summary>Plans, moves or cancels a contact, unless a newer event has already decided on it.</summary>
    /// <returns>False if the plan was full, and its furthest contact was left out.</returns>
    public bool Apply(BlockEvent report, DateTime now)
    {
        var contact = report.ToContact();
        var earlier = Contacts.FindAll(planned => IsSame(planned.Contact, report.Id, contact));
        var key = report.Id ?? $"{contact!.Station} {contact.Start:O}";
        var isOutdated =
            earlier.Exists(planned => planned.PlannedAt > report.Time)
            || Cancellations.Exists(cancellation => cancellation.Key == key && cancellation.At > report.Time);
        if (isOutdated)
        {
            return true;
        }

        if (!report.Cancelled && earlier is [var same] && same.Contact == contact)
        {
            Contacts[Contacts.IndexOf(same)] = same with { PlannedAt = report.Time };
            return true;
        }

        Contacts.RemoveAll(earlier.Contains);
        NoteChange();
        if (report.Cancelled)
        {
            RememberCancellation(key, report.Time);
            return true;
        }

        return Add(new PlannedContact(contact!, report.Time), now);
    }

    /// <summary>Cancels the contacts that have not begun, other than these and those planned after a time.</summary>
    public void CancelAllBut(IReadOnlySet<Contact> kept, DateTime plannedBy, DateTime now)
    {
        var cancellable = Contacts.FindAll(planned => planned.Contact.Start > now && planned.PlannedAt <= plannedBy);
        foreach (var planned in cancellable.Where(planned => !kept.Contains(planned.Contact)))
        {
            Contacts.Remove(planned);
            NoteChange();
        }
    }

    /// <summary>Records what became of a contact.</summary>
    public void Close(PlannedContact planned, ContactOutcome outcome)
    {
        planned.Outcome = outcome;
        ForgetOldest();
        _windows = null;
    }

    private static bool IsSame(Contact planned, string? id, Contact? contact)
    {
        if (id is not null)
        {
            return planned.Id == id;
        }

        return planned.Id is null && planned.Station == contact!.Station && planned.Overlaps(contact);
    }

    private static bool IsPending(PlannedContact planned) => planned.Outcome == ContactOutcome.Pending;

    /// <summary>Contacts that start together have a fixed order too, so that arrival order does not show.</summary>
    private static bool Precedes(Contact first, Contact second)
    {
        if (first.Start != second.Start)
        {
            return first.Start < second.Start;
        }

        return string.CompareOrdinal(first.Id ?? first.Station, second.Id ?? second.Station) < 0;
    }

    private bool Add(PlannedContact planned, DateTime now)
    {
        Contacts.Insert(Contacts.FindLastIndex(other => Precedes(other.Contact, planned.Contact)) + 1, planned);
        if (planned.Contact.End <= now)
        {
            Close(planned, ContactOutcome.Unwatched);
        }

        if (Contacts.Count <= MaxPending || Contacts.Count(IsPending) <= MaxPending)
        {
            return true;
        }

        Contacts.RemoveAt(Contacts.FindLastIndex(IsPending));
        return false;
    }

    private void ForgetOldest()
    {
        if (Contacts.Count(planned => !IsPending(planned)) > MaxPast)
        {
            Contacts.RemoveAt(Contacts.FindIndex(planned => !IsPending(planned)));
        }
    }

    private void RememberCancellation(string key, DateTime time)
    {
        Cancellations.RemoveAll(cancellation => cancellation.Key == key);
        Cancellations.Add(new ContactCancellation(key, time));
        Cancellations.RemoveRange(0, Math.Max(0, Cancellations.Count - MaxCancellations));
    }

    private void NoteChange()
    {
        HasChanged = true;
        _windows = null;
    }
}
