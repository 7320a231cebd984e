using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Sends one receiver's heartbeat, for as long as the service could take input and page somebody.</summary>
internal sealed class HeartbeatOutput(
    Receiver receiver,
    Heartbeat heartbeat,
    ShardService service,
    ILogger<HeartbeatOutput> logger
) : Output($"heartbeat/{receiver.Name}", service, logger)
{
    private readonly WebhookClient _client = new(receiver);
    private DateTime _sentAt;

    public override void Dispose()
    {
        _client.Dispose();
        base.Dispose();
    }

    protected override long CountBacklog(Store store) => 0;

    protected override async Task<bool> StepAsync(CancellationToken stop)
    {
        // It sends no changes, so its cursor must not hold retention back.
        var newest = Store.LastChange();
        if (newest != Cursor)
        {
            MoveCursorTo(newest);
        }

        var isDue = (Service.Reader.Now - _sentAt).Duration() >= heartbeat.Every;
        if (!isDue || Service.WriteLoop.Fault is not null || NobodyCanBePaged())
        {
            return false;
        }

        // An empty entry proves that the write loop and the store work, even while no asset sends data.
        var stored = await Service.WriteLoop.QueueAsync(_ => { }, stop: stop);
        await stored.WaitAsync(stop);

        var now = Service.Reader.Now;
        var attempt = await SendAsync(now, stop);
        if (attempt.Result != DeliveryResult.Delivered)
        {
            throw new IOException(attempt.Cause);
        }

        _sentAt = now;
        return false;
    }

    private Task<SendResult> SendAsync(DateTime now, CancellationToken stop)
    {
        if (heartbeat.UsesGet)
        {
            return _client.GetAsync(stop);
        }

        var body = MessageFormat.Of(receiver).HeartbeatBody(receiver.Name, heartbeat.Every, now);
        return _client.PostAsync(body, stop);
    }

    /// <summary>When every receiver is stuck, only the outside watcher is left to say so.</summary>
    private bool NobodyCanBePaged()
    {
        var receivers = Service.Outputs.OfType<ReceiverOutput>().ToList();
        return receivers.Count > 0 && receivers.TrueForAll(IsStuckAndUnacknowledged);
    }

    private bool IsStuckAndUnacknowledged(ReceiverOutput output)
    {
        // The receiver may be stuck in another shard, which is the one that has a page for it.
        if (!Service.Host.Faults().Any(fault => fault.Subject() == output.Name))
        {
            return false;
        }

        var alarm = Service.Reader.Read(engine => engine.Monitor.Alarms.ActiveOf(AlarmKind.OutputStuck, output.Name));
        return alarm is { WantsAttention: true };
    }
}
