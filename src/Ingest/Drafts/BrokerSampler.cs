using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Listens to a broker for a while, without publishing, and then profiles the messages received.</summary>
internal sealed class BrokerSampler : IMessageReceiver
{
    /// <summary>Every message is kept in memory, so listening ends when they take this much.</summary>
    private const int MaxBytes = 64 << 20;

    /// <summary>This estimates the memory of the objects around a message's topic and payload.</summary>
    private const int MessageOverheadBytes = 200;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan ConnectPollInterval = TimeSpan.FromMilliseconds(20);

    private readonly List<(InboundMessage Message, DateTime Arrival)> _received = [];
    private readonly TaskCompletionSource _full = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _bytes;

    public int Messages => _received.Count;

    /// <summary>Whether listening ended early because the memory limit was reached.</summary>
    public bool IsFull => _full.Task.IsCompleted;

    /// <param name="onListening">Called once the broker has taken the subscriptions.</param>
    /// <param name="stop">Ends the listening early. The messages received so far are kept.</param>
    public async Task ListenAsync(
        MqttTransport transport,
        IReadOnlyList<string> filters,
        TimeSpan duration,
        Action onListening,
        CancellationToken stop
    )
    {
        using var done = CancellationTokenSource.CreateLinkedTokenSource(stop);
        transport.Subscribe(TopicPattern.MergeOverlapping(filters.Select(filter => new TopicPattern(filter))));
        await transport.StartAsync();
        var running = transport.RunAsync(this, done.Token);
        try
        {
            await WaitUntilReadyAsync(transport, stop);
            onListening();
            await Task.WhenAny(_full.Task, Task.Delay(duration, done.Token));
        }
        finally
        {
            await done.CancelAsync();
            await running;
        }
    }

    public ValueTask ReceiveAsync(InboundMessage message, IAcknowledger receipt, CancellationToken stop)
    {
        _bytes += message.Payload.Length + (sizeof(char) * message.Topic.Length) + MessageOverheadBytes;
        if (_bytes <= MaxBytes)
        {
            var copy = message with { Payload = message.Payload.ToArray() };
            _received.Add((copy, TimeProvider.System.GetUtcNow().UtcDateTime));
        }
        else
        {
            _full.TrySetResult();
        }

        receipt.Stored();
        return ValueTask.CompletedTask;
    }

    /// <summary>Proposes sources, and reads the received messages through them into the profile.</summary>
    /// <param name="zone">The zone of times that name none, as the user wrote it.</param>
    /// <param name="unread">Receives the topics that no source fits.</param>
    public List<Source> Read(TelemetryProfile profile, string asset, string? zone, ISet<string> unread)
    {
        var sources = SourceInference
            .From(_received.Select(received => received.Message))
            .ConvertAll(source => WithZone(source, zone));
        var context = new DecodingContext(profile.Table, asset, Values.Zones.Find(zone ?? "UTC"));
        var decoder = new PayloadDecoder(sources, context);

        // A retained value may be old, but it still shows a channel and its usual size.
        foreach (var (message, arrival) in _received)
        {
            if (!decoder.Decode(message with { Retained = false }, arrival, profile))
            {
                unread.Add(message.Topic);
            }
        }

        if (Messages == 0)
        {
            throw new BadInputException(
                "nothing was published while listening; listen for longer with --for, or to other topics with --topic"
            );
        }

        return sources;
    }

    private static Source WithZone(Source source, string? zone) =>
        source.Format is PayloadFormat.Json or PayloadFormat.Sparewatch ? source with { Zone = zone } : source;

    private static async Task WaitUntilReadyAsync(MqttTransport transport, CancellationToken stop)
    {
        var started = TimeProvider.System.GetTimestamp();
        while (transport.Status is { Ready: false } status)
        {
            if (TimeProvider.System.GetElapsedTime(started) >= ConnectTimeout)
            {
                throw new IOException(status.Reason);
            }

            await Task.Delay(ConnectPollInterval, stop);
        }
    }
}
