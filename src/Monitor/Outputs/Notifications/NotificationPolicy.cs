using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>What a receiver is told, and when. The engine says what pages; this adds what has happened since.</summary>
internal static class NotificationPolicy
{
    /// <summary>In place of a change's id. Stored ones count from 1.</summary>
    private const long Unstored = 0;

    /// <summary>For a change that pages. It tells of the alarm as it now stands, since the change may have waited long.</summary>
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
        var fleeting = present is { WantsAttention: true, Active: false } && now - change.Time <= Notification.Prompt;
        var type =
            fleeting || present is { WantsAttention: true, Active: true }
                ? NotificationType.Page
                : NotificationType.Missed;
        var pagesAgain = earlier is not null && type == NotificationType.Page;
        var told = new NotificationState(fleeting ? id : newest, present.Block, now, now, earlier?.Reminders ?? 0)
        {
            PageNumber = (earlier?.PageNumber ?? 1) + (pagesAgain ? 1 : 0),
        };
        return new Notification($"{present.Id}-{DisplayText.Name(type)}-{id}", type, change.Time, present, told);
    }

    /// <summary>For an alarm that a full disk keeps out of the store.</summary>
    public static Notification PageUnstored(AlarmChange raise, DateTime now) =>
        Page(Unstored, raise, raise.Alarm, Unstored, earlier: null, now);

    /// <summary>Whether an earlier page covered this change, or went out for it before it could be stored.</summary>
    public static bool IsKnown(long id, AlarmChange change, NotificationState told)
    {
        var pagedUnstored = change.Alarm.Kind == AlarmKind.DiskFull && told.Through == Unstored;
        return id <= told.Through || (pagedUnstored && change.Pages && change.Time <= told.PagedAt);
    }

    /// <summary>For any other change of an alarm that the receiver knows. Null when it is no news.</summary>
    public static Notification? FollowUp(long id, AlarmChange change, NotificationState told)
    {
        NotificationType? type = change.Action switch
        {
            AlarmAction.Acknowledged => NotificationType.Acknowledged,
            AlarmAction.Cleared => NotificationType.Cleared,
            AlarmAction.Shelved => NotificationType.Shelved,
            AlarmAction.Updated when change.Alarm.Block != told.Block => NotificationType.Updated,
            _ => null,
        };

        if (type is null)
        {
            return null;
        }

        return new Notification(
            $"{change.Alarm.Id}-{DisplayText.Name(type.Value)}-{id}",
            type.Value,
            change.Time,
            change.Alarm,
            told with
            {
                Block = change.Alarm.Block,
            }
        );
    }

    /// <param name="told">Null when the alarm was open before the receiver was added.</param>
    public static Notification Remind(Alarm alarm, NotificationState? told, DateTime now)
    {
        var next = told is null
            ? new NotificationState(0, alarm.Block, now, now, 1)
            : told with
            {
                RemindedAt = now,
                Reminders = told.Reminders + 1,
            };
        return new Notification($"{alarm.Id}-reminder-{next.Reminders}", NotificationType.Reminder, now, alarm, next);
    }
}
