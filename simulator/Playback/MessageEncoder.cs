using System.Buffers;
using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;

namespace Sparewatch.Simulator.Playback;

/// <summary>Encodes reports as Sparewatch's own MQTT messages.</summary>
internal static class MessageEncoder
{
    /// <summary>This keeps a message small. The value is only tuned.</summary>
    private const int MaxFramesInMessage = 50;

    /// <summary>Each asset's reports stay in order, and its consecutive frames share a message.</summary>
    public static IEnumerable<InboundMessage> Of(IEnumerable<Report> reports)
    {
        foreach (var ofOneAsset in reports.GroupBy(report => report.Asset))
        {
            List<Report> frames = [];
            foreach (var report in ofOneAsset)
            {
                if (frames.Count == MaxFramesInMessage || (frames.Count > 0 && report.Event is not null))
                {
                    yield return Telemetry(frames);
                    frames.Clear();
                }

                if (report.Event is { } blockEvent)
                {
                    yield return Write(Topics.Events(ofOneAsset.Key), json => WriteEvent(json, blockEvent));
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

    private static InboundMessage Telemetry(List<Report> frames) =>
        Write(Topics.Telemetry(frames[0].Asset), json => WriteFrames(json, frames));

    private static InboundMessage Write(string topic, Action<Utf8JsonWriter> write)
    {
        var payload = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(payload, new JsonWriterOptions { Encoder = Json.Compact.Encoder }))
        {
            write(json);
        }

        return new InboundMessage(topic, payload.WrittenMemory);
    }

    private static void WriteFrames(Utf8JsonWriter json, List<Report> frames)
    {
        if (frames.Count == 1)
        {
            WriteFrame(json, frames[0]);
            return;
        }

        json.WriteStartArray();
        foreach (var frame in frames)
        {
            WriteFrame(json, frame);
        }

        json.WriteEndArray();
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

    private static void WriteEvent(Utf8JsonWriter json, BlockEvent blockEvent)
    {
        Dictionary<string, object?> fields = new()
        {
            ["time"] = blockEvent.Time,
            ["block"] = blockEvent.Block,
            ["type"] = DisplayText.Name(blockEvent.Type),
            ["id"] = blockEvent.Id,
            ["unit"] = blockEvent.Unit,
            ["permanent"] = blockEvent.Permanent ? true : null,
            ["message"] = blockEvent.Message,
            ["start"] = blockEvent.Start,
            ["end"] = blockEvent.End,
            ["station"] = blockEvent.Station,
        };
        JsonSerializer.Serialize(json, fields.Where(field => field.Value is not null).ToDictionary(), Json.Compact);
    }
}
