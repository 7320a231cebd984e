namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Formats one notification for each request, as JSON for users' own programs.</summary>
/// <remarks>The fields are released: add to them, but never rename or remove one.</remarks>
internal sealed class JsonFormat : MessageFormat
{
    private const int FormatVersion = 1;

    public override object Body(IReadOnlyList<Notification> notifications, DateTime now)
    {
        var notification = notifications.Single();
        return new
        {
            Version = FormatVersion,
            Id = notification.Id,
            Type = notification.Type,
            Pages = notification.Pages,
            Time = notification.Time,
            SentAt = now,
            Text = string.Join('\n', notification.Lines(now)),
            Alarm = notification.Alarm,
            Service = notification.Status?.Service,
            FailureProbability = notification.Status?.FailureProbability,
            InterruptionProbability = notification.Status?.InterruptionProbability,
            Link = notification.Link?.AbsoluteUri,
        };
    }
}
