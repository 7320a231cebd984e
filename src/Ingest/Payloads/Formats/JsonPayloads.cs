using System.Text.Json;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Records;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Payloads.Formats;

/// <summary>Reads a JSON payload in any shape: an object, an array of objects, or one object after another.</summary>
internal sealed class JsonPayloads(DecodingContext context)
{
    /// <summary>The fields around an array are searched again for each record, so only the first count.</summary>
    private const int MaxInheritedFields = 100;

    private readonly RecordFields _fields = context.Fields;
    private readonly JsonFields _json = new(context.Fields);

    public void Read(ReadOnlySpan<byte> payload, SourceMapping mapping)
    {
        var reader = new Utf8JsonReader(payload, JsonFields.Options);
        while (NextObject(ref reader))
        {
            var container = reader;
            _fields.Clear();
            if (_json.Add(ref reader, mapping.Records, ref container))
            {
                ReadRecords(ref container, mapping);
            }
            else if (ShapeFault(mapping) is { } fault)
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

            var isBracket = reader.TokenType is JsonTokenType.StartArray or JsonTokenType.EndArray;
            if (reader.CurrentDepth > 0 || !isBracket)
            {
                throw new UnreadableException(
                    "the message must be a JSON object or an array of objects; a bare value needs the format 'value'"
                );
            }
        }

        return false;
    }

    private void ReadRecords(ref Utf8JsonReader container, SourceMapping mapping)
    {
        var inherited = Math.Min(_fields.Count, MaxInheritedFields);
        if (mapping.Records?.KeyName is { } keyName)
        {
            ReadKeyed(ref container, keyName, inherited, mapping);
        }
        else
        {
            ReadArray(ref container, inherited, mapping);
        }
    }

    /// <summary>Reads an object in which each key holds a record, or an array of them.</summary>
    private void ReadKeyed(ref Utf8JsonReader members, string keyName, int inherited, SourceMapping mapping)
    {
        var hasRecords = false;
        while (members.Read() && members.TokenType == JsonTokenType.PropertyName)
        {
            _fields.Keep(inherited);
            _fields.Add(keyName, _json.TextOf(ref members));
            members.Read();
            if (members.TokenType == JsonTokenType.StartObject)
            {
                hasRecords = true;
                ReadRecord(ref members, inherited + 1, mapping);
            }
            else if (members.TokenType == JsonTokenType.StartArray)
            {
                hasRecords = true;
                ReadArray(ref members, inherited + 1, mapping);
            }
        }

        if (!hasRecords)
        {
            context.Output.Reject($"no key at '{mapping.Source.Records}' holds an object");
        }
    }

    private void ReadArray(ref Utf8JsonReader array, int inherited, SourceMapping mapping)
    {
        while (array.Read() && array.TokenType == JsonTokenType.StartObject)
        {
            ReadRecord(ref array, inherited, mapping);
        }

        if (array.TokenType != JsonTokenType.EndArray)
        {
            throw new UnreadableException("the array of records holds something that is not an object");
        }
    }

    private void ReadRecord(ref Utf8JsonReader record, int inherited, SourceMapping mapping)
    {
        _fields.Keep(inherited);
        _json.Add(ref record);
        if (_fields.Count > inherited)
        {
            mapping.Map(inherited);
        }
    }

    /// <summary>Returns why an object with no records does not fit its source's format, or null.</summary>
    private string? ShapeFault(SourceMapping mapping)
    {
        var source = mapping.Source;
        if (source.Format == PayloadFormat.Json)
        {
            var container = mapping.Records?.KeyName is null ? "array" : "object";
            return source.Records is null ? null : $"the message has no {container} at '{source.Records}'";
        }

        if (source.Format == PayloadFormat.Telegraf)
        {
            if (HasFieldUnder(RecordFields.ValuePrefix))
            {
                return null;
            }

            return """Telegraf's JSON looks like {"name": …, "tags": {…}, "fields": {…}, "timestamp": …}""";
        }

        if (HasFieldUnder("time."))
        {
            return "the time cannot be an object or an array";
        }

        return context.Output.IsOnEventsTopic ? OwnEventFault() : OwnTelemetryFault();
    }

    private string? OwnTelemetryFault()
    {
        if (HasFieldUnder("values."))
        {
            return null;
        }

        return """the message has no values; telemetry looks like {"time": …, "values": {"channel": 1.5}}""";
    }

    private string? OwnEventFault()
    {
        if (HasFieldUnder("values."))
        {
            return "this is telemetry, but the topic is for events";
        }

        if (Array.Find(EventFields.Keys, key => key != "message" && HasFieldUnder(key + ".")) is { } nested)
        {
            return $"an event's '{nested}' cannot be an object or an array";
        }

        if (_fields.Find("time") < 0 && !EventFields.Keys.Any(key => _fields.Find(key) >= 0))
        {
            return "the event has none of time, block, type, id and message";
        }

        return null;
    }

    private bool HasFieldUnder(string prefix) => _fields.AnyStartsWith(prefix);
}
