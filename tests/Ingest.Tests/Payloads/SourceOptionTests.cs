using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Tests.Payloads;

/// <summary>A source's quality flag, its records under keys, and its scale.</summary>
public class SourceOptionTests
{
    [Theory]
    [InlineData("json", "q", """[{"temp": 0, "q": "BAD"}, {"count": 2, "q": "ok"}]""")]
    [InlineData("json", "q", """[{"temp": 0, "q": NaN}, {"count": 2}]""")]
    [InlineData("json", "q", """{"eps": {"voltage": 0, "q": 0}, "count": 2}""")]
    [InlineData("json", "q", """[{"eps": {"voltage": 0, "q": 192}, "q": 0}, {"count": 2}]""")]
    [InlineData("json", "status.q", """[{"temp": 0, "status": {"q": 0}}, {"count": 2, "status": {"q": 192.0}}]""")]
    [InlineData("json", "{field}_q", """{"temp": 0, "temp_q": 24, "count_q": 192, "count": 2}""")]
    [InlineData("json", "q.{field}", """{"temp": 0, "count": 2, "q": {"temp": false, "count": "OK"}}""")]
    [InlineData("sparewatch", "q", """[{"q": 0, "values": {"temp": 0}}, {"values": {"count": 2, "q": 192}}]""")]
    [InlineData("line-protocol", "q", "m,q=bad temp=0\nm count=2,q=192i")]
    [InlineData("telegraf", "q", """{"metrics": [{"fields": {"temp": 0, "q": 0}}, {"fields": {"count": 2}}]}""")]
    public void A_bad_flag_rejects_the_values_that_it_covers(string format, string flag, string payload)
    {
        var source =
            $"{{topic: t, format: {format}, channel: '{{field}}', quality: {{flag: '{flag}', good: [OK, 192]}}}}";
        var found = new Listener(source).Hear("t", payload);
        Assert.EndsWith(" count=2", Assert.Single(found.Samples));
        Assert.Contains("the sender marks the value as bad", Assert.Single(found.Rejections));
    }

    [Theory]
    [InlineData("records: {asset}", """{"sat-1": {"count": 1}, "time": "2026-01-01", "sat-2": {"count": 2}}""")]
    [InlineData(
        "records: 'data.fleet.{n}', asset: 'sat-{n}'",
        """{"data": {"fleet": {"1": [{"count": 1}], "3": null, "2": {"count": 2}}}, "time": "2026-01-01"}"""
    )]
    public void Assets_can_be_the_keys_of_an_object(string settings, string payload)
    {
        var found = new Listener($"{{topic: t, format: json, {settings}}}").Hear("t", payload);
        Assert.Equal(["sat-1 2026-01-01T00:00:00Z count=1", "sat-2 2026-01-01T00:00:00Z count=2"], found.Samples);
        Assert.Empty(found.Rejections);
    }

    [Fact]
    public void Channels_can_be_the_keys_with_a_flag_and_a_time_each()
    {
        var listener = new Listener(
            "{topic: t, format: json, records: {tag}, channel: {tag}, quality: {flag: ok, good: true}}"
        );
        var found = listener.Hear(
            "t",
            """{"temp": {"value": 0, "ok": false}, "count": {"value": 2, "ok": true, "time": "2026-01-01"}}"""
        );
        Assert.Equal(["sat 2026-01-01T00:00:00Z count=2"], found.Samples);
        Assert.Single(found.Rejections);
    }

    [Theory]
    [InlineData("""{"fleet": [{"count": 1}]}""", "no object at 'fleet.{asset}'")]
    [InlineData("""{"fleet": {"sat-1": 8.05}}""", "no key at 'fleet.{asset}' holds an object")]
    public void A_message_of_another_shape_is_rejected(string payload, string cause)
    {
        var found = new Listener("{topic: t, format: json, records: 'fleet.{asset}'}").Hear("t", payload);
        Assert.Empty(found.Samples);
        Assert.Contains(cause, Assert.Single(found.Rejections));
    }

    [Theory]
    [InlineData("topic: t, format: json, records: '{asset}.readings'", "only the last level")]
    [InlineData("topic: 't/{asset}', format: json, records: '{asset}'", "the topic has {asset} too")]
    [InlineData("topic: t, format: json, quality: {flag: q}", "good")]
    [InlineData("topic: t, format: json, quality: {flag: q, good: []}", "lists no value")]
    [InlineData("topic: t, format: json, quality: {flag: '{name}_q', good: 1}", "is no flag's name")]
    [InlineData("topic: t, format: senml, quality: {flag: q, good: 1}", "has no use")]
    public void A_setting_that_cannot_work_is_refused(string source, string cause) =>
        Assert.Contains(cause, Assert.ThrowsAny<BadInputException>(() => new Listener($"{{{source}}}")).Message);

    [Theory]
    [InlineData("8.05 mV")]
    [InlineData("8.050 mV")]
    [InlineData("8,05 mV")]
    [InlineData("8.050")]
    public void A_scale_is_the_only_conversion_however_the_number_is_spelt(string text)
    {
        var found = new Listener("{topic: t, format: value, channel: eps.voltage, scale: 2}").Hear("t", text);
        Assert.EndsWith(" eps.voltage=16.1", Assert.Single(found.Samples));
    }

    [Fact]
    public void A_declared_unit_holds_for_a_number_in_a_string()
    {
        var listener = new Listener("{topic: t, format: senml}");
        var found = listener.Hear("t", """[{"n": "eps.voltage", "u": "mV", "vs": "8050"}]""");
        Assert.EndsWith(" eps.voltage=8.05", Assert.Single(found.Samples));
    }
}
