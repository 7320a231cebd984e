using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Listens to a broker for a while, publishing nothing, and then works out what it heard.</summary>
internal sealed class BrokerSampler : IMessageReceiver
{
    private const int MaxBytes = 64 << 20;
    private const int BytesAroundMessage = 200;

    private static readonly TimeSpan ConnectionPatience = TimeSpan.FromSeconds(15);

    private readonly List<(InboundMessage Message, DateTime Arrival)> _heard = [];
    private readonly TaskCompletionSource _full = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _bytes;

    public int Messages => _heard.Count;

    /// <summary>Whether listening ended early, with as much heard as is kept.</summary>
    public bool IsFull => _full.Task.IsCompleted;

    /// <param name="onListening">Called once the broker has taken the subscriptions.</param>
    /// <param name="stop">Ends the listening early; what was heard is kept.</param>
    public async Task ListenAsync(
        MqttTransport link,
        IReadOnlyList<string> filters,
        TimeSpan duration,
        Action onListening,
        CancellationToken stop
    )
    {
        using var done = CancellationTokenSource.CreateLinkedTokenSource(stop);
        link.Subscribe(TopicPattern.Disjoint(filters.Select(filter => new TopicPattern(filter))));
        await link.StartAsync();
        var running = link.RunAsync(this, done.Token);
        try
        {
            for (var started = TimeProvider.System.GetTimestamp(); link.Status is { Ready: false } status; )
            {
                await Task.Delay(
                    TimeProvider.System.GetElapsedTime(started) < ConnectionPatience
                        ? 20
                        : throw new IOException(status.Reason),
                    stop
                );
            }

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
        if ((_bytes += message.Payload.Length + (2 * message.Topic.Length) + BytesAroundMessage) <= MaxBytes)
        {
            _heard.Add(
                (message with { Payload = message.Payload.ToArray() }, TimeProvider.System.GetUtcNow().UtcDateTime)
            );
        }
        else
        {
            _full.TrySetResult();
        }

        receipt.Stored();
        return ValueTask.CompletedTask;
    }

    /// <summary>Proposes sources, and reads what was heard through them into the survey.</summary>
    /// <param name="zone">The zone of times that name none, as the user wrote it.</param>
    /// <param name="unread">Receives the topics that no source fits.</param>
    public List<Source> Read(TelemetryProfile survey, string asset, string? zone, ISet<string> unread)
    {
        var sources = SourceInference
            .From(_heard.Select(heard => heard.Message))
            .ConvertAll(source =>
                source.Format is PayloadFormat.Json or PayloadFormat.Sparewatch ? source with { Zone = zone } : source
            );
        var decoder = new PayloadDecoder(
            sources,
            new DecodingContext(survey.Table, asset, Values.Zones.Find(zone ?? "UTC"))
        );

        // A retained value may be old, but it still shows a channel and its usual size.
        foreach (var (message, arrival) in _heard)
        {
            if (!decoder.Decode(message with { Retained = false }, arrival, survey))
            {
                unread.Add(message.Topic);
            }
        }

        if (Messages > 0)
        {
            return sources;
        }

        throw new BadInputException(
            "nothing was published while listening; listen for longer with --for, or to other topics with --topic"
        );
    }
}
