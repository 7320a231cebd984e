using System.Text.RegularExpressions;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Formats notifications for an incoming webhook of Slack or Mattermost.</summary>
internal sealed partial class SlackFormat : MessageFormat
{
    /// <summary>
    /// Missed pages share a post, so that a backlog neither floods the channel nor delays a live page for long.
    /// </summary>
    private const int MaxMissedInPost = 10;

    /// <summary>Keeps users' text from becoming a link, a mention or markup.</summary>
    /// <remarks>
    /// Escaping the three characters that Slack reserves is not enough. Both products find bare addresses by
    /// themselves, and Mattermost always reads mentions and Markdown. A zero-width space breaks up whatever could be
    /// one of those, and leaves the text looking the same.
    /// </remarks>
    public static string Escape(string text) =>
        CouldLink()
            .Replace(text, "$0\u200B")
            .Replace('`', '\'')
            .Replace("&", "&amp;")
            .Replace("<", "&lt;")
            .Replace(">", "&gt;");

    public override bool CanShareRequest(IReadOnlyList<Notification> notifications, Notification next) =>
        notifications.Count < MaxMissedInPost
        && notifications[0].Type == NotificationType.Missed
        && next.Type == NotificationType.Missed;

    public override object Body(IReadOnlyList<Notification> notifications, DateTime now)
    {
        var lines = notifications.SelectMany(notification => notification.Lines(now)).Select(Escape);
        var link = notifications is [{ Link: { } url, Pages: true }] ? $"\n<{url.AbsoluteUri}|Open the console>" : "";
        return new { Text = string.Join('\n', lines) + link, UnfurlLinks = false };
    }

    /// <summary>
    /// Matches the marks of a mention, a channel or a Markdown link; a colon, unless it is in a time; and a dot, unless
    /// it is in a number.
    /// </summary>
    [GeneratedRegex(@"[@#~\]]|(?<!\b\d\d):(?=\S)|:(?=[^\s\d])|\.(?=[^\s\d])|(?<![\d\s])\.(?=\d)")]
    private static partial Regex CouldLink();
}
