using MimeKit;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications.Mail;

/// <summary>Sends notifications as plain-text e-mail, with one thread for each alarm.</summary>
internal sealed class MailTransport(string receiver, MailSettings settings) : INotificationTransport
{
    /// <summary>
    /// Missed pages share a message, so that a backlog neither floods the inbox nor delays a live page for long.
    /// </summary>
    private const int MaxMissedInMessage = 50;

    private readonly MailComposer _composer = new(receiver, settings);
    private readonly MailClient _client = new(settings);

    public TimeSpan? RenewalInterval => null;

    public bool CanSendTogether(IReadOnlyList<Notification> notifications, Notification next) =>
        notifications.Count < MaxMissedInMessage
        && notifications[0].Type == NotificationType.Missed
        && next.Type == NotificationType.Missed;

    public async Task<SendResult> SendAsync(
        IReadOnlyList<Notification> notifications,
        DateTime now,
        CancellationToken stop
    )
    {
        using var message = notifications is [var only] ? MessageOf(only, now) : DigestOf(notifications, now);
        return await _client.SendAsync(message, stop);
    }

    public void Dispose()
    {
        // No connection outlasts its message.
    }

    private static TextPart TextOf(IEnumerable<Notification> notifications, DateTime now)
    {
        var paragraphs = notifications.Select(notification =>
            $"{string.Join('\n', notification.Lines(now))}\n{notification.Link?.AbsoluteUri}\n"
        );
        return new TextPart("plain") { Text = string.Join('\n', paragraphs) };
    }

    private MimeMessage MessageOf(Notification notification, DateTime now)
    {
        var subject = notification.Lines(now)[0];
        var message = _composer.Compose(notification.Id, subject, TextOf([notification], now), now);

        // Every message refers to the alarm and not to its first page, which may have been refused or never sent.
        var thread = _composer.IdOf($"alarm {notification.Alarm.Id}");
        message.InReplyTo = thread;
        message.References.Add(thread);
        if (notification is { Pages: true, Alarm.Severity: Severity.Critical })
        {
            message.Importance = MessageImportance.High;
        }

        return message;
    }

    private MimeMessage DigestOf(IReadOnlyList<Notification> missed, DateTime now)
    {
        var key = string.Join(' ', missed.Select(notification => notification.Id));
        var subject = $"Missed (no page): {missed.Count} alarms that are over or in hand";
        return _composer.Compose(key, subject, TextOf(missed, now), now);
    }
}
