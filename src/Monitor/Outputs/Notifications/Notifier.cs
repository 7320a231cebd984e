using System.Net;
using Sparewatch.Core.State;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Holds what the receivers share: the console's address and the delivery log.</summary>
internal sealed class Notifier(LiveService service)
{
    private readonly TaskCompletionSource<Uri> _consoleAddress = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );

    // Deliveries are numbered here, since writes that share a commit are made in no order.
    private long _lastDelivery = service.Reader.Query(store => store.LastDelivery());

    /// <summary>The address for links to the console. It is known once the web server has taken its port.</summary>
    public Task<Uri> ConsoleAddress => _consoleAddress.Task;

    /// <summary>Works out the console's address, for links, from the address that the web server listens on.</summary>
    public void SetListeningAddress(Uri listening)
    {
        if (service.Settings.Access.PublicUrl is { } publicUrl)
        {
            _consoleAddress.SetResult(publicUrl);
            return;
        }

        var isEveryInterface = listening.Host is "0.0.0.0" or "[::]";
        var address = isEveryInterface ? new UriBuilder(listening) { Host = Dns.GetHostName() }.Uri : listening;
        _consoleAddress.SetResult(address);
    }

    /// <summary>Adds an attempt to the delivery log.</summary>
    /// <param name="number">Which attempt this was, from 1.</param>
    public void RecordDelivery(Receiver receiver, Notification notification, SendResult attempt, int number)
    {
        var alarm = notification.Alarm;
        var delivery = new Delivery(
            Interlocked.Increment(ref _lastDelivery),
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
            Interlocked.Increment(ref _lastDelivery),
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

    private void Record(Delivery delivery) =>
        service.WriteLoop.WriteSoon($"delivery/{delivery.Id}", store => store.AddDelivery(delivery));
}
