using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Payloads.Sparkplug;
using Sparewatch.Ingest.Tests.Files;

namespace Sparewatch.Ingest.Tests.Payloads;

public class SparkplugTests
{
    private const string Source = """
        {topic: 'spBv1.0/fleet/#', format: sparkplug, channels: {eps.voltage: eps/voltage, eps.current: eps/current}, events: [
          {when: {state: death, device: eps}, block: battery}, {when: {fault: true}, block: battery, message: '{field} on {device}'}]}
        """;

    private Listener _listener = new(Source);

    [Fact]
    public void Births_give_values_and_teach_aliases_and_types()
    {
        Assert.Equal(
            ["sat-1 2026-01-01T00:00:00Z temp=-5", "sat-1 2026-01-01T00:00:00Z mode=NOMINAL"],
            Hear("NBIRTH", "nodeBirth").Samples
        );
        Assert.Equal(["eps.voltage=8.05", "eps.current=0.648", "eps/fault=0"], Values(Hear("DBIRTH", "deviceBirth")));
        Assert.Equal(["sat-1 2026-01-01T00:00:10Z eps.voltage=8.04"], Hear("DDATA", "deviceData").Samples);
        Assert.Equal(["temp=-6"], Values(Hear("NDATA", "untypedNodeData")));
        Assert.Empty(_listener.Decoder.TakeRequests());
    }

    [Fact]
    public void Integers_keep_their_sign_and_templates_are_flattened()
    {
        var found = Hear("NBIRTH", "integers");
        Assert.Equal(
            [
                "Int8=-128",
                "Int32=-2147483648",
                "Int64=-5000000000",
                "UInt8=255",
                "UInt32=4294967295",
                "UInt64=5000000000",
                "x/speed=-300",
            ],
            Values(found)
        );
        Assert.EndsWith("nan: 'NaN' is not a finite number", Assert.Single(found.Rejections));
    }

    [Fact]
    public void A_historical_value_keeps_its_own_time_and_needs_one()
    {
        var found = AfterBirths("DDATA", "history");
        Assert.Equal(["sat-1 2025-12-31T23:00:00Z eps.voltage=8.2"], found.Samples);
        Assert.Contains("needs its own time", Assert.Single(found.Rejections));
    }

    [Fact]
    public void A_value_of_bad_quality_is_rejected()
    {
        var found = AfterBirths("DDATA", "qualities");
        Assert.Equal(["eps.current=0.7"], Values(found));
        Assert.Contains("quality 500", Assert.Single(found.Rejections));
    }

    [Fact]
    public void Data_with_no_birth_asks_for_one_at_a_bounded_rate()
    {
        Assert.Contains("without the Sparkplug birth", Assert.Single(Hear("DDATA", "deviceData").Rejections));
        var (topic, payload) = Assert.Single(_listener.Decoder.TakeRequests());
        Assert.Equal("spBv1.0/fleet/NCMD/sat-1", topic);
        Assert.Equal(SparkplugSamples.All["rebirthRequest"], payload);
        Assert.Empty(_listener.Hear(topic, payload).Rejections);

        _listener.Arrival += TimeSpan.FromSeconds(29);
        Hear("DDATA", "deviceData");
        Assert.Empty(_listener.Decoder.TakeRequests());
        _listener.Arrival += TimeSpan.FromSeconds(1);
        Hear("DDATA", "deviceData");
        Assert.Single(_listener.Decoder.TakeRequests());
    }

    [Fact]
    public void A_crowd_of_unborn_nodes_neither_floods_the_broker_nor_keeps_a_real_one_out()
    {
        for (var node = 0; node < SparkplugNodes.MaxNodes; node++)
        {
            _listener.Hear($"spBv1.0/fleet/NDATA/n{node}", []);
        }

        Assert.Equal(50, _listener.Decoder.TakeRequests().Count);
        Assert.Equal(["eps.voltage=8.04"], Values(AfterBirths("DDATA", "deviceData")));
    }

    [Fact]
    public void A_source_can_be_told_never_to_publish()
    {
        _listener = new("{topic: 'spBv1.0/#', format: sparkplug, rebirth: false}");
        Assert.Single(Hear("DDATA", "deviceData").Rejections);
        Assert.Empty(_listener.Decoder.TakeRequests());
    }

    [Fact]
    public void A_gap_in_the_sequence_ends_the_aliases_until_the_next_birth()
    {
        var found = AfterBirths("DDATA", "afterGap");
        Assert.Empty(found.Samples);
        Assert.Contains("without the Sparkplug birth", Assert.Single(found.Rejections));
        Assert.Single(_listener.Decoder.TakeRequests());
        Assert.Equal(["eps.voltage=8.02"], Values(Hear("DDATA", "namedAfterGap")));

        Restart();
        Assert.Empty(Hear("DDATA", "deviceData").Samples);
        Assert.Equal(["eps.voltage=8.04"], Values(AfterBirths("DDATA", "deviceData")));
    }

    [Fact]
    public void A_declared_unit_is_converted_or_refused_if_the_parameter_has_one()
    {
        var birth = Hear("NBIRTH", "birthWithUnits");
        Assert.Equal(["eps.voltage=8.05", "temp=20", "count=300"], Values(birth));
        Assert.Contains("a value in bar cannot be converted to A", Assert.Single(birth.Rejections));

        Restart();
        Assert.Equal(["eps.voltage=8.04", "temp=21"], Values(Hear("NDATA", "dataWithUnits")));
    }

    [Fact]
    public void A_unit_that_another_source_gave_is_not_taken_for_the_models()
    {
        _listener = new("{topic: 'spBv1.0/#', format: sparkplug}", "{topic: bench, format: json}");
        Assert.Equal(["count=5"], Values(_listener.Hear("bench", """{"count": "5 s"}""")));
        Assert.Contains("count=300", Values(Hear("NBIRTH", "birthWithUnits")));
    }

    [Fact]
    public void A_declared_unit_may_be_spelt_as_in_a_file()
    {
        // Protobuf's fields: a metric (2) with a name (1), the type Int32 (4), properties (9) and a value (10).
        static byte[] Field(int number, byte[] content) =>
            [(byte)((number << 3) | 2), (byte)content.Length, .. content];
        byte[] properties = [.. Field(1, [.. "engUnit"u8]), .. Field(2, Field(8, [.. "Deg F"u8]))];
        byte[] metric = [.. Field(1, [.. "temp"u8]), 4 << 3, 3, .. Field(9, properties), 10 << 3, 68];
        Assert.Equal(["temp=20"], Values(_listener.Hear("spBv1.0/fleet/NBIRTH/sat-1", Field(2, metric))));
    }

    [Fact]
    public void A_scale_takes_the_place_of_the_declared_unit()
    {
        _listener = new("{topic: 'spBv1.0/#', format: sparkplug, channels: {eps.voltage: {scale: 0.001}}}");
        Assert.Contains("eps.voltage=8.05", Values(Hear("NBIRTH", "birthWithUnits")));
    }

    [Fact]
    public void A_byte_that_is_not_UTF8_costs_only_its_metric()
    {
        var payload = SparkplugSamples.All["nodeBirth"].ToArray();
        payload[payload.AsSpan().IndexOf("NOMINAL"u8)] = 0xD1;
        var found = _listener.Hear("spBv1.0/fleet/NBIRTH/sat-1", payload);
        Assert.Equal(["temp=-5"], Values(found));
        Assert.Contains("not UTF-8", Assert.Single(found.Rejections));
    }

    [Fact]
    public void A_death_names_the_channels_that_its_sender_fed_even_after_a_restart()
    {
        Assert.Equal(["sat-1 offline: eps.current eps.voltage"], AfterBirths("DDEATH", "deviceDeath").Presences);
        Hear("NBIRTH", "nodeBirth");
        Assert.Equal(["sat-1 online: eps.current eps.voltage"], Hear("DBIRTH", "deviceBirth").Presences);
        Assert.Empty(Hear("DDATA", "deviceData").Presences);

        Restart();
        Assert.Empty(Hear("NDEATH", "earlierDeath").Presences);
        Assert.Equal(["sat-1 offline: eps.current eps.voltage mode temp"], Hear("NDEATH", "nodeDeath").Presences);
        Assert.Empty(Hear("NDEATH", "nodeDeath").Presences);
    }

    [Fact]
    public void The_death_of_another_session_counts_only_if_its_birth_may_have_been_missed()
    {
        Assert.Empty(AfterBirths("NDEATH", "secondDeath").Presences);
        Hear("DDATA", "afterGap");
        Assert.Single(Hear("NDEATH", "secondDeath").Presences);
    }

    [Fact]
    public void A_node_whose_birth_was_never_seen_can_die()
    {
        Hear("DDATA", "namedAfterGap");
        Assert.Equal(["sat-1 offline: eps.voltage"], Hear("NDEATH", "nodeDeath").Presences);
        Hear("DDATA", "namedAfterGap");
        Assert.Equal(["sat-1 offline: eps.voltage"], Hear("NDEATH", "secondDeath").Presences);
    }

    [Fact]
    public void Aliases_outlive_a_restart()
    {
        AfterBirths("DDATA", "deviceData");
        var state = _listener.Decoder.TakeChangedState();
        Hear("DDATA", "deviceData");
        Assert.Null(_listener.Decoder.TakeChangedState());

        _listener = new(Source);
        _listener.Decoder.Restore(state);
        Assert.Equal(["temp=-6"], Values(Hear("NDATA", "untypedNodeData")));
        Assert.Single(_listener.Decoder.TakeRequests());
        Assert.Throws<BadInputException>(() => _listener.Decoder.Restore("""{"version": 2, "nodes": {}}"""));
    }

    [Fact]
    public void A_new_birth_replaces_the_aliases()
    {
        AfterBirths("NBIRTH", "secondBirth");
        Assert.StartsWith("count=", Assert.Single(Values(Hear("NDATA", "afterSecondBirth"))));
        Assert.Empty(Hear("DDATA", "deviceData").Samples);
    }

    [Fact]
    public void The_death_of_a_node_is_that_of_its_devices_once_and_only_for_its_own_session()
    {
        Assert.Empty(AfterBirths("NDEATH", "earlierDeath").Events);
        Assert.Equal(
            ("sat-1", new BlockEvent(_listener.Arrival.AddTicks(1), "battery")),
            Assert.Single(Hear("NDEATH", "nodeDeath").Events)
        );
        Assert.Empty(Hear("NDEATH", "nodeDeath").Events);
        Assert.Empty(Hear("DDATA", "deviceData").Samples);
    }

    [Fact]
    public void A_metric_or_the_death_of_a_device_can_be_a_failure()
    {
        Assert.Equal("fault on eps", Assert.Single(AfterBirths("DDATA", "fault").Events).Event.Message);
        Assert.Equal(
            new DateTime(2026, 1, 1, 0, 0, 50),
            Assert.Single(Hear("DDEATH", "deviceDeath").Events).Event.Time
        );
    }

    [Fact]
    public void A_device_can_be_the_asset()
    {
        _listener = new("{topic: 'spBv1.0/fleet/+/sat-1/#', format: sparkplug, asset: {device}}");
        Assert.Equal(["eps 2026-01-01T00:00:10Z voltage=8.04"], AfterBirths("DDATA", "deviceData").Samples);
    }

    private static IEnumerable<string> Values(Collected found) => found.Samples.Select(sample => sample.Split(' ')[^1]);

    private Collected Hear(string kind, string message) =>
        _listener.Hear($"spBv1.0/fleet/{kind}/sat-1{(kind[0] == 'D' ? "/eps" : "")}", SparkplugSamples.All[message]);

    private void Restart()
    {
        var state = _listener.Decoder.TakeChangedState();
        _listener = new(Source);
        _listener.Decoder.Restore(state);
    }

    private Collected AfterBirths(string kind, string message)
    {
        Hear("NBIRTH", "nodeBirth");
        Hear("DBIRTH", "deviceBirth");
        return Hear(kind, message);
    }
}
