using System.Collections.Concurrent;
using System.CommandLine;
using System.Text;
using System.Threading.Channels;
using Microsoft.Extensions.Logging.Abstractions;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Commands;

namespace Sparewatch.Integration.Tests.Mqtt;

/// <summary>A link that runs into a stand-in for the journal, whose commits a test can hold up.</summary>
internal sealed class RunningLink : IMessageReceiver, IAsyncDisposable
{
    public const int QueueLength = 100;
    public const string Telemetry = "sparewatch/sat/telemetry";

    private readonly Channel<(InboundMessage Message, IAcknowledger Receipt)> _queue = Channel.CreateBounded<(
        InboundMessage,
        IAcknowledger
    )>(QueueLength);
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _running,
        _committing;
    private volatile TaskCompletionSource _held;

    public RunningLink(MqttTransport link, string filter = "sparewatch/+/telemetry")
    {
        Link = link;
        link.Subscribe([filter]);
        _running = link.RunAsync(this, _stop.Token);
        _committing = Task.Run(CommitAsync);
    }

    public MqttTransport Link { get; }

    public LinkStatus Status => Link.Status;

    public int Port => new Uri(Link.Address).Port;

    public int Queued => _queue.Reader.Count;

    public ConcurrentQueue<InboundMessage> Stored { get; } = [];

    public string[] Payloads => [.. Stored.Select(message => Encoding.UTF8.GetString(message.Payload.Span))];

    public static string[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(number => $"{number}")];

    public static RunningLink To(BrokerSettings settings) => new(new ExternalBroker(settings, NullLogger.Instance));

    /// <summary>Linked as the command line would have it.</summary>
    public static RunningLink To(string url, params string[] options) => To(Settings(["--broker", url, .. options]));

    public static BrokerSettings Settings(params string[] arguments)
    {
        var command = new Command("test");
        return new BrokerOptions(command, "").Read(command.Parse(arguments), "sparewatch");
    }

    public async Task<RunningLink> ReadyAsync()
    {
        await Eventually.TrueAsync(() => _running.IsFaulted ? throw _running.Exception : Status.Ready);
        return this;
    }

    public Task NotReadyAsync(string reason) =>
        Eventually.TrueAsync(() => Status is { Ready: false } status && status.Reason.Contains(reason), reason);

    public Task StoredAsync(int count) => Eventually.TrueAsync(() => Stored.Count >= count);

    public Task PublishAsync(string topic, string payload, bool retain = false, TimeSpan? expiry = null) =>
        Link.PublishAsync(topic, Encoding.UTF8.GetBytes(payload), retain, expiry, _stop.Token);

    public void Hold() => _held = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Release() => _held?.TrySetResult();

    /// <summary>Ends as a service whose held commit never happened.</summary>
    public void Fail() => _held.SetCanceled();

    public ValueTask ReceiveAsync(InboundMessage message, IAcknowledger receipt, CancellationToken stop) =>
        _queue.Writer.WriteAsync((message, receipt), stop);

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        Release();
        await _running;
        _queue.Writer.TryComplete();
        await _committing;
        await Link.DisposeAsync();
        _stop.Dispose();
    }

    private async Task CommitAsync()
    {
        while (await _queue.Reader.WaitToReadAsync())
        {
            var commit = _held?.Task ?? Task.CompletedTask;
            await commit.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var (message, receipt) = await _queue.Reader.ReadAsync();
            if (commit.IsCanceled)
            {
                receipt.Dropped();
            }
            else
            {
                Stored.Enqueue(message);
                receipt.Stored();
            }
        }
    }
}
