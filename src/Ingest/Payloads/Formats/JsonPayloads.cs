using System.Text.Json;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads.Formats;

/// <summary>Reads our own JSON, Telegraf's and any other: an object, an array of objects, or one object after another.</summary>
internal sealed class JsonPayloads(DecodingContext context)
{
    /// <summary>The message around an array is searched again for each record, so only its first fields count.</summary>
    private const int MaxInherited = 100;

    private readonly Fields _fields = context.Fields;
    private readonly JsonFields _json = new(context.Fields);

    public void Read(ReadOnlySpan<byte> payload, SourceMapping mapping)
    {
        var reader = new Utf8JsonReader(payload, JsonFields.Options);
        var path = mapping.Source.Format == PayloadFormat.Telegraf ? "metrics" : mapping.Source.Records;
        while (NextObject(ref reader))
        {
            var array = reader;
            _fields.Keep(0);
            if (_json.Add(ref reader, path, ref array))
            {
                ReadRecords(ref array, mapping);
            }
            else if (ShapeFault(mapping.Source) is { } fault)
            {
                context.Output.Reject(fault);
            }
            else
            {
                mapping.Map();
            }
        }
    }

    /// <summary>Moves to the next object that is the message or an element of it.</summary>
    public static bool NextObject(ref Utf8JsonReader reader)
    {
        while (reader.Read())
        {
            if (reader.TokenType == JsonTokenType.StartObject)
            {
                return true;
            }

            if (reader.CurrentDepth > 0 || reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.EndArray))
            {
                throw new UnreadableException(
                    "the message must be a JSON object or an array of objects; a bare value needs the format 'value'"
                );
            }
        }

        return false;
    }

    private void ReadRecords(ref Utf8JsonReader array, SourceMapping mapping)
    {
        var inherited = Math.Min(_fields.Count, MaxInherited);
        while (array.Read() && array.TokenType == JsonTokenType.StartObject)
        {
            _fields.Keep(inherited);
            _json.Add(ref array);
            if (_fields.Count > inherited)
            {
                mapping.Map(inherited);
            }
        }

        if (array.TokenType != JsonTokenType.EndArray)
        {
            throw new UnreadableException("the array of records holds something that is not an object");
        }
    }

    private string? ShapeFault(Source source)
    {
        if (source.Format == PayloadFormat.Json)
        {
            return source.Records is null ? null : $"the message has no array at '{source.Records}'";
        }

        if (source.Format == PayloadFormat.Telegraf)
        {
            if (Has(Fields.ValuePrefix))
            {
                return null;
            }

            return """Telegraf's JSON looks like {"name": …, "tags": {…}, "fields": {…}, "timestamp": …}""";
        }

        if (Has("time."))
        {
            return "the time cannot be an object or an array";
        }

        if (!context.Output.Topic.EndsWith("/events", StringComparison.Ordinal))
        {
            if (Has("values."))
            {
                return null;
            }

            return """the message has no values; telemetry looks like {"time": …, "values": {"channel": 1.5}}""";
        }

        if (Has("values."))
        {
            return "this is telemetry, but the topic is for events";
        }

        if (Array.Find(EventFields.Keys, key => key != "message" && Has(key + ".")) is { } nested)
        {
            return $"an event's '{nested}' cannot be an object or an array";
        }

        if (_fields.Find("time") < 0 && !EventFields.Keys.Any(key => _fields.Find(key) >= 0))
        {
            return "the event has none of time, block, type, id and message";
        }

        return null;
    }

    private bool Has(string prefix) => _fields.AnyStartsWith(prefix);
}
