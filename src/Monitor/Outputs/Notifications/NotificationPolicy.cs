using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Decides which notification a receiver gets for a change of an alarm.</summary>
/// <remarks>
/// The engine decides what pages. This class allows for what has happened to the alarm since, and for what the receiver
/// already knows.
/// </remarks>
internal static class NotificationPolicy
{
    /// <summary>This stands for the id of a change that is not stored. Stored ones count from 1.</summary>
    private const long Unstored = 0;

    /// <summary>
    /// Makes the notification for a change that pages. It describes the alarm as it now stands, since the change may
    /// have waited long.
    /// </summary>
    /// <param name="id">The change's id.</param>
    /// <param name="newest">The newest change that <paramref name="present"/> includes.</param>
    public static Notification Page(
        long id,
        AlarmChange change,
        Alarm present,
        long newest,
        NotificationState? earlier,
        DateTime now
    )
    {
        // A critical alarm that came and went in a moment still pages, and is then followed by its end like any other.
        var isPrompt = now - change.Time <= Notification.MaxPromptDelay;
        var isFleeting = present.WantsAttention && !present.Active && isPrompt;
        var pages = isFleeting || (present.WantsAttention && present.Active);
        var type = pages ? NotificationType.Page : NotificationType.Missed;

        var pageNumber = earlier?.PageNumber ?? 1;
        if (pages && earlier is not null)
        {
            pageNumber++;
        }

        var state = new NotificationState(
            Through: isFleeting ? id : newest,
            present.Block,
            PagedAt: now,
            RemindedAt: now,
            Reminders: earlier?.Reminders ?? 0
        )
        {
            PageNumber = pageNumber,
        };
        return new Notification($"{present.Id}-{DisplayText.Name(type)}-{id}", type, change.Time, present, state);
    }

    /// <summary>Makes the page for an alarm that a full disk keeps out of the store.</summary>
    public static Notification PageUnstored(AlarmChange raise, DateTime now) =>
        Page(id: Unstored, raise, raise.Alarm, newest: Unstored, earlier: null, now);

    /// <summary>Whether an earlier page covered this change, or went out for it before it could be stored.</summary>
    public static bool IsKnown(long id, AlarmChange change, NotificationState state)
    {
        var pagedUnstored = change.Alarm.Kind == AlarmKind.DiskFull && state.Through == Unstored;
        return id <= state.Through || (pagedUnstored && change.Pages && change.Time <= state.PagedAt);
    }

    /// <summary>Makes the notification for any other change of a known alarm, or null if it is no news.</summary>
    public static Notification? FollowUp(long id, AlarmChange change, NotificationState state)
    {
        NotificationType? type = change.Action switch
        {
            AlarmAction.Acknowledged => NotificationType.Acknowledged,
            AlarmAction.Cleared => NotificationType.Cleared,
            AlarmAction.Shelved => NotificationType.Shelved,
            AlarmAction.Updated when change.Alarm.Block != state.Block => NotificationType.Updated,
            _ => null,
        };

        if (type is null)
        {
            return null;
        }

        var notificationId = $"{change.Alarm.Id}-{DisplayText.Name(type.Value)}-{id}";
        var next = state with { Block = change.Alarm.Block };
        return new Notification(notificationId, type.Value, change.Time, change.Alarm, next);
    }

    /// <param name="state">Null when the alarm was open before the receiver was added.</param>
    public static Notification Remind(Alarm alarm, NotificationState? state, DateTime now)
    {
        state ??= new NotificationState(Through: 0, alarm.Block, PagedAt: now, RemindedAt: now);
        var next = state with { RemindedAt = now, Reminders = state.Reminders + 1 };
        return new Notification($"{alarm.Id}-reminder-{next.Reminders}", NotificationType.Reminder, now, alarm, next);
    }
}
