using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Sends one receiver's heartbeat, for as long as the service could take input and page somebody.</summary>
internal sealed class HeartbeatOutput(Receiver receiver, Heartbeat heartbeat, LiveService service, ILogger logger)
    : Output($"heartbeat/{receiver.Name}", service, logger)
{
    private readonly WebhookClient _courier = new(receiver);
    private DateTime _sentAt;

    protected override TimeSpan Pace => TimeSpan.FromMilliseconds(250);

    public override void Dispose()
    {
        _courier.Dispose();
        base.Dispose();
    }

    protected override long Behind(Store store) => 0;

    protected override async Task<bool> StepAsync(CancellationToken stop)
    {
        // It sends no changes, so its cursor must not hold retention back.
        if (Reader.LastChange() is var newest && newest != Cursor)
        {
            MoveTo(newest);
        }

        var isDue = (Service.Reader.Now - _sentAt).Duration() >= heartbeat.Every;
        if (!isDue || Service.WriteLoop.Fault is not null || NobodyCanBePaged())
        {
            return false;
        }

        // An empty entry proves that the write loop turns and the store takes it, also while no asset talks.
        var stored = await Service.WriteLoop.QueueAsync(_ => { }, stop: stop);
        await stored.WaitAsync(stop);

        var now = Service.Reader.Now;
        var attempt = heartbeat.UsesGet
            ? await _courier.GetAsync(stop)
            : await _courier.PostAsync(
                MessageFormat.Of(receiver).HeartbeatBody(receiver.Name, heartbeat.Every, now),
                stop
            );
        if (attempt.Result != DeliveryResult.Delivered)
        {
            throw new IOException(attempt.Cause);
        }

        _sentAt = now;
        return false;
    }

    /// <summary>When every receiver is stuck, only the outside watcher is left to say so.</summary>
    private bool NobodyCanBePaged()
    {
        var receivers = Service.Outputs.OfType<ReceiverOutput>().ToList();
        return receivers.Count > 0 && receivers.TrueForAll(IsStuckUnseen);
    }

    private bool IsStuckUnseen(ReceiverOutput output) =>
        output.Fault is not null
        && Service.Reader.Read(engine => engine.Monitor.Alarms.ActiveOf(AlarmKind.OutputStuck, output.Name))
            is { WantsAttention: true };
}
