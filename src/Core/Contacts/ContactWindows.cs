using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Contacts;

/// <summary>A time in which an asset can be heard: one contact, or several that overlap.</summary>
/// <param name="IsMissed">Whether all its contacts were missed.</param>
/// <param name="StoredUpTo">The newest timestamp, if they all brought only telemetry from before their starts.</param>
internal readonly record struct ContactWindow(DateTime Start, DateTime End, bool IsMissed, DateTime? StoredUpTo);

/// <summary>The times in which an asset can be heard, and what they mean for silence and for commands.</summary>
internal sealed class ContactWindows
{
    /// <summary>
    /// Silence within a contact is not stale before this. It is longer than a pass in low orbit, whose signal comes late
    /// and goes early, so such a pass is judged only at its end.
    /// </summary>
    public static readonly TimeSpan MinSilenceInContact = TimeSpan.FromMinutes(30);

    /// <summary>In time order. No two overlap.</summary>
    private readonly List<ContactWindow> _all = [];

    /// <param name="contacts">In the order of their starts.</param>
    public ContactWindows(IEnumerable<PlannedContact> contacts)
    {
        foreach (var planned in contacts)
        {
            var isMissed = planned.Outcome == ContactOutcome.Missed;
            var window = new ContactWindow(planned.Contact.Start, planned.Contact.End, isMissed, planned.StoredUpTo);
            if (_all.Count > 0 && window.Start < _all[^1].End)
            {
                _all[^1] = Join(_all[^1], window);
            }
            else
            {
                _all.Add(window);
            }
        }
    }

    /// <summary>The time between the last two windows, which suggests how soon an unplanned one would follow.</summary>
    public TimeSpan LastGap => _all.Count < 2 ? TimeSpan.Zero : _all[^1].Start - _all[^2].End;

    /// <summary>
    /// When a channel goes stale: at the end of the first window that should have brought it, or within a long one. With
    /// no such window, it goes stale as if there were no plan.
    /// </summary>
    /// <param name="skipsMissed">Whether a window that brought nothing at all is passed over.</param>
    public DateTime StaleAt(DateTime lastHeard, TimeSpan staleAfter, bool skipsMissed = false)
    {
        var ordinary = lastHeard + staleAfter;
        var wait = Times.Longer(staleAfter, MinSilenceInContact);
        for (var index = FirstEndingFrom(ordinary); index < _all.Count; index++)
        {
            var window = _all[index];
            if (window.Start <= lastHeard)
            {
                if (lastHeard + wait < window.End)
                {
                    return lastHeard + wait;
                }

                continue;
            }

            var isAsNewAsWhatCame = window.StoredUpTo < ordinary;
            if (!isAsNewAsWhatCame && !(skipsMissed && window.IsMissed))
            {
                return Times.Earlier(window.End, window.Start + wait);
            }
        }

        return _all.Count == 0 ? ordinary : Times.Later(ordinary, _all[^1].End);
    }

    /// <summary>The window that a time lies in, with both its ends.</summary>
    public ContactWindow? At(DateTime time) => FirstFrom(time) is { } window && window.Start <= time ? window : null;

    /// <summary>The window that a time lies in, or else the next.</summary>
    public ContactWindow? FirstFrom(DateTime time) => WindowAt(FirstEndingFrom(time));

    /// <summary>The last window that was over before a time.</summary>
    public ContactWindow? LastBefore(DateTime time) => WindowAt(FirstEndingFrom(time) - 1);

    /// <summary>
    /// Until when a command must be valid: through the next whole window. A window that has begun is enough only if
    /// the command's own validity fits in it, since its last seconds would be no chance.
    /// </summary>
    public DateTime CommandExpiry(DateTime now, TimeSpan validFor)
    {
        var ordinary = now + validFor;
        var index = FirstEndingFrom(now);
        if (WindowAt(index) is not { } first)
        {
            return ordinary;
        }

        if (first.Start >= now)
        {
            return Times.Later(ordinary, first.End);
        }

        return first.End >= ordinary ? ordinary : Times.Later(ordinary, WindowAt(index + 1)?.End ?? ordinary);
    }

    private static ContactWindow Join(ContactWindow first, ContactWindow second)
    {
        DateTime? storedUpTo = null;
        if (first.StoredUpTo is { } one && second.StoredUpTo is { } other)
        {
            storedUpTo = Times.Later(one, other);
        }

        return new(first.Start, Times.Later(first.End, second.End), first.IsMissed && second.IsMissed, storedUpTo);
    }

    private ContactWindow? WindowAt(int index) => index >= 0 && index < _all.Count ? _all[index] : null;

    /// <summary>Finds by bisection the index of the first window that ends at or after a time.</summary>
    private int FirstEndingFrom(DateTime time)
    {
        var low = 0;
        var high = _all.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (_all[middle].End < time)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
