using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Works out one receiver's pages, follow-ups and reminders, in the order of the alarms' changes.</summary>
/// <remarks>
/// It keeps a <see cref="NotificationState"/> for each open alarm that the receiver knows, and updates it only after
/// the receiver has taken the request. Each step sends stored changes if there are any. Only when there are none does
/// it send the page for a full disk, which cannot be stored, and then reminders.
/// </remarks>
internal sealed class ReceiverOutput : DeliveringOutput
{
    /// <summary>One step looks at this many changes or reminders. No format takes more in one request.</summary>
    private const int MaxItemsInStep = 100;

    // With the index of types, every step would read all the alarm changes that there have ever been.
    private const string FromAlarmChanges = "FROM changes NOT INDEXED WHERE id > $1 AND id <= $2 AND type = 'alarm'";

    /// <summary>The search for unsent pages reads every open alarm, so it runs only this often.</summary>
    private static readonly TimeSpan SearchInterval = TimeSpan.FromMinutes(1);

    private readonly Receiver _receiver;
    private readonly NotificationSender _sender;
    private readonly StationOutages _outages;

    /// <summary>What the receiver knows, by the alarm's id.</summary>
    private readonly Dictionary<string, NotificationState> _states;

    /// <summary>The ids of the alarms that may need a reminder.</summary>
    private readonly List<string> _reminderQueue;
    private DateTime _queueFilledAt;
    private DateTime _searchedAt;
    private SendResult? _lastAttempt;

    public ReceiverOutput(
        Receiver receiver,
        Notifier notifier,
        FleetOutages outages,
        ShardService service,
        ILogger<ReceiverOutput> logger
    )
        : base($"notify/{receiver.Name}", service, logger)
    {
        _receiver = receiver;
        _outages = outages.Of(receiver.Name);
        _sender = new NotificationSender(receiver, notifier, service.Reader, logger);
        _states = NotificationState.Load(Store, receiver.Name);

        // A receiver that is new, or newly takes a severity, has not heard of what is already open.
        _reminderQueue = [.. service.Reader.OpenAlarms().Select(alarm => alarm.Id).Union(_states.Keys)];
    }

    /// <summary>A change wakes the output at once, and reminders need no finer timing than this.</summary>
    protected override TimeSpan PollInterval => TimeSpan.FromSeconds(1);

    private bool NeedsRenewals => _sender.Transport.RenewalInterval is not null;

    public override void Dispose()
    {
        _sender.Dispose();
        base.Dispose();
    }

    protected override async Task<bool> StepAsync(CancellationToken stop)
    {
        var now = Service.Reader.Now;
        var newest = Store.LastChange();
        var changes = AlarmChangesUpTo(newest);
        if (changes.Count > 0)
        {
            await SendChangesAsync(changes, newest, now, stop);
            return true;
        }

        if (newest != Cursor)
        {
            MoveCursorTo(newest);
        }

        await PageUnstoredAsync(now, stop);
        return await RemindAsync(now, stop);
    }

    protected override long CountBacklog(Store store) =>
        store.Number($"SELECT count(*) {FromAlarmChanges}", Cursor, long.MaxValue) ?? 0;

    protected override TimeSpan? RetryAfter(Exception error) => _lastAttempt?.RetryAfter;

    private List<StoredAlarmChange> AlarmChangesUpTo(long newest)
    {
        var changes = Store.Rows(
            row => new StoredAlarmChange(row.GetInt64(0), ParseAlarmChange(row.GetString(1))),
            $"SELECT id, json {FromAlarmChanges} ORDER BY id LIMIT {MaxItemsInStep}",
            Cursor,
            newest
        );
        return [.. changes];
    }

    private static AlarmChange ParseAlarmChange(string json) =>
        (AlarmChange)JsonSerializer.Deserialize<Change>(json, Json.Compact)!;

    /// <summary>Sends as many of the changes as fit one request, and only then updates the states.</summary>
    private async Task SendChangesAsync(
        List<StoredAlarmChange> changes,
        long newest,
        DateTime now,
        CancellationToken stop
    )
    {
        var notifications = new List<Notification>();
        var nextStates = new Dictionary<string, NotificationState?>();
        var lastHandled = Cursor;
        foreach (var (id, change) in changes)
        {
            if (WasSentBeforeSplit(id))
            {
                lastHandled = id;
                continue;
            }

            var alarm = change.Alarm;
            var state = nextStates.GetValueOrDefault(alarm.Id, _states.GetValueOrDefault(alarm.Id));
            var notification = NotificationOf(id, change, state, newest, now);
            if (notification is not null && !TryAdd(notifications, notification))
            {
                break;
            }

            var nextState = notification?.StateAfter ?? state;
            nextStates[alarm.Id] = alarm.Open ? nextState : null;
            lastHandled = id;
        }

        await SendAsync(notifications, now, recordsSuccess: true, stop);
        foreach (var (alarm, state) in nextStates.Where(pair => pair.Value != _states.GetValueOrDefault(pair.Key)))
        {
            SetState(alarm, state);
        }

        MoveCursorTo(lastHandled);
    }

    /// <returns>Null when the change is no news to this receiver.</returns>
    private Notification? NotificationOf(
        long id,
        AlarmChange change,
        NotificationState? state,
        long newest,
        DateTime now
    )
    {
        if (state is not null && NotificationPolicy.IsKnown(id, change, state))
        {
            return null;
        }

        if (change.Pages && Takes(change.Alarm) && (state is not null || _outages.Admit(change.Alarm, now)))
        {
            var present = FindAlarm(change.Alarm.Id) ?? change.Alarm with { Open = false };
            return NotificationPolicy.Page(id, change, present, newest, state, now) with
            {
                Remark = _outages.RemarkOn(present),
            };
        }

        return state is null ? null : NotificationPolicy.FollowUp(id, change, state);
    }

    private async Task PageUnstoredAsync(DateTime now, CancellationToken stop)
    {
        if (UnsentPage() is not { } raise)
        {
            return;
        }

        var notification = NotificationPolicy.PageUnstored(raise, now);
        await SendAsync([notification], now, recordsSuccess: true, stop);
        SetState(raise.Alarm.Id, notification.StateAfter);
    }

    private AlarmChange? UnsentPage()
    {
        if (UnstoredRaise() is { Pages: true } raise && Takes(raise.Alarm) && !_states.ContainsKey(raise.Alarm.Id))
        {
            return raise;
        }

        return null;
    }

    /// <summary>Finds an alarm as it now stands, whether or not it could be stored.</summary>
    private Alarm? FindAlarm(string id)
    {
        var unstored = Service.Reader.UnstoredAlarm;
        return unstored?.Id == id ? unstored : Store.Alarm(id);
    }

    /// <returns>Whether more is waiting.</returns>
    private async Task<bool> RemindAsync(DateTime now, CancellationToken stop)
    {
        if (_reminderQueue.Count == 0 && (now - _queueFilledAt).Duration() >= PollInterval)
        {
            FillReminderQueue(now);
        }

        var alarms = _reminderQueue.Take(MaxItemsInStep).Select(id => (Id: id, Alarm: FindAlarm(id))).ToList();
        if (alarms.Count == 0)
        {
            return false;
        }

        // The alarms that were just read may hold a change that has not been sent, and that goes first.
        if (AlarmChangesUpTo(long.MaxValue).Count > 0 || UnsentPage() is not null)
        {
            return true;
        }

        var reminders = new List<Notification>();
        var handled = 0;
        foreach (var (id, alarm) in alarms)
        {
            var state = _states.GetValueOrDefault(id);
            if (alarm is not null && NeedsReminder(alarm, state, now))
            {
                var reminder = NotificationPolicy.Remind(alarm, state, now) with { Remark = _outages.RemarkOn(alarm) };
                if (!TryAdd(reminders, reminder))
                {
                    break;
                }
            }
            else if (state is not null)
            {
                SkipReminder(id, alarm, state, now);
            }

            handled++;
        }

        await SendRemindersAsync(reminders, now, stop);
        _reminderQueue.RemoveRange(0, handled);
        return _reminderQueue.Count > 0;
    }

    private void FillReminderQueue(DateTime now)
    {
        _queueFilledAt = now;
        var due = _states.Where(pair => IsDue(pair.Value, now)).OrderBy(pair => pair.Value.RemindedAt);
        _reminderQueue.AddRange(due.Select(pair => pair.Key));

        // An earlier version's size limit can have removed a page that was never sent.
        if ((now - _searchedAt).Duration() >= SearchInterval)
        {
            _searchedAt = now;
            var paging = Service
                .Reader.OpenAlarms()
                .Where(alarm => alarm.Active && alarm.WantsAttention && Takes(alarm));
            _reminderQueue.AddRange(paging.Select(alarm => alarm.Id).Except(_states.Keys));
        }
    }

    /// <param name="state">Null when the receiver has not heard of the alarm.</param>
    private bool NeedsReminder(Alarm alarm, NotificationState? state, DateTime now)
    {
        if (!alarm.WantsAttention || !Takes(alarm))
        {
            return false;
        }

        if (state is null)
        {
            return alarm.Active && _outages.Admit(alarm, now);
        }

        // An alarm that has ended still waits to be acknowledged, but its alert must not be renewed.
        return IsDue(state, now) && (alarm.Active || !NeedsRenewals);
    }

    /// <summary>Forgets an alarm that has closed, and puts off the reminder for any other by one interval.</summary>
    private void SkipReminder(string id, Alarm? alarm, NotificationState state, DateTime now)
    {
        if (alarm is not { Open: true })
        {
            SetState(id, state: null);
        }
        else if (IsDue(state, now))
        {
            _states[id] = state with { RemindedAt = now };
        }
    }

    private async Task SendRemindersAsync(List<Notification> reminders, DateTime now, CancellationToken stop)
    {
        // A renewal pages nobody, so it is worth neither an entry in the delivery log nor a write.
        var isRenewal = NeedsRenewals && reminders.TrueForAll(reminder => _states.ContainsKey(reminder.Alarm.Id));
        await SendAsync(reminders, now, recordsSuccess: !isRenewal, stop);
        foreach (var reminder in reminders)
        {
            SetState(reminder.Alarm.Id, reminder.StateAfter, isStored: !isRenewal);
        }
    }

    /// <summary>
    /// Whether the receiver takes this alarm. It never takes the alarm that it is itself stuck, which would be untrue
    /// by the time that it arrived.
    /// </summary>
    private bool Takes(Alarm alarm) =>
        _receiver.Severities.Contains(alarm.Severity) && !(alarm.Kind == AlarmKind.OutputStuck && alarm.Block == Name);

    /// <summary>A clock that was set back must not put reminders off.</summary>
    private bool IsDue(NotificationState state, DateTime now) =>
        (now - state.RemindedAt).Duration() >= (_sender.Transport.RenewalInterval ?? _receiver.RemindEvery);

    private bool TryAdd(List<Notification> notifications, Notification notification)
    {
        var fits = notifications.Count == 0 || _sender.Transport.CanSendTogether(notifications, notification);
        if (fits)
        {
            notifications.Add(notification);
        }

        return fits;
    }

    /// <param name="state">Null forgets the alarm.</param>
    private void SetState(string alarm, NotificationState? state, bool isStored = true)
    {
        if (state is null)
        {
            _states.Remove(alarm);
        }
        else
        {
            _states[alarm] = state;
        }

        if (isStored)
        {
            Service.WriteLoop.WriteSoon(NotificationState.WriteOf(_receiver.Name, alarm, state));
        }
    }

    /// <param name="recordsSuccess">Whether a success at the first attempt goes into the delivery log.</param>
    /// <exception cref="IOException">The request failed, and should be tried again.</exception>
    private async Task SendAsync(
        List<Notification> notifications,
        DateTime now,
        bool recordsSuccess,
        CancellationToken stop
    )
    {
        if (notifications.Count == 0)
        {
            return;
        }

        var attempt = await _sender.SendAsync(notifications, now, recordsSuccess, stop);
        _lastAttempt = attempt;
        Conclude(attempt, notifications.Count);
    }

    private readonly record struct StoredAlarmChange(long Id, AlarmChange Change);
}
