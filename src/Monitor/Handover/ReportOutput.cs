using System.Net;
using MimeKit;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Outputs.Notifications.Mail;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Handover;

/// <summary>Mails one receiver a handover report at each of its times of day.</summary>
/// <remarks>
/// It stores the end of the last report, and the next one reaches back to that. So a restart repeats no report, and the
/// reports that fell due during an outage become one that covers all of it.
/// </remarks>
internal sealed class ReportOutput : DeliveringOutput
{
    /// <summary>A report takes work to make, so attempts that follow within this time send the same one.</summary>
    private static readonly TimeSpan MaxDraftAge = TimeSpan.FromMinutes(5);

    /// <summary>
    /// A last report that lies this far ahead was sent under a wrong clock, and must not hold back the next.
    /// </summary>
    private static readonly TimeSpan MaxClockSetback = TimeSpan.FromHours(1);

    private readonly Receiver _receiver;
    private readonly DailySchedule _schedule;
    private readonly Notifier _notifier;
    private readonly MonitorReader _fleet;
    private readonly MailComposer _composer;
    private readonly MailClient _client;
    private readonly AttemptCounter _attempts = new();
    private DateTime _reportedUntil;
    private Draft? _draft;

    public ReportOutput(
        Receiver receiver,
        DailySchedule schedule,
        Notifier notifier,
        ShardService service,
        LiveService live,
        ILogger<ReportOutput> logger
    )
        : base($"report/{receiver.Name}", service, logger)
    {
        _receiver = receiver;
        _schedule = schedule;
        _notifier = notifier;
        _fleet = live.Reader;
        _composer = new MailComposer(receiver.Name, receiver.Mail!);
        _client = new MailClient(receiver.Mail!);

        // A new receiver waits for its first time of day.
        var stored = (long?)Store.Setting(ReportedUntilSetting);
        SetReportedUntil(stored is { } ticks ? new DateTime(ticks, DateTimeKind.Utc) : service.Reader.Now);
    }

    protected override TimeSpan PollInterval => TimeSpan.FromSeconds(1);

    private string ReportedUntilSetting => $"reported/{_receiver.Name}";

    protected override long CountBacklog(Store store) => 0;

    protected override async Task<bool> StepAsync(CancellationToken stop)
    {
        // It sends no changes, so its cursor must not hold retention back.
        var newest = Store.LastChange();
        if (newest != Cursor)
        {
            MoveCursorTo(newest);
        }

        var now = Service.Reader.Now;
        if (_reportedUntil - now > MaxClockSetback)
        {
            SetReportedUntil(now);
        }

        var due = _schedule.LastAtOrBefore(now);
        if (due > _reportedUntil)
        {
            await SendAsync(due, now, stop);
        }

        return false;
    }

    private async Task SendAsync(DateTime due, DateTime now, CancellationToken stop)
    {
        var id = $"report-{DisplayText.Iso(due)}";
        if (_draft is null || _draft.End < due || (now - _draft.End).Duration() > MaxDraftAge)
        {
            _draft = await MakeDraftAsync(id, due, stop);
        }

        var attempt = await _client.SendAsync(_draft.Message, stop);
        var number = _attempts.Count(attempt.Result);
        if (attempt.Result != DeliveryResult.Failed || AttemptCounter.IsLoggedFailure(number))
        {
            _notifier.RecordReport(_receiver, id, attempt, number);
        }

        Conclude(attempt, items: 1);
        SetReportedUntil(Times.Later(due, _draft.End));
        _draft = null;
    }

    private async Task<Draft> MakeDraftAsync(string id, DateTime due, CancellationToken stop)
    {
        var console = await _notifier.ConsoleAddress.WaitAsync(stop);
        var from = Times.Earlier(_reportedUntil, _schedule.LastBefore(due));
        var report = new HandoverReport(_fleet, from, ReportSource.Live);
        var body = await ReportMail.BodyOfAsync(report, console);

        // Two monitors may report to one inbox at one time, and a reader drops a message whose id it has seen.
        // The nodes of a cluster are one monitor.
        var monitor = Service.Settings.Cluster is null
            ? $"{Dns.GetHostName()} {Path.GetFullPath(Service.Settings.Folder)}"
            : Service.Settings.Broker!.ClientId;
        var key = $"{id} {monitor}";
        return new Draft(_composer.Compose(key, ReportMail.SubjectOf(report), body, report.To), report.To);
    }

    private void SetReportedUntil(DateTime time)
    {
        _reportedUntil = time;
        Service.WriteLoop.WriteSoon(new SettingWrite(ReportedUntilSetting, Number: time.Ticks));
    }

    /// <param name="End">The end of the report's period.</param>
    private sealed record Draft(MimeMessage Message, DateTime End);
}
