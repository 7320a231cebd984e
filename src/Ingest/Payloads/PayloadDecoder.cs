using System.Text;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads.Formats;
using Sparewatch.Ingest.Payloads.Sparkplug;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads;

/// <summary>Turns MQTT messages into samples and events, by the first source that matches their topic. For one thread at a time.</summary>
internal sealed class PayloadDecoder
{
    private static readonly Source[] OwnSources =
    [
        new("sparewatch/{asset}/telemetry", PayloadFormat.Sparewatch),
        new("sparewatch/{asset}/events", PayloadFormat.Sparewatch),
    ];

    private readonly SourceMapping[] _mappings;
    private readonly DecodedMessage _decoded;
    private readonly JsonPayloads _json;
    private readonly TextPayloads _text;
    private readonly SenmlPayloads _senml;
    private readonly SparkplugPayloads _sparkplug;

    /// <param name="zone">The zone of times that name none, unless their source sets its own.</param>
    public PayloadDecoder(AssetModel model, TimeZoneInfo zone)
        : this(model.Sources, new DecodingContext(new ChannelTable(model, OtherWords.Keep), model.Name, zone)) { }

    public PayloadDecoder(IReadOnlyList<Source> sources, DecodingContext context)
    {
        // A source can take over our own topics by naming them, but not by a wildcard.
        var overriding = sources.ToLookup(source => source.Topic.StartsWith("sparewatch/", StringComparison.Ordinal));
        _mappings =
        [
            .. overriding[true]
                .Concat(OwnSources)
                .Concat(overriding[false])
                .Select(source => new SourceMapping(source, context)),
        ];
        TopicFilters = TopicPattern.Disjoint(_mappings.Select(mapping => mapping.Pattern));
        _decoded = context.Output;
        _json = new(context);
        _text = new(context);
        _senml = new(context);
        _sparkplug = new(context);
    }

    /// <summary>What to subscribe to. No topic matches two of them.</summary>
    public IReadOnlyList<string> TopicFilters { get; }

    /// <summary>Reads one message. Whatever it holds, this does not throw.</summary>
    /// <returns>False when no source matches the topic. Our own outgoing topics, which a wildcard brings back, are passed over as matched.</returns>
    public bool Decode(in InboundMessage message, DateTime arrival, IInputSink sink)
    {
        if (Topics.IsOutgoing(message.Topic))
        {
            return true;
        }

        if (FindMapping(message.Topic) is not { } mapping)
        {
            return false;
        }

        _decoded.Begin(message.Topic, arrival, message.Retained);
        try
        {
            Read(message.Payload.Span, mapping);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Even a fault of ours must only cost this message: the broker would send it again after every restart.
            sink.Reject(
                message.Topic,
                error switch
                {
                    UnreadableException => error.Message,
                    JsonException json => JsonFields.Explain(json),
                    _ =>
                        $"a fault in Sparewatch itself; please report it: {error.GetType().Name}: {Excerpt.Of(error.Message)}",
                }
            );
            return true;
        }

        _decoded.Deliver(sink);
        return true;
    }

    /// <summary>What must outlive a restart, as versioned JSON, if it has changed since the last call.</summary>
    public string? TakeChangedState() => _sparkplug.Nodes.TakeChanged();

    public void Restore(string state) => _sparkplug.Nodes.Restore(state);

    /// <summary>The Sparkplug rebirth requests to publish, which must not be retained.</summary>
    public IReadOnlyList<(string Topic, byte[] Payload)> TakeRequests() => _sparkplug.TakeRequests();

    private SourceMapping? FindMapping(string topic)
    {
        foreach (var mapping in _mappings)
        {
            if (mapping.Match(topic))
            {
                return mapping;
            }
        }

        return null;
    }

    private void Read(ReadOnlySpan<byte> payload, SourceMapping mapping)
    {
        if (payload.Length > InboundMessage.MaxPayload)
        {
            throw new UnreadableException(
                $"the message is larger than the limit of {InboundMessage.MaxPayload >> 20} MiB"
            );
        }

        if (mapping.Source.Format == PayloadFormat.Sparkplug)
        {
            _sparkplug.Read(payload, mapping);
            return;
        }

        // C programs often send a string's closing zero, and Windows programs a byte-order mark.
        var text = (payload.StartsWith(Encoding.UTF8.Preamble) ? payload[3..] : payload).TrimEnd("\0 \t\r\n"u8);
        switch (mapping.Source.Format)
        {
            case var _ when text.IsEmpty:
                throw new UnreadableException("the message is empty");
            case PayloadFormat.Value:
                _text.ReadValue(text, mapping);
                break;
            case PayloadFormat.LineProtocol:
                _text.ReadLines(text, mapping);
                break;
            case PayloadFormat.Senml:
                _senml.Read(text, mapping);
                break;
            default:
                _json.Read(text, mapping);
                break;
        }
    }
}
