using System.Text;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;
using Sparewatch.Ingest.Tests.Files;

namespace Sparewatch.Ingest.Tests.Payloads;

/// <summary>A decoder for the tests' model with some sources added.</summary>
internal sealed class Listener(params string[] sources)
{
    public PayloadDecoder Decoder { get; } =
        new(ModelReader.Parse($"{Collected.ModelText}sources: [{string.Join(", ", sources)}]"), TimeZoneInfo.Utc);

    public DateTime Arrival { get; set; } = new(2026, 1, 1, 1, 0, 0, DateTimeKind.Utc);

    public Collected Hear(string topic, string payload, bool retained = false) =>
        Hear(topic, Encoding.UTF8.GetBytes(payload), retained);

    public Collected Hear(string topic, byte[] payload, bool retained = false)
    {
        var found = new Collected();
        Assert.True(Decoder.Decode(new InboundMessage(topic, payload, retained), Arrival, found));
        Assert.DoesNotContain(found.Rejections, rejection =>
            rejection.Contains("a fault in Sparewatch", StringComparison.Ordinal)
        );
        return found;
    }
}
