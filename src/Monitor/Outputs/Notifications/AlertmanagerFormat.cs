using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Formats notifications as alerts for Alertmanager's API v2.</summary>
/// <remarks>
/// An alert fires until its alarm clears, or is acknowledged or shelved. Alertmanager would go on paging otherwise.
/// </remarks>
internal sealed class AlertmanagerFormat : MessageFormat
{
    private const string Route = "/api/v2/alerts";

    /// <summary>This bounds the size of one request.</summary>
    private const int MaxNotificationsInRequest = 100;

    /// <summary>The watchdog alert outlives two heartbeats that are lost or late.</summary>
    private const int WatchdogLifeInHeartbeats = 3;

    /// <summary>
    /// Alertmanager tells nobody of an alert that ends before its group is next sent, which by default can take 5
    /// minutes. So an alert that nobody has acknowledged fires for at least this long.
    /// </summary>
    private static readonly TimeSpan MinFiringTime = TimeSpan.FromMinutes(6);

    /// <summary>This is well within Alertmanager's resolve_timeout, which is 5 minutes by default.</summary>
    private static readonly TimeSpan AlertRenewalInterval = TimeSpan.FromSeconds(30);

    public override TimeSpan? RenewalInterval => AlertRenewalInterval;

    public override Uri AddressOf(Uri url)
    {
        if (url.AbsolutePath.EndsWith(Route, StringComparison.Ordinal))
        {
            return url;
        }

        return new UriBuilder(url) { Path = url.AbsolutePath.TrimEnd('/') + Route }.Uri;
    }

    public override bool CanShareRequest(IReadOnlyList<Notification> notifications, Notification next) =>
        notifications.Count < MaxNotificationsInRequest
        && notifications.All(notification => notification.Alarm.Id != next.Alarm.Id);

    public override object Body(IReadOnlyList<Notification> notifications, DateTime now) =>
        notifications.SelectMany(notification => AlertsOf(notification, now)).ToList();

    /// <summary>Makes a watchdog alert, which always fires, and ends by itself when it is no longer sent.</summary>
    public override object HeartbeatBody(string receiver, TimeSpan every, DateTime now)
    {
        var labels = WithoutEmpty<string>(
            ("alertname", "watchdog"),
            ("service", "sparewatch"),
            ("severity", "none"),
            ("heartbeat", receiver)
        );
        var annotations = WithoutEmpty<string>(
            ("summary", "Sparewatch works. When this alert ends, it no longer does.")
        );
        var alert = WithoutEmpty<object>(
            ("labels", labels),
            ("annotations", annotations),
            ("startsAt", now),
            ("endsAt", now + (every * WatchdogLifeInHeartbeats))
        );
        return new[] { alert };
    }

    /// <summary>
    /// Alertmanager does not notify again of labels that it has just notified of. So a further page of an alarm is a
    /// new alert, which ends the one before it.
    /// </summary>
    private static IEnumerable<Dictionary<string, object>> AlertsOf(Notification notification, DateTime now)
    {
        var page = notification.StateAfter.PageNumber;
        if (notification.Type == NotificationType.Page && page > 1)
        {
            yield return AlertOf(notification, page - 1, endsAt: notification.Time, now);
        }

        yield return AlertOf(notification, page, EndOf(notification), now);
    }

    private static Dictionary<string, object> AlertOf(
        Notification notification,
        int page,
        DateTime? endsAt,
        DateTime now
    )
    {
        var alarm = notification.Alarm;
        var status = notification.Status;

        // Labels are the alert's identity, so they leave out a batch's principal, which can change.
        var labels = WithoutEmpty<string>(
            ("alertname", DisplayText.Name(alarm.Kind)),
            ("service", "sparewatch"),
            ("severity", DisplayText.Name(alarm.Severity)),
            ("asset", alarm.Asset),
            ("block", alarm.Kind == AlarmKind.FailureBatch ? null : alarm.Block),
            ("alarm", alarm.Id),
            ("page", page > 1 ? page.ToString(CultureInfo.InvariantCulture) : null)
        );
        var lines = notification.Lines(now);
        var annotations = WithoutEmpty<string>(
            ("summary", lines[0]),
            ("description", string.Join('\n', lines.Skip(1))),
            ("block", alarm.Block),
            ("asset_service", status is null ? null : DisplayText.Name(status.Service)),
            ("failure_probability_now", FormatProbability(status?.FailureProbability.Now)),
            ("failure_probability_horizon", FormatProbability(status?.FailureProbability.Horizon)),
            ("interruption_probability_now", FormatProbability(status?.InterruptionProbability.Now)),
            ("interruption_probability_lead_time", FormatProbability(status?.InterruptionProbability.LeadTime))
        );
        return WithoutEmpty<object>(
            ("labels", labels),
            ("annotations", annotations),
            ("startsAt", alarm.RaisedAt),
            ("endsAt", endsAt),
            ("generatorURL", notification.Link?.AbsoluteUri)
        );
    }

    /// <summary>A firing alert has no end, so that Alertmanager times it by its own clock.</summary>
    private static DateTime? EndOf(Notification notification)
    {
        var alarm = notification.Alarm;
        if (!alarm.WantsAttention)
        {
            DateTime?[] times = [alarm.RaisedAt, alarm.ClearedAt, alarm.Acknowledged?.At, alarm.Shelved?.At];
            return times.Max();
        }

        if (alarm.ClearedAt is not { } clearedAt)
        {
            return null;
        }

        var earliestEnd = notification.StateAfter.PagedAt + MinFiringTime;
        return clearedAt > earliestEnd ? clearedAt : earliestEnd;
    }

    private static string? FormatProbability(double? probability) =>
        probability is { } known ? DisplayText.Number(known) : null;

    private static Dictionary<string, T> WithoutEmpty<T>(params (string Name, T? Value)[] fields)
        where T : class =>
        fields.Where(field => field.Value is not (null or "")).ToDictionary(field => field.Name, field => field.Value!);
}
