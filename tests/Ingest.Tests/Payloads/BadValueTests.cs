using System.Text;
using Sparewatch.Ingest.Tests.Files;

namespace Sparewatch.Ingest.Tests.Payloads;

/// <summary>One bad value must not cost the others in its message. The payloads are sent as Latin-1.</summary>
public class BadValueTests
{
    /// <summary>For each format, a message with the good value count=2, and a place for the value of a channel.</summary>
    private static readonly Dictionary<string, string> Messages = new()
    {
        ["sparewatch"] = """[{"values": {"count": 2}}, {"values": {"NAME": VALUE}}]""",
        ["json"] = """{"NAME":VALUE,/* "NaN */"count":2}""",
        ["telegraf"] = """{"name": "m", "fields": {"NAME": VALUE, "count": 2}}""",
        ["senml"] = """[{"n": "NAME", "KIND": VALUE}, {"n": "count", "v": 2}]""",
        ["line-protocol"] = "m NAME=VALUE,count=2",
    };

    public static MatrixTheoryData<string, string> NonFinite =>
        new(Messages.Keys, ["NaN", "-nan", "Infinity", "-Infinity", "+Inf", "-nan(ind)", "1.#QNAN0", "1e999"]);

    public static TheoryData<string> Formats => [.. Messages.Keys];

    [Theory]
    [MemberData(nameof(NonFinite))]
    public void A_number_that_is_not_finite_is_neither_a_value_nor_a_status(string format, string value)
    {
        AssertOneRejection(format, "temp", value, "is not a finite number");
        AssertOneRejection(format, "mode", value, "is not a finite number");
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_byte_that_is_not_UTF8_costs_the_value_or_name_that_holds_it(string format)
    {
        AssertOneRejection(format, "temp", "\"21 °C\"", "temp: '21 \uFFFDC' is not UTF-8 text");
        AssertOneRejection(format, "mode", "\"ARRÊT\"", "is not UTF-8 text");
        AssertOneRejection(format, "débit", "1", "the name 'd\uFFFDbit' is not UTF-8 text");
    }

    [Fact]
    public void Half_of_a_surrogate_pair_costs_its_value() =>
        AssertOneRejection("json", "mode", "\"a\\ud83d\"", "is not UTF-8 text");

    [Fact]
    public void A_repair_leaves_good_strings_alone()
    {
        var found = Hear("json", """{"mode": "a\" NaN \ud83d\ude00 \\ud83d", "temp": NaN}""");
        Assert.Equal(["mode=a\" NaN \U0001F600 \\ud83d"], Values(found));
    }

    [Fact]
    public void A_failure_is_kept_whatever_bytes_its_message_holds()
    {
        var payload = Encoding.Latin1.GetBytes("""{"block": "battery", "message": "over 60 °C", "level": NaN}""");
        var found = new Listener().Hear("sparewatch/sat-1/events", payload);
        Assert.Equal("over 60 \uFFFDC", Assert.Single(found.Events).Event.Message);
    }

    [Fact]
    public void A_damaged_name_makes_no_asset()
    {
        var found = Hear("json", """[{"asset": "süd", "count": 1}, {"asset": "nord", "count": 2}]""");
        Assert.StartsWith("nord ", Assert.Single(found.Samples));
        Assert.Contains("the asset's name", Assert.Single(found.Rejections));
    }

    [Fact]
    public void A_SenML_time_or_base_that_is_not_finite_costs_the_records_that_use_it()
    {
        var found = Hear(
            "senml",
            """[{"n": "temp", "v": 1, "t": NaN}, {"bv": NaN, "n": "temp", "v": 1}, {"bv": 1, "n": "count", "v": 1}]"""
        );
        Assert.Equal(["count=2"], Values(found));
        Assert.Equal(2, found.Rejections.Count);
    }

    [Fact]
    public void A_string_of_line_protocol_may_hold_line_breaks()
    {
        var found = Hear(
            "line-protocol",
            "m mode=\"a\nm temp=99\n\n# \\\"b\",count=1,note=\"c\nd\" 1767225600\nm count=2"
        );
        Assert.Equal(["mode=a\nm temp=99\n\n# \"b", "count=1", "note=c\nd", "count=2"], Values(found));
        Assert.Empty(found.Rejections);
    }

    [Fact]
    public void A_line_that_is_cut_short_inside_a_string_spoils_only_itself()
    {
        var found = Hear("line-protocol", "m mode=\"cut\nm count=1\nm mode=\"a\nb\"\nm mode=\"cut\nm count=2");
        Assert.Equal(["count=1", "mode=a\nb", "count=2"], Values(found));
        Assert.Equal(2, found.Rejections.Count);
    }

    private static void AssertOneRejection(string format, string name, string value, string cause)
    {
        var kind = value.StartsWith('"') ? "vs" : "v";
        var found = Hear(format, Messages[format].Replace("NAME", name).Replace("KIND", kind).Replace("VALUE", value));
        Assert.Equal(["count=2"], Values(found));
        Assert.Contains(cause, Assert.Single(found.Rejections));
    }

    private static Collected Hear(string format, string payload) =>
        new Listener($"{{topic: t, format: {format}, channel: '{{field}}'}}").Hear(
            "t",
            Encoding.Latin1.GetBytes(payload)
        );

    private static IEnumerable<string> Values(Collected found) =>
        found.Samples.Select(sample => sample.Split(' ', 3)[2]);
}
