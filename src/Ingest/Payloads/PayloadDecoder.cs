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

/// <summary>Turns MQTT messages into samples and events. It is not thread-safe.</summary>
/// <remarks>
/// The first source whose pattern matches the topic takes the message. The reader of that source's format flattens
/// the payload into records, and the source's mapping turns each record into samples and events. These are held back
/// until the whole message has been read.
/// </remarks>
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
        var ownTopics = sources.Where(NamesOwnTopic);
        var otherTopics = sources.Where(source => !NamesOwnTopic(source));
        Source[] byPriority = [.. ownTopics, .. OwnSources, .. otherTopics];
        _mappings = Array.ConvertAll(byPriority, source => new SourceMapping(source, context));
        TopicFilters = TopicPattern.MergeOverlapping(_mappings.Select(mapping => mapping.Pattern));
        _decoded = context.Output;
        _json = new(context);
        _text = new(context);
        _senml = new(context);
        _sparkplug = new(context);
    }

    /// <summary>The filters to subscribe to. No topic matches two of them.</summary>
    public IReadOnlyList<string> TopicFilters { get; }

    /// <summary>Reads one message. Whatever it holds, this does not throw.</summary>
    /// <returns>
    /// False when no source matches the topic. Our own outgoing messages, which a wildcard brings back, are skipped
    /// and count as matched.
    /// </returns>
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
            sink.Reject(message.Topic, Explain(error));
            return true;
        }

        _decoded.Deliver(sink);
        return true;
    }

    /// <summary>
    /// Returns the state that must outlive a restart, as versioned JSON, if it has changed since the last call.
    /// </summary>
    public string? TakeChangedState() => _sparkplug.Nodes.TakeChanged();

    public void Restore(string state) => _sparkplug.Nodes.Restore(state);

    /// <summary>The Sparkplug rebirth requests to publish, which must not be retained.</summary>
    public IReadOnlyList<(string Topic, byte[] Payload)> TakeRequests() => _sparkplug.TakeRequests();

    private static bool NamesOwnTopic(Source source) =>
        source.Topic.StartsWith("sparewatch/", StringComparison.Ordinal);

    private static string Explain(Exception error) =>
        error switch
        {
            UnreadableException => error.Message,
            JsonException json => JsonFields.Explain(json),
            _ => "a fault in Sparewatch itself; please report it: "
                + $"{error.GetType().Name}: {Excerpt.Of(error.Message)}",
        };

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
        if (payload.Length > InboundMessage.MaxPayloadBytes)
        {
            throw new UnreadableException(
                $"the message is larger than the limit of {InboundMessage.MaxPayloadBytes >> 20} MiB"
            );
        }

        if (mapping.Source.Format == PayloadFormat.Sparkplug)
        {
            _sparkplug.Read(payload, mapping);
            return;
        }

        // C programs often send a string's closing zero, and Windows programs a byte-order mark.
        var text = payload.TrimEnd("\0 \t\r\n"u8);
        if (text.StartsWith(Encoding.UTF8.Preamble))
        {
            text = text[Encoding.UTF8.Preamble.Length..];
        }

        if (text.IsEmpty)
        {
            throw new UnreadableException("the message is empty");
        }

        switch (mapping.Source.Format)
        {
            case PayloadFormat.Value:
                _text.ReadValue(text, mapping);
                break;
            case PayloadFormat.LineProtocol:
                _text.ReadLines(text, mapping);
                break;
            default:
                ReadOrRepairJson(text, mapping);
                break;
        }
    }

    /// <summary>Only JSON that cannot be read is searched for bad values, so a clean message pays nothing.</summary>
    private void ReadOrRepairJson(ReadOnlySpan<byte> text, SourceMapping mapping)
    {
        try
        {
            ReadJson(text, mapping);
        }
        catch (JsonException)
        {
            _decoded.Clear();
            ReadJson(JsonRepair.Apply(text), mapping);
        }
    }

    private void ReadJson(ReadOnlySpan<byte> text, SourceMapping mapping)
    {
        if (mapping.Source.Format == PayloadFormat.Senml)
        {
            _senml.Read(text, mapping);
        }
        else
        {
            _json.Read(text, mapping);
        }
    }
}
