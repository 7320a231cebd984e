using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Tells one receiver of alarms, in order. Reminders go only when nothing else waits.</summary>
internal sealed class ReceiverOutput : Output
{
    private const int ChangesInBatch = 100;

    // By the index of types, every step would read all alarm changes that there have ever been.
    private const string AlarmChanges = "FROM changes NOT INDEXED WHERE id > $1 AND id <= $2 AND type = 'alarm'";

    private static readonly TimeSpan SearchEvery = TimeSpan.FromMinutes(1);

    private readonly Receiver _receiver;
    private readonly MessageFormat _format;
    private readonly Notifier _notifier;
    private readonly WebhookClient _courier;
    private readonly Dictionary<string, NotificationState> _told;

    /// <summary>The alarms to look at for a reminder.</summary>
    private readonly List<string> _due;
    private DateTime _lookedAt,
        _searchedAt;
    private SendResult? _lastAttempt;
    private int _failures;

    public ReceiverOutput(Receiver receiver, Notifier notifier, LiveService service, ILogger logger)
        : base($"notify/{receiver.Name}", service, logger)
    {
        (_receiver, _notifier, _courier, _told) = (
            receiver,
            notifier,
            new WebhookClient(receiver),
            NotificationState.Load(Reader, receiver.Name)
        );
        _format = MessageFormat.Of(receiver);

        // A receiver that is new, or newly takes a severity, has not heard of what is already open.
        _due = [.. service.Reader.OpenAlarms().Select(alarm => alarm.Id).Union(_told.Keys)];
    }

    protected override TimeSpan Pace => TimeSpan.FromSeconds(1);

    private bool Renews => _format.RenewEvery is not null;

    public override void Dispose()
    {
        _courier.Dispose();
        base.Dispose();
    }

    protected override async Task<bool> StepAsync(CancellationToken stop)
    {
        var now = Service.Reader.Now;
        var newest = Reader.LastChange();
        var changes = AlarmChangesUpTo(newest);
        if (changes.Count > 0)
        {
            await TellAsync(changes, newest, now, stop);
            return true;
        }

        if (newest != Cursor)
        {
            MoveTo(newest);
        }

        await PageUnstoredAsync(now, stop);
        return await RemindAsync(now, stop);
    }

    protected override long Behind(Store store) =>
        store.Number($"SELECT count(*) {AlarmChanges}", Cursor, long.MaxValue) ?? 0;

    protected override TimeSpan? RetryAfter(Exception error) => _lastAttempt?.RetryAfter;

    private List<(long Id, AlarmChange Change)> AlarmChangesUpTo(long newest) =>
        [
            .. Reader.Rows(
                row =>
                    (row.GetInt64(0), (AlarmChange)JsonSerializer.Deserialize<Change>(row.GetString(1), Json.Compact)!),
                $"SELECT id, json {AlarmChanges} ORDER BY id LIMIT {ChangesInBatch}",
                Cursor,
                newest
            ),
        ];

    /// <summary>Sends as many of the changes as fit one request. Nothing is noted as told until the receiver has it.</summary>
    private async Task TellAsync(
        List<(long Id, AlarmChange Change)> changes,
        long newest,
        DateTime now,
        CancellationToken stop
    )
    {
        var notices = new List<Notification>();
        var learnt = new Dictionary<string, NotificationState?>();
        var reached = Cursor;
        foreach (var (id, change) in changes)
        {
            var alarm = change.Alarm;
            var told = learnt.GetValueOrDefault(alarm.Id, _told.GetValueOrDefault(alarm.Id));
            var notice = NoticeOf(id, change, told, newest, now);
            if (notice is not null && !TryAdd(notices, notice))
            {
                break;
            }

            learnt[alarm.Id] = alarm.Open ? notice?.Told ?? told : null;
            reached = id;
        }

        await SendAsync(notices, now, logged: true, stop);
        foreach (var (alarm, told) in learnt.Where(pair => pair.Value != _told.GetValueOrDefault(pair.Key)))
        {
            Note(alarm, told);
        }

        MoveTo(reached);
    }

    /// <returns>Null when the change is no news to this receiver.</returns>
    private Notification? NoticeOf(long id, AlarmChange change, NotificationState? told, long newest, DateTime now)
    {
        if (told is not null && NotificationPolicy.IsKnown(id, change, told))
        {
            return null;
        }

        if (change.Pages && Takes(change.Alarm))
        {
            var present = Present(change.Alarm.Id) ?? change.Alarm with { Open = false };
            return NotificationPolicy.Page(id, change, present, newest, told, now);
        }

        return told is null ? null : NotificationPolicy.FollowUp(id, change, told);
    }

    private async Task PageUnstoredAsync(DateTime now, CancellationToken stop)
    {
        if (UnsentPage() is not { } raise)
        {
            return;
        }

        var notice = NotificationPolicy.PageUnstored(raise, now);
        await SendAsync([notice], now, logged: true, stop);
        Note(raise.Alarm.Id, notice.Told);
    }

    private AlarmChange? UnsentPage()
    {
        if (UnstoredRaise() is { Pages: true } raise && Takes(raise.Alarm) && !_told.ContainsKey(raise.Alarm.Id))
        {
            return raise;
        }

        return null;
    }

    private Alarm? Present(string id) =>
        Service.Reader.UnstoredAlarm is { } unstored && unstored.Id == id ? unstored : Reader.Alarm(id);

    /// <returns>Whether more is waiting.</returns>
    private async Task<bool> RemindAsync(DateTime now, CancellationToken stop)
    {
        if (_due.Count == 0 && (now - _lookedAt).Duration() >= Pace)
        {
            _lookedAt = now;
            _due.AddRange(
                _told
                    .Where(pair => IsDue(pair.Value, now))
                    .OrderBy(pair => pair.Value.RemindedAt)
                    .Select(pair => pair.Key)
            );

            // An earlier version's size limit can have removed a page that was never sent.
            if ((now - _searchedAt).Duration() >= SearchEvery)
            {
                _searchedAt = now;
                _due.AddRange(
                    Service
                        .Reader.OpenAlarms()
                        .Where(alarm => alarm is { Active: true, WantsAttention: true } && Takes(alarm))
                        .Select(alarm => alarm.Id)
                        .Except(_told.Keys)
                );
            }
        }

        var alarms = _due.Take(ChangesInBatch).Select(id => (Id: id, Alarm: Present(id))).ToList();
        if (alarms.Count == 0 || AlarmChangesUpTo(long.MaxValue).Count > 0 || UnsentPage() is not null)
        {
            // What was just read may be news, which goes first.
            return alarms.Count > 0;
        }

        var notices = new List<Notification>();
        var seen = 0;
        foreach (var (id, alarm) in alarms)
        {
            var told = _told.GetValueOrDefault(id);
            var due = told is null || IsDue(told, now);
            if (
                due
                && alarm is { WantsAttention: true }
                && Takes(alarm)
                && (alarm.Active || (told is not null && !Renews))
            )
            {
                if (!TryAdd(notices, NotificationPolicy.Remind(alarm, told, now)))
                {
                    break;
                }
            }
            else if (told is not null && alarm is not { Open: true })
            {
                Note(id, null);
            }
            else if (told is not null && due)
            {
                _told[id] = told with { RemindedAt = now };
            }

            seen++;
        }

        // A renewal pages nobody, so it is worth neither a line of the log nor a write.
        var renewal = Renews && notices.TrueForAll(notice => _told.ContainsKey(notice.Alarm.Id));
        await SendAsync(notices, now, logged: !renewal, stop);
        notices.ForEach(notice => Note(notice.Alarm.Id, notice.Told, stored: !renewal));
        _due.RemoveRange(0, seen);
        return _due.Count > 0;
    }

    /// <summary>
    /// That this receiver is stuck is for the others to say. Once it could hear that, it would be untrue.
    /// </summary>
    private bool Takes(Alarm alarm) =>
        _receiver.Severities.Contains(alarm.Severity) && !(alarm.Kind == AlarmKind.OutputStuck && alarm.Block == Name);

    /// <summary>A clock that was set back must not put reminders off.</summary>
    private bool IsDue(NotificationState told, DateTime now) =>
        (now - told.RemindedAt).Duration() >= (_format.RenewEvery ?? _receiver.RemindEvery);

    private bool TryAdd(List<Notification> notices, Notification notice)
    {
        var fits = notices.Count == 0 || _format.Joins(notices, notice);
        notices.AddRange(fits ? [notice] : []);
        return fits;
    }

    private void Note(string alarm, NotificationState? told, bool stored = true)
    {
        if (told is null)
        {
            _told.Remove(alarm);
        }
        else
        {
            _told[alarm] = told;
        }

        if (stored)
        {
            var setting = NotificationState.SettingOf(_receiver.Name, alarm);
            Service.WriteLoop.WriteSoon(setting, store => NotificationState.Save(store, setting, told));
        }
    }

    /// <param name="logged">Whether success goes into the delivery log. Of a run of failures, the 1st, 2nd, 4th and so on do.</param>
    /// <exception cref="IOException">Try again.</exception>
    private async Task SendAsync(List<Notification> notices, DateTime now, bool logged, CancellationToken stop)
    {
        if (notices.Count == 0)
        {
            return;
        }

        var console = await _notifier.Console.WaitAsync(stop);
        var wanted = notices
            .Where(notice => notice.Alarm.WantsAttention)
            .Select(notice => notice.Alarm.Asset)
            .Distinct()
            .ToList();
        var statuses = Service.Reader.StatusOf(wanted).ToDictionary(status => status.Id);
        var body = _format.Body(
            notices.ConvertAll(notice =>
                notice with
                {
                    Status = notice.Alarm.WantsAttention ? statuses.GetValueOrDefault(notice.Alarm.Asset) : null,
                    Link = new Uri(console, notice.ConsolePath),
                }
            ),
            now
        );

        var attempt = _lastAttempt = await _courier.PostAsync(body, stop);
        var number = _failures + 1;
        _failures = attempt.Result == DeliveryResult.Failed ? number : 0;
        var entries = attempt.Result switch
        {
            DeliveryResult.Failed => int.IsPow2(number) ? notices[..1] : [],
            _ when logged => notices,
            DeliveryResult.Delivered when number == 1 => [],
            _ => notices[..1],
        };
        entries.ForEach(notice => _notifier.Log(_receiver, notice, attempt, number));
        CountRefused(attempt.Result == DeliveryResult.Refused ? notices.Count : 0, notices.Count, attempt.Cause);
        if (attempt.Result == DeliveryResult.Failed)
        {
            throw new IOException(attempt.Cause);
        }
    }
}
