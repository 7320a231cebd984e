using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Turns notifications into the requests that one kind of receiver takes.</summary>
internal abstract class MessageFormat
{
    /// <summary>
    /// How often a receiver must hear of an alarm again, or null if it never forgets one. A receiver that needs
    /// renewals sends its own reminders.
    /// </summary>
    public virtual TimeSpan? RenewalInterval => null;

    public static MessageFormat Of(Receiver receiver) =>
        receiver.Format switch
        {
            ReceiverFormat.Slack => new SlackFormat(),
            ReceiverFormat.Alertmanager => new AlertmanagerFormat(),
            _ => new JsonFormat(),
        };

    public virtual Uri AddressOf(Uri url) => url;

    /// <summary>Whether the next notification can share a request with these, which are at least one.</summary>
    public virtual bool CanShareRequest(IReadOnlyList<Notification> notifications, Notification next) => false;

    /// <summary>The request's body, to be written as JSON.</summary>
    public abstract object Body(IReadOnlyList<Notification> notifications, DateTime now);

    /// <summary>The body of a heartbeat, to be written as JSON. Add to its fields; never rename or remove.</summary>
    public virtual object HeartbeatBody(string receiver, TimeSpan every, DateTime now) =>
        new
        {
            Version = 1,
            Type = "heartbeat",
            Pages = false,
            SentAt = now,
            EverySeconds = every.TotalSeconds,
        };
}
