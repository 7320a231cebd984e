using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Alertmanager's API v2. An alert fires until its alarm clears, or is acknowledged or shelved: Alertmanager would go on paging otherwise.</summary>
internal sealed class AlertmanagerFormat : MessageFormat
{
    private const string Route = "/api/v2/alerts";
    private const int MaxInRequest = 100;

    /// <summary>The watchdog alert outlives two heartbeats that are lost or late.</summary>
    private const int WatchdogLifeInBeats = 3;

    /// <summary>Alertmanager tells nobody of an alert that ends before its group is next sent, which by default can take 5 minutes.</summary>
    private static readonly TimeSpan MinUnseen = TimeSpan.FromMinutes(6);

    public override TimeSpan? RenewEvery => TimeSpan.FromSeconds(30);

    public override Uri AddressOf(Uri url)
    {
        if (url.AbsolutePath.EndsWith(Route, StringComparison.Ordinal))
        {
            return url;
        }

        return new UriBuilder(url) { Path = url.AbsolutePath.TrimEnd('/') + Route }.Uri;
    }

    public override bool Joins(IReadOnlyList<Notification> notices, Notification next) =>
        notices.Count < MaxInRequest && notices.All(notice => notice.Alarm.Id != next.Alarm.Id);

    public override object Body(IReadOnlyList<Notification> notices, DateTime now) =>
        notices.SelectMany(notice => AlertsOf(notice, now)).ToList();

    /// <summary>An alert that always fires, and ends by itself when it is no longer sent.</summary>
    public override object HeartbeatBody(string receiver, TimeSpan every, DateTime now)
    {
        var labels = Present<string>(
            ("alertname", "watchdog"),
            ("service", "sparewatch"),
            ("severity", "none"),
            ("heartbeat", receiver)
        );
        var annotations = Present<string>(("summary", "Sparewatch works. When this alert ends, it no longer does."));
        var alert = Present<object>(
            ("labels", labels),
            ("annotations", annotations),
            ("startsAt", now),
            ("endsAt", now + (every * WatchdogLifeInBeats))
        );
        return new[] { alert };
    }

    /// <summary>
    /// Alertmanager does not notify again of labels that it has just notified of. So a further page of an alarm is a
    /// new alert, which ends the one before it.
    /// </summary>
    private static IEnumerable<Dictionary<string, object>> AlertsOf(Notification notice, DateTime now)
    {
        var page = notice.Told.PageNumber;
        if (notice.Type == NotificationType.Page && page > 1)
        {
            yield return AlertOf(notice, page - 1, endsAt: notice.Time, now);
        }

        yield return AlertOf(notice, page, EndOf(notice), now);
    }

    private static Dictionary<string, object> AlertOf(Notification notice, int page, DateTime? endsAt, DateTime now)
    {
        var alarm = notice.Alarm;
        var status = notice.Status;

        // Labels are the alert's identity, so they leave out a batch's principal, which can change.
        var labels = Present<string>(
            ("alertname", DisplayText.Name(alarm.Kind)),
            ("service", "sparewatch"),
            ("severity", DisplayText.Name(alarm.Severity)),
            ("asset", alarm.Asset),
            ("block", alarm.Kind == AlarmKind.FailureBatch ? null : alarm.Block),
            ("alarm", alarm.Id),
            ("page", page > 1 ? page.ToString(CultureInfo.InvariantCulture) : null)
        );
        var lines = notice.Lines(now);
        var annotations = Present<string>(
            ("summary", lines[0]),
            ("description", string.Join('\n', lines.Skip(1))),
            ("block", alarm.Block),
            ("asset_service", status is null ? null : DisplayText.Name(status.Service)),
            ("failure_probability_now", Figure(status?.FailureProbability.Now)),
            ("failure_probability_horizon", Figure(status?.FailureProbability.Horizon)),
            ("interruption_probability_now", Figure(status?.InterruptionProbability.Now)),
            ("interruption_probability_lead_time", Figure(status?.InterruptionProbability.LeadTime))
        );
        return Present<object>(
            ("labels", labels),
            ("annotations", annotations),
            ("startsAt", alarm.RaisedAt),
            ("endsAt", endsAt),
            ("generatorURL", notice.Link?.AbsoluteUri)
        );
    }

    /// <summary>A firing alert has none, so that Alertmanager times it by its own clock.</summary>
    private static DateTime? EndOf(Notification notice) =>
        notice.Alarm switch
        {
            { WantsAttention: true, ClearedAt: null } => null,
            { WantsAttention: true, ClearedAt: { } cleared } => new[]
            {
                cleared,
                notice.Told.PagedAt + MinUnseen,
            }.Max(),
            var alarm => new[] { alarm.RaisedAt, alarm.ClearedAt, alarm.Acknowledged?.At, alarm.Shelved?.At }.Max(),
        };

    private static string? Figure(double? probability) => probability is { } known ? DisplayText.Number(known) : null;

    private static Dictionary<string, T> Present<T>(params (string Name, T? Value)[] fields)
        where T : class =>
        fields.Where(field => field.Value is not (null or "")).ToDictionary(field => field.Name, field => field.Value!);
}
