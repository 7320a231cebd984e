using System.Text.RegularExpressions;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>An incoming webhook of Slack or Mattermost.</summary>
internal sealed partial class SlackFormat : MessageFormat
{
    /// <summary>Missed pages share a post, so that a backlog neither floods the channel nor holds up a live page for long.</summary>
    private const int MaxMissedInPost = 10;

    /// <summary>
    /// Escaping the three characters that Slack reserves is not enough: both find bare addresses by themselves, and Mattermost always
    /// reads mentions and Markdown. A space of no width parts whatever could be one, and leaves the text looking the same.
    /// </summary>
    public static string Escape(string text) =>
        CouldLink()
            .Replace(text, "$0\u200B")
            .Replace('`', '\'')
            .Replace("&", "&amp;")
            .Replace("<", "&lt;")
            .Replace(">", "&gt;");

    public override bool Joins(IReadOnlyList<Notification> notices, Notification next) =>
        notices.Count < MaxMissedInPost
        && notices[0].Type == NotificationType.Missed
        && next.Type == NotificationType.Missed;

    public override object Body(IReadOnlyList<Notification> notices, DateTime now)
    {
        var lines = notices.SelectMany(notice => notice.Lines(now)).Select(Escape);
        var link = notices is [{ Link: { } url, Pages: true }] ? $"\n<{url.AbsoluteUri}|Open the console>" : "";
        return new { Text = string.Join('\n', lines) + link, UnfurlLinks = false };
    }

    /// <summary>The marks of a mention, a channel or a Markdown link; a colon, unless in a time; a dot, unless in a number.</summary>
    [GeneratedRegex(@"[@#~\]]|(?<!\b\d\d):(?=\S)|:(?=[^\s\d])|\.(?=[^\s\d])|(?<![\d\s])\.(?=\d)")]
    private static partial Regex CouldLink();
}
