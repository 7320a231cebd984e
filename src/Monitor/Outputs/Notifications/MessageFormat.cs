using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>How one kind of receiver takes its notices.</summary>
internal abstract class MessageFormat
{
    /// <summary>For a receiver that forgets an alarm unless it hears of it again, and that sends reminders itself.</summary>
    public virtual TimeSpan? RenewEvery => null;

    public static MessageFormat Of(Receiver receiver) =>
        receiver.Format switch
        {
            ReceiverFormat.Slack => new SlackFormat(),
            ReceiverFormat.Alertmanager => new AlertmanagerFormat(),
            _ => new JsonFormat(),
        };

    public virtual Uri AddressOf(Uri url) => url;

    /// <summary>Whether another notice can go in the same request as these, of which there is at least one.</summary>
    public virtual bool Joins(IReadOnlyList<Notification> notices, Notification next) => false;

    /// <summary>The request's body, to be written as JSON.</summary>
    public abstract object Body(IReadOnlyList<Notification> notices, DateTime now);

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
