using System.Net;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>What the receivers share: the console's address and the delivery log.</summary>
internal sealed class Notifier(LiveService service)
{
    private readonly TaskCompletionSource<Uri> _console = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // Numbered here, since writes that share a commit are made in no order.
    private long _lastDelivery = service.Reader.Query(store => store.LastDelivery());

    /// <summary>Known once the web server has taken its port.</summary>
    public Task<Uri> Console => _console.Task;

    /// <summary>A receiver takes alarms, a heartbeat or both.</summary>
    public IEnumerable<Output> OutputsOf(Receiver receiver, ILogger logger)
    {
        if (receiver.Severities.Count > 0)
        {
            yield return new ReceiverOutput(receiver, this, service, logger);
        }

        if (receiver.Heartbeat is { } heartbeat)
        {
            yield return new HeartbeatOutput(receiver, heartbeat, service, logger);
        }
    }

    public void LinkTo(Uri listening) =>
        _console.SetResult(
            service.Settings.Access.PublicUrl
                ?? (
                    listening.Host is "0.0.0.0" or "[::]"
                        ? new UriBuilder(listening) { Host = Dns.GetHostName() }.Uri
                        : listening
                )
        );

    /// <param name="number">Which attempt this was, from 1.</param>
    public void Log(Receiver receiver, Notification notice, SendResult attempt, int number)
    {
        var alarm = notice.Alarm;
        var delivery = new Delivery(
            Interlocked.Increment(ref _lastDelivery),
            service.Reader.Now,
            receiver.Name,
            alarm.Id,
            alarm.Asset,
            alarm.Block,
            alarm.Kind,
            notice.Type,
            notice.Pages,
            attempt.Result,
            number,
            attempt.Cause
        );
        service.WriteLoop.WriteSoon($"delivery/{delivery.Id}", store => store.AddDelivery(delivery));
    }
}
