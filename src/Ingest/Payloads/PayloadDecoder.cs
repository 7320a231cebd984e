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

    /// <summary>For each model, its sources in their order of priority.</summary>
    private readonly SourceMapping[][] _mappings;
    private readonly DecodingContext _context;
    private readonly DecodedMessage _decoded;
    private readonly JsonPayloads _json;
    private readonly TextPayloads _text;
    private readonly SenmlPayloads _senml;
    private readonly SparkplugPayloads _sparkplug;

    /// <param name="zone">The zone of times that name none, unless their source sets its own.</param>
    public PayloadDecoder(ModelSet models, TimeZoneInfo zone)
        : this([.. models.All.Select(model => (model.Name, model.Sources))], ContextOf(models, zone)) { }

    public PayloadDecoder(IReadOnlyList<Source> sources, DecodingContext context)
        : this([(context.Asset, sources)], context) { }

    private PayloadDecoder(List<(string Name, IReadOnlyList<Source> Sources)> models, DecodingContext context)
    {
        _context = context;
        _mappings = [.. models.Select(model => MappingsOf(model.Sources, context with { Asset = model.Name }))];
        var patterns = _mappings.SelectMany(ofModel => ofModel).Select(mapping => mapping.Pattern);
        TopicFilters = TopicPattern.MergeOverlapping(patterns);
        _decoded = context.Output;
        _json = new(context);
        _text = new(context);
        _senml = new(context);
        _sparkplug = new(context);
    }

    /// <summary>The filters to subscribe to. No topic matches two of them.</summary>
    public IReadOnlyList<string> TopicFilters { get; }

    /// <summary>Whether <see cref="TakeChangedState"/> has anything to return.</summary>
    public bool HasChangedState => _sparkplug.Nodes.HasChanged;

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

        _decoded.Begin(message.Topic, arrival, message.Retained);
        if (_context.Router is { } router)
        {
            return DecodeAmongModels(router, message, sink);
        }

        if (SourceMapping.FirstMatch(_mappings[0], message.Topic) is not { } mapping)
        {
            return false;
        }

        ReadAndDeliver(message, mapping, sink);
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

    private static DecodingContext ContextOf(ModelSet models, TimeZoneInfo zone) =>
        new(new ChannelTable(models, OtherWords.Keep), models.All[0].Name, zone)
        {
            Router = models.Only is null ? new SourceRouter(models) : null,
        };

    private static SourceMapping[] MappingsOf(IReadOnlyList<Source> sources, DecodingContext context)
    {
        // A source can take over our own topics by naming them, but not by a wildcard.
        var ownTopics = sources.Where(NamesOwnTopic);
        var otherTopics = sources.Where(source => !NamesOwnTopic(source));
        Source[] byPriority = [.. ownTopics, .. OwnSources, .. otherTopics];
        return Array.ConvertAll(byPriority, source => new SourceMapping(source, context));
    }

    /// <summary>Where models lay one topic out differently, a reading that finds nothing was not meant.</summary>
    private bool DecodeAmongModels(SourceRouter router, in InboundMessage message, IInputSink sink)
    {
        _context.Fields.Clear();
        var readers = router.Begin(message.Topic, _mappings);
        if (readers.Count == 0)
        {
            return false;
        }

        var hasFoundData = false;
        for (var index = 0; readers.Count > 1 && index < readers.Count; index++)
        {
            if (TryRead(message, readers[index]) is null && _decoded.HasData)
            {
                hasFoundData = true;
                _decoded.Deliver(sink);
            }

            _decoded.Clear();
        }

        if (!hasFoundData)
        {
            ReadAndDeliver(message, readers[0], sink);
        }

        return true;
    }

    private void ReadAndDeliver(in InboundMessage message, SourceMapping mapping, IInputSink sink)
    {
        if (TryRead(message, mapping) is { } fault)
        {
            sink.Reject(message.Topic, fault);
            return;
        }

        _decoded.Deliver(sink);
    }

    /// <returns>Why the message cannot be read, or null.</returns>
    private string? TryRead(in InboundMessage message, SourceMapping mapping)
    {
        try
        {
            Read(message.Payload.Span, mapping);
            return null;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Even a fault of ours must only cost this message: the broker would send it again after every restart.
            return Explain(error);
        }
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
