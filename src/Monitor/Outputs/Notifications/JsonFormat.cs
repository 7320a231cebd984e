namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>One notice a request, for users' own programs. Add to its fields; never rename or remove.</summary>
internal sealed class JsonFormat : MessageFormat
{
    private const int FormatVersion = 1;

    public override object Body(IReadOnlyList<Notification> notices, DateTime now)
    {
        var notice = notices.Single();
        return new
        {
            Version = FormatVersion,
            Id = notice.Id,
            Type = notice.Type,
            Pages = notice.Pages,
            Time = notice.Time,
            SentAt = now,
            Text = string.Join('\n', notice.Lines(now)),
            Alarm = notice.Alarm,
            Service = notice.Status?.Service,
            FailureProbability = notice.Status?.FailureProbability,
            InterruptionProbability = notice.Status?.InterruptionProbability,
            Link = notice.Link?.AbsoluteUri,
        };
    }
}
