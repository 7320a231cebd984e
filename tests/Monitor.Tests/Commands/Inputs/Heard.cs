using System.Text.Json;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;

namespace Sparewatch.Monitor.Tests.Commands.Inputs;

/// <summary>Runs messages through the decoder and the engine on the data's own clock, so that the status compares with a file's.</summary>
internal static class Heard
{
    public static JsonElement Status(
        string modelText,
        IEnumerable<(string Topic, byte[] Payload, DateTime Arrival)> messages
    )
    {
        var model = ModelReader.Parse(modelText);
        var engine = new FleetEngine(model, _ => { });
        var decoder = new PayloadDecoder(model, TimeZoneInfo.Utc);
        new FileReplay(engine, DateTime.MaxValue).Play(sink =>
        {
            foreach (var (topic, payload, arrival) in messages)
            {
                Assert.True(decoder.Decode(new InboundMessage(topic, payload), arrival, sink), topic);
            }
        });
        return JsonSerializer.SerializeToElement(engine.Status(), Json.Compact);
    }
}
