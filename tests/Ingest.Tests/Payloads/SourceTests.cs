using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Payloads;

namespace Sparewatch.Ingest.Tests.Payloads;

public class SourceTests
{
    private const string Lines = "{topic: t, format: line-protocol}",
        Senml = "{topic: t, format: senml}";

    [Theory]
    [InlineData(
        "topic: 'a/{asset}/#', format: json",
        "a/sat-1/x/y",
        """{"ts": 1767225600, "eps": {"voltage": 8.05}}"""
    )]
    [InlineData(
        "topic: '{asset}/{channel}', format: json",
        "sat-1/eps",
        """{"time": "2026-01-01", "voltage": "8.05"}"""
    )]
    [InlineData(
        "topic: '{asset}/{channel}', format: json",
        "sat-1/eps.voltage",
        """{"time": "2026-01-01", "value": 8.05}"""
    )]
    [InlineData(
        "topic: t, format: json, asset: {id}, channel: {name}, time: at.0",
        "t",
        """{"id": "sat-1", "name": "eps.voltage", "value": 8.05, "at": [1767225600]}"""
    )]
    [InlineData(
        "topic: t, format: json, asset: 'sat-{n}', records: d.rows",
        "t",
        """{"d": {"rows": [{"ts": 1767225600, "eps.voltage": 8.05}]}, "n": 1}"""
    )]
    [InlineData(
        "topic: t, format: json, asset: sat-1, zone: Europe/Berlin, date_order: day-first, channels: {eps.voltage: {from: c.0, scale: 0.001, offset: 1}}",
        "t",
        """{"Time": "01/01/2026 01:00", "c": [7050]}"""
    )]
    [InlineData(
        "topic: t, format: json, asset: sat-1, records: r",
        "t",
        """{"time": "2026-01-01T00:30Z", "r": [{"ts": 1767225600, "eps.voltage": 8.05}]}"""
    )]
    [InlineData(
        "topic: t, format: json, asset: sat-1, scale: 0.001",
        "t",
        """{"TIME": "2026-01-01", "eps.voltage": "8050 mV"}"""
    )]
    [InlineData("topic: t, format: line-protocol", "t", "eps,asset=sat-1,measurement=other voltage=8.05 1767225600")]
    [InlineData(
        "topic: t, format: json, time: h, time_unit: h, scale: 0.01",
        "t",
        """{"asset": "sat-1", "h": 490896, "eps.voltage": 805}"""
    )]
    [InlineData(
        "topic: 'sparewatch/{asset}/telemetry', format: sparewatch, zone: '+03:00'",
        "sparewatch/sat-1/telemetry",
        """{"time": "2026-01-01 03:00", "values": {"eps.voltage": 8.05}}"""
    )]
    [InlineData(
        "topic: t, format: line-protocol",
        "t",
        "# note\r\neps,asset=sat-1 voltage=8.05 1767225600000000000\r\n"
    )]
    [InlineData("topic: t, format: line-protocol, asset: {host}", "t", "eps.voltage,host=sat-1 value=8.05 1767225600")]
    [InlineData(
        "topic: t, format: line-protocol, asset: {measurement}, channel: '{unit}.{field}'",
        "t",
        "sat-1,unit=eps voltage=8.05 1767225600000"
    )]
    [InlineData(
        "topic: t, format: telegraf",
        "t",
        """{"fields": {"voltage": 8.05}, "name": "eps", "tags": {"asset": "sat-1"}, "timestamp": 1767225600}"""
    )]
    [InlineData(
        "topic: '{asset}', format: telegraf",
        "sat-1",
        """{"metrics": [{"fields": {"voltage": 8.05}, "name": "eps", "tags": {}, "timestamp": 1767225600}]}"""
    )]
    [InlineData(
        "topic: '{asset}', format: senml",
        "sat-1",
        """[{"bn": "eps.", "bt": 1.7672256e9, "bv": 8}, {"n": "voltage", "v": 0.05, "u": "V"}]"""
    )]
    [InlineData(
        "topic: t, format: senml, asset: {base}",
        "t",
        """[{"bn": "sat-1/", "bt": 1767225610, "bu": "mV", "n": "eps.voltage", "t": -10, "v": 8050}]"""
    )]
    public void Each_format_gives_the_same_sample(string source, string topic, string payload)
    {
        var found = new Listener($"{{{source}}}").Hear(topic, payload);
        Assert.Empty(found.Rejections);
        Assert.Equal(["sat-1 2026-01-01T00:00:00Z eps.voltage=8.05"], found.Samples);
    }

    [Fact]
    public void A_bare_value_is_named_by_its_topic_and_unavailable_is_not_zero()
    {
        var listener = new Listener("{topic: 'home/{asset}/{part}/{what}', format: value, channel: '{part}.{what}'}");
        Assert.Equal(
            ["sat-1 2026-01-01T01:00:00Z eps.current=0.648"],
            listener.Hear("home/sat-1/eps/current", " 648 mA\n").Samples
        );
        Assert.EndsWith(
            "'unavailable' is not a number",
            Assert.Single(listener.Hear("home/sat-1/eps/current", "unavailable").Rejections)
        );
        Assert.Contains(
            "retained",
            Assert.Single(listener.Hear("home/sat-1/eps/current", "1", retained: true).Rejections)
        );
    }

    [Fact]
    public void Line_protocol_honours_escapes_and_types_and_loses_only_a_bad_line()
    {
        var listener = new Listener("{topic: t, format: line-protocol, channel: '{field}'}");
        var found = listener.Hear(
            "t",
            """
            a\ b,asset=x\,y\ z count=-3i,we\=ird\ name=7u,flag=T,mode="SA\"FE, 1=2" 1767225600
            m count=oops 1767225600
            m count=1e3
            """
        );
        Assert.Equal(
            ["count=-3", "we=ird name=7", "flag=1", "mode=SA\"FE, 1=2"],
            found.Samples[..4].Select(sample => sample["x,y z 2026-01-01T00:00:00Z ".Length..])
        );
        Assert.Equal("sat 2026-01-01T01:00:00Z count=1000", found.Samples[4]);
        Assert.Contains("'count' has no valid value", Assert.Single(found.Rejections));
    }

    [Fact]
    public void SenML_times_may_be_relative_and_bases_carry_forward() =>
        Assert.Equal(
            [
                "sat 2026-01-01T00:59:54.5Z count=1",
                "sat 2026-01-01T00:00:00.000001Z mode=SAFE",
                "sat 2026-01-01T00:00:02.000001Z count=15",
                "sat 2026-01-01T00:00:00.000001Z count=0",
            ],
            new Listener(Senml)
                .Hear(
                    "t",
                    """
                    [{"n": "count", "t": -5.5, "v": 1}, {"bt": 1767225600.000001, "n": "mode", "vs": "SAFE"}, {"bn": "count", "bs": 10, "s": 5, "t": 2}, {"vb": false}]
                    """
                )
                .Samples
        );

    [Fact]
    public void A_bad_clock_can_be_overruled() =>
        Assert.Equal(
            ["sat 2026-01-01T01:00:00Z count=1"],
            new Listener("{topic: t, format: json, time: arrival}")
                .Hear("t", """{"Time": "1970-01-01T00:00:07", "count": 1}""")
                .Samples
        );

    [Theory]
    [InlineData(Lines, "hello\nworld", "not line protocol")]
    [InlineData(Lines, "m count=1 soon", "not line protocol")]
    [InlineData(Lines, "m mode=\"open", "not line protocol")]
    [InlineData(Senml, """[{"n": "count", "v": 1}, {"n": "count", "v": 2, "x_": 1}]""", "must be understood")]
    [InlineData(Senml, """[{"bver": 11, "n": "count", "v": 1}]""", "version")]
    [InlineData(Senml, """[{"n": "eps.voltage", "v": 1, "u": "A"}]""", "cannot be converted to V")]
    [InlineData(Senml, """[{"n": "count", "v": "1"}]""", "must be a number")]
    [InlineData("{topic: t, format: telegraf}", """{"count": 1}""", "Telegraf")]
    [InlineData("{topic: t, format: json, time: at}", """{"count": 1}""", "no time at 'at'")]
    [InlineData("{topic: t, format: json, records: rows}", """{"count": 1}""", "no array at 'rows'")]
    [InlineData("{topic: t, format: json, asset: {id}}", """{"count": 1}""", "no 'id', which names the asset")]
    [InlineData("{topic: t, format: json, channel: {id}}", """{"value": 1}""", "no 'id', which names the channel")]
    public void What_does_not_fit_its_source_is_rejected_with_the_cause(string source, string payload, string cause)
    {
        var found = new Listener(source).Hear("t", payload);
        Assert.Empty(found.Samples);
        Assert.Contains(cause, Assert.Single(found.Rejections));
    }

    [Fact]
    public void The_first_matching_rule_makes_an_event_and_modelled_values_still_count()
    {
        var listener = new Listener(
            """
            {topic: 'log/{asset}', format: json, events: [
              {when: {state: [TRIP, FAULT], level: 2}, block: {part}, id: {seq}, message: 'code {code}'},
              {when: {state: SWAP}, block: battery, type: switched, unit: {to}}]}
            """
        );
        var tripped = listener.Hear(
            "log/sat-1",
            """{"state": "trip", "level": 2.0, "part": "battery", "seq": 9, "code": 41, "temp": 80}"""
        );
        Assert.Equal(
            ("sat-1", new BlockEvent(listener.Arrival, "battery") { Id = "9", Message = "code 41" }),
            Assert.Single(tripped.Events)
        );
        Assert.EndsWith("temp=80", Assert.Single(tripped.Samples));
        Assert.Equal(1, Assert.Single(listener.Hear("log/sat-1", """{"state": "SWAP", "to": 1}""").Events).Event.Unit);
        Assert.Empty(listener.Hear("log/sat-1", """{"state": "TRIP", "level": 1}""").Events);
    }

    [Theory]
    [InlineData("{topic: 'a/sat-{asset}', format: json}", "whole level")]
    [InlineData("{topic: 'a/#/b', format: json}", "last level")]
    [InlineData("{topic: t, format: jsno}", "did you mean 'json'")]
    [InlineData("{topic: t, format: value}", "a bare value has no name")]
    [InlineData("{topic: t, format: senml, records: e}", "'records' has no use")]
    [InlineData("{topic: t, format: json, zone: Mars/Olympus}", "unknown time zone")]
    [InlineData("{topic: t, format: json, scale: 0}", "scale of 0")]
    [InlineData("{topic: t, format: json, asset: 'x{'}", "braces")]
    [InlineData("{topic: t, format: json, channels: {eps.voltag: v}}", "did you mean 'eps.voltage'")]
    [InlineData("{topic: t, format: json, channels: {temp: v, count: v}}", "already feeds")]
    [InlineData("{topic: t, format: json, events: [{block: batery}]}", "did you mean 'battery'")]
    [InlineData("{topic: t, format: json, events: [{block: battery, type: switched}]}", "needs 'unit'")]
    [InlineData("{topic: 'spBv1.0/g/DDATA/#', format: sparkplug}", "all of a node's messages")]
    [InlineData("{topic: 'a/#', format: json}, {topic: 'a/{asset}', format: senml}", "never used")]
    public void A_source_that_cannot_work_is_an_error_in_the_model(string source, string cause) =>
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => new Listener(source)).Message);

    [Theory]
    [InlineData("a/+ b/#", "a/+ b/#")]
    [InlineData("a/b/c a/#", "a/#")]
    [InlineData("a/+/x a/b/+ a/c/y", "a/+/+")]
    [InlineData("$SYS/x #", "$SYS/x #")]
    [InlineData("a a/#", "a/#")]
    public void No_topic_is_subscribed_to_twice(string patterns, string filters) =>
        Assert.Equal(
            filters.Split(' '),
            TopicPattern.MergeOverlapping(patterns.Split(' ').Select(pattern => new TopicPattern(pattern)))
        );

    [Fact]
    public void A_declared_unit_that_cannot_be_converted_is_refused() =>
        Assert.Contains(
            "a value in / cannot be converted to V",
            Assert.Single(new Listener(Senml).Hear("t", """[{"n": "eps.voltage", "u": "/", "v": 0.8}]""").Rejections)
        );
}
