using Sparewatch.Monitor.Outputs.Notifications.Mail;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>
/// Sends one receiver a message of notifications, with the assets' status and links, and logs the attempt.
/// </summary>
internal sealed partial class NotificationSender(
    Receiver receiver,
    Notifier notifier,
    ShardReader reader,
    ILogger logger
) : IDisposable
{
    private readonly AttemptCounter _attempts = new();

    public INotificationTransport Transport { get; } =
        receiver.Mail is { } mail ? new MailTransport(receiver.Name, mail) : new WebhookTransport(receiver);

    /// <param name="recordsSuccess">Whether a success at the first attempt goes into the delivery log.</param>
    public async Task<SendResult> SendAsync(
        List<Notification> notifications,
        DateTime now,
        bool recordsSuccess,
        CancellationToken stop
    )
    {
        var consoleAddress = await notifier.ConsoleAddress.WaitAsync(stop);
        var attempt = await Transport.SendAsync(WithStatusAndLink(notifications, consoleAddress), now, stop);
        var attemptNumber = _attempts.Count(attempt.Result);
        foreach (var notification in SelectForDeliveryLog(notifications, attempt.Result, attemptNumber, recordsSuccess))
        {
            notifier.RecordDelivery(receiver, notification, attempt, attemptNumber);
            LogAttempt(logger, notification.Id, receiver.Name, attempt.Result);
        }

        return attempt;
    }

    public void Dispose() => Transport.Dispose();

    private List<Notification> WithStatusAndLink(List<Notification> notifications, Uri consoleAddress)
    {
        var assets = notifications
            .Where(notification => notification.Alarm.WantsAttention)
            .Select(notification => notification.Alarm.Asset)
            .Distinct()
            .ToList();
        var statuses = reader.StatusOf(assets).ToDictionary(status => status.Id);
        return notifications.ConvertAll(notification =>
        {
            var alarm = notification.Alarm;
            var status = alarm.WantsAttention ? statuses.GetValueOrDefault(alarm.Asset) : null;
            return notification with { Status = status, Link = new Uri(consoleAddress, notification.ConsolePath) };
        });
    }

    /// <summary>Picks which of a message's notifications go into the delivery log.</summary>
    private static List<Notification> SelectForDeliveryLog(
        List<Notification> notifications,
        DeliveryResult result,
        int attemptNumber,
        bool recordsSuccess
    )
    {
        if (result == DeliveryResult.Failed)
        {
            return AttemptCounter.IsLoggedFailure(attemptNumber) ? notifications[..1] : [];
        }

        if (recordsSuccess)
        {
            return notifications;
        }

        var isRoutine = result == DeliveryResult.Delivered && attemptNumber == 1;
        return isRoutine ? [] : notifications[..1];
    }

    [LoggerMessage(LogLevel.Debug, "Notification {Notification} to {Receiver}: {Result}.")]
    private static partial void LogAttempt(ILogger logger, string notification, string receiver, DeliveryResult result);
}
