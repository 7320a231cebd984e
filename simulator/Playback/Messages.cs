using System.Buffers;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;

namespace Sparewatch.Simulator.Playback;

/// <summary>Reports as Sparewatch's own MQTT messages.</summary>
internal static class Messages
{
    private const int MaxFrames = 50;

    /// <summary>Each asset's reports stay in order, and its consecutive frames share a message.</summary>
    public static IEnumerable<InboundMessage> Of(IEnumerable<Report> reports)
    {
        foreach (var asset in reports.GroupBy(report => report.Asset))
        {
            List<Report> frames = [];
            foreach (var report in asset)
            {
                if (frames.Count == MaxFrames || (frames.Count > 0 && report.Event is not null))
                {
                    yield return Telemetry(frames);
                    frames.Clear();
                }

                if (report.Event is { } happened)
                {
                    yield return Write(Topics.Events(asset.Key), json => WriteEvent(json, happened));
                }
                else
                {
                    frames.Add(report);
                }
            }

            if (frames.Count > 0)
            {
                yield return Telemetry(frames);
            }
        }
    }

    private static InboundMessage Telemetry(List<Report> frames) => Write(Topics.Telemetry(frames[0].Asset), json =>
        {
            if (frames is [var only])
            {
                WriteFrame(json, only);
                return;
            }

            json.WriteStartArray();
            frames.ForEach(frame => WriteFrame(json, frame));
            json.WriteEndArray();
        });

    private static InboundMessage Write(string topic, Action<Utf8JsonWriter> write)
    {
        var payload = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(payload, new JsonWriterOptions { Encoder = Json.Compact.Encoder }))
        {
            write(json);
        }

        return new InboundMessage(topic, payload.WrittenMemory);
    }

    private static void WriteFrame(Utf8JsonWriter json, Report frame)
    {
        json.WriteStartObject();
        json.WriteString("time", frame.Time);
        json.WriteStartObject("values");
        foreach (var sample in frame.Samples)
        {
            if (sample.Text is null)
            {
                json.WriteNumber(sample.Channel, sample.Value);
            }
            else
            {
                json.WriteString(sample.Channel, sample.Text);
            }
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteEvent(Utf8JsonWriter json, BlockEvent happened)
    {
        Dictionary<string, object?> fields = new()
        {
            ["time"] = happened.Time,
            ["block"] = happened.Block,
            ["type"] = DisplayText.Name(happened.Type),
            ["id"] = happened.Id,
            ["unit"] = happened.Unit,
            ["permanent"] = happened.Permanent ? true : null,
            ["message"] = happened.Message,
        };
        JsonSerializer.Serialize(json, fields.Where(field => field.Value is not null).ToDictionary(), Json.Compact);
    }
}
