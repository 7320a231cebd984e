using System.Text;
using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Tests.Files;

namespace Sparewatch.Ingest.Tests.Payloads;

public class OwnMessageTests
{
    private const string Telemetry = "sparewatch/sat-1/telemetry",
        Events = "sparewatch/sat-1/events";

    private readonly Listener _listener = new();

    [Theory]
    [InlineData("""{"time": "2026-01-01T00:00:00Z", "values": {"eps.voltage": 8.05}}""")]
    [InlineData("""{"values": {"eps.voltage": 8.05, "temp": null}, "seq": 4, "time": "2026-01-01T03:00:00+03:00"}""")]
    [InlineData("""[{"time": 1767225600000, "values": {"eps.voltage": "8050 mV"}}]""")]
    [InlineData("\uFEFF{\"timestamp\": 1767225600, \"values\": {\"eps\": {\"voltage\": \"8.05\"}}}\n\0")]
    public void Spellings_of_one_sample_agree(string payload)
    {
        var found = _listener.Hear(Telemetry, payload);
        Assert.Equal(["sat-1 2026-01-01T00:00:00Z eps.voltage=8.05"], found.Samples);
        Assert.Empty(found.Rejections);
    }

    [Fact]
    public void Untimed_records_take_the_arrival_time_a_tick_apart() =>
        Assert.Equal(
            [
                "sat-1 2026-01-01T01:00:00Z mode=SAFE",
                "sat-1 2026-01-01T01:00:00Z count=1",
                "sat-1 2026-01-01T01:00:00.0000001Z count=1",
            ],
            _listener
                .Hear(Telemetry, """[{"values": {"mode": "SAFE", "count": true}}, {"values": {"count": 1}}]""")
                .Samples
        );

    [Fact]
    public void A_retained_message_counts_only_with_a_time()
    {
        var untimed = _listener.Hear(
            Telemetry,
            """[{"values": {"count": 1}}, {"values": {"count": 2}}]""",
            retained: true
        );
        Assert.Empty(untimed.Samples);
        Assert.Contains("retained", Assert.Single(untimed.Rejections));
        Assert.Single(
            _listener.Hear(Telemetry, """{"time": "2026-01-01", "values": {"count": 1}}""", retained: true).Samples
        );
    }

    [Theory]
    [InlineData("\"Off\"")]
    [InlineData("\"NaN\"")]
    [InlineData("1e999")]
    [InlineData("\"1,234\"")]
    [InlineData("\"3 A\"")]
    public void One_bad_value_costs_only_itself(string value)
    {
        var found = _listener.Hear(Telemetry, $$$"""{"values": {"eps.voltage": {{{value}}}, "count": 2}}""");
        Assert.EndsWith("count=2", Assert.Single(found.Samples));
        Assert.StartsWith($"{Telemetry}: eps.voltage: ", Assert.Single(found.Rejections));
    }

    [Theory]
    [InlineData(Telemetry, """[{"values": {"count": 1, "temp": "x"}}, {"values": {"cou""", "not valid JSON")]
    [InlineData(Telemetry, "", "empty")]
    [InlineData(Telemetry, "8.05", "must be a JSON object")]
    [InlineData(Telemetry, """{"count": 1}""", "no values")]
    [InlineData(Telemetry, """{"time": "yesterday", "values": {"count": 1, "temp": 2}}""", "'yesterday' is not a time")]
    [InlineData(Telemetry, """{"time": {"s": 5}, "values": {"count": 1}}""", "time")]
    [InlineData(Telemetry, """{"time": "01/02/2026", "values": {"count": 1}}""", "date_order")]
    [InlineData(Events, "{}", "none of")]
    [InlineData(Events, """{"values": {"count": 1}}""", "this is telemetry")]
    [InlineData(Events, """{"block": "battery", "type": "switched"}""", "needs 'unit'")]
    [InlineData(Events, """{"block": "battery", "type": "switched", "unit": -1}""", "whole number")]
    [InlineData(
        Events,
        """{"block": "battery", "type": "exploded"}""",
        "not failure, restored, switched, replaced, contact or maintenance"
    )]
    [InlineData(Events, """{"block": ["battery"]}""", "cannot be an object")]
    public void An_unreadable_message_is_one_rejection_and_adds_nothing(string topic, string payload, string cause)
    {
        var found = _listener.Hear(topic, payload);
        Assert.Equal((0, 0), (found.Samples.Count, found.Events.Count));
        Assert.Contains(cause, Assert.Single(found.Rejections));
    }

    [Fact]
    public void Events_keep_their_fields_and_a_long_message_is_cut()
    {
        var found = _listener.Hear(
            Events,
            $$"""
            [{"time": "2026-01-01T00:00:00Z", "block": "battery", "id": 17, "permanent": true, "message": "a/b"},
             {"block": "battery", "type": "switched", "unit": 1, "message": "{{new string('x', 9000)}}"}]
            """
        );
        Assert.Equal(
            new BlockEvent(new DateTime(2026, 1, 1), "battery")
            {
                Id = "17",
                Permanent = true,
                Message = "a/b",
            },
            found.Events[0].Event
        );
        Assert.Equal(
            (EventType.Switched, 1, 2000),
            (found.Events[1].Event.Type, found.Events[1].Event.Unit, found.Events[1].Event.Message.Length)
        );
    }

    [Fact]
    public void Our_own_output_is_never_input_even_under_a_wildcard()
    {
        var found = new Listener("{topic: '#', format: json}").Hear("sparewatch/sat-1/status", """{"count": 1}""");
        Assert.Equal((0, 0), (found.Samples.Count, found.Rejections.Count));
        Assert.False(
            _listener.Decoder.Decode(
                new InboundMessage("other/sat-1/telemetry", "{}"u8.ToArray()),
                _listener.Arrival,
                found
            )
        );
    }

    [Fact]
    public void A_message_of_known_names_allocates_nothing()
    {
        var values = string.Join(',', Enumerable.Range(0, 50).Select(i => $"\"c{i}\": {i}.25"));
        var message = new InboundMessage(
            Telemetry,
            Encoding.UTF8.GetBytes($$$"""{"time": "2026-01-01T00:00:00Z", "values": {{{{values}}}}}""")
        );
        var counted = new Counted();
        _listener.Decoder.Decode(message, _listener.Arrival, counted);
        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var i = 0; i < 1000; i++)
        {
            _listener.Decoder.Decode(message, _listener.Arrival, counted);
        }

        // Unoptimised code boxes a few values for each message.
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 * counted.Samples);
        Assert.Equal(50_050, counted.Samples);
    }

    [Theory]
    [InlineData(Events, """{"block": "battery", "typ": "restored"}""", "'typ' reads like one")]
    [InlineData(
        Telemetry,
        """{"tiem": "2025-01-01T00:00:00Z", "values": {"eps.voltage": 8}}""",
        "no 'time', but has 'tiem'"
    )]
    public void A_misspelt_key_does_not_leave_a_default_that_means_something_else(
        string topic,
        string payload,
        string cause
    )
    {
        var found = _listener.Hear(topic, payload);
        Assert.Contains(cause, Assert.Single(found.Rejections));
        Assert.Empty(found.Samples);
        Assert.Empty(found.Events);
    }
}
