namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>The outcome of one attempt to send something to a receiver.</summary>
/// <param name="Cause">
/// Why it failed, or whom it did not reach, in our own words only. A library's message or a receiver's answer could
/// repeat the address or the token.
/// </param>
/// <param name="RetryAfter">How long the receiver asked to be left alone.</param>
internal sealed record SendResult(DeliveryResult Result, string? Cause = null, TimeSpan? RetryAfter = null);

/// <summary>Carries notifications to one receiver, by HTTP or by e-mail.</summary>
internal interface INotificationTransport : IDisposable
{
    /// <inheritdoc cref="MessageFormat.RenewalInterval"/>
    TimeSpan? RenewalInterval { get; }

    /// <summary>Whether the next notification can share a message with these, which are at least one.</summary>
    bool CanSendTogether(IReadOnlyList<Notification> notifications, Notification next);

    Task<SendResult> SendAsync(IReadOnlyList<Notification> notifications, DateTime now, CancellationToken stop);
}
