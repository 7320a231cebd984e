using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Posts notifications to a receiver's address, in the receiver's format.</summary>
internal sealed class WebhookTransport(Receiver receiver) : INotificationTransport
{
    private readonly MessageFormat _format = MessageFormat.Of(receiver);
    private readonly WebhookClient _client = new(receiver);

    public TimeSpan? RenewalInterval => _format.RenewalInterval;

    public bool CanSendTogether(IReadOnlyList<Notification> notifications, Notification next) =>
        _format.CanShareRequest(notifications, next);

    public Task<SendResult> SendAsync(
        IReadOnlyList<Notification> notifications,
        DateTime now,
        CancellationToken stop
    ) => _client.PostAsync(_format.Body(notifications, now), stop);

    public void Dispose() => _client.Dispose();
}
