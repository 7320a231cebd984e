namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>One notice a request, for users' own programs. Add to its fields; never rename or remove.</summary>
internal sealed class JsonFormat : MessageFormat
{
    private const int FormatVersion = 1;

    public override object Body(IReadOnlyList<Notice> notices, DateTime now)
    {
        var notice = notices.Single();
        return new
        {
            Version = FormatVersion,
            notice.Id,
            notice.Type,
            notice.Pages,
            notice.Time,
            SentAt = now,
            Text = string.Join('\n', notice.Lines(now)),
            notice.Alarm,
            notice.Status?.Service,
            notice.Status?.FailureProbability,
            notice.Status?.InterruptionProbability,
            Link = notice.Link?.AbsoluteUri,
        };
    }
}
