using Sparewatch.Core.State;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Holds what a shard's receivers share: the console's address and the delivery log.</summary>
internal sealed class Notifier(ShardService service, ConsoleAddress console)
{
    // Deliveries are numbered here, since writes that share a commit are made in no order.
    private readonly RowNumbers _numbers = new(
        service.Reader.Place,
        service.Reader.Query(store => store.LastDelivery())
    );

    public Task<Uri> ConsoleAddress => console.Known;

    /// <summary>Adds an attempt to the delivery log.</summary>
    /// <param name="number">Which attempt this was, from 1.</param>
    public void RecordDelivery(Receiver receiver, Notification notification, SendResult attempt, int number)
    {
        var alarm = notification.Alarm;
        var delivery = new Delivery(
            _numbers.Next(),
            service.Reader.Now,
            receiver.Name,
            alarm.Id,
            alarm.Asset,
            alarm.Block,
            alarm.Kind,
            notification.Type,
            notification.Pages,
            attempt.Result,
            number,
            attempt.Cause
        );
        Record(delivery);
    }

    /// <summary>Adds an attempt to send a report to the delivery log.</summary>
    public void RecordReport(Receiver receiver, string report, SendResult attempt, int number)
    {
        var delivery = new Delivery(
            _numbers.Next(),
            service.Reader.Now,
            receiver.Name,
            report,
            MonitorState.AssetName,
            Block: null,
            Kind: null,
            NotificationType.Report,
            Pages: false,
            attempt.Result,
            number,
            attempt.Cause
        );
        Record(delivery);
    }

    private void Record(Delivery delivery) => service.WriteLoop.WriteSoon(DeliveryTable.WriteOf(delivery));
}
