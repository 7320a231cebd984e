using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Tests.Files;
using Sparewatch.Ingest.Tests.Payloads;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Tests.Values;

public class InputLimitTests
{
    private static readonly Dictionary<string, Func<string>> Messages = new()
    {
        ["4 MiB"] = () => new string(' ', InboundMessage.MaxPayloadBytes + 1),
        ["32 levels"] = () => Repeat("{\"a\":", 100_000),
        ["20000 values"] = () => $"{{\"a\": [{Repeat("1,", InputLimits.MaxColumns)}1]}}",
        ["500000 values"] = () => Repeat($"{{\"a\": [{Repeat("1,", 9999)}1]}}", 51),
    };

    private static readonly Dictionary<string, Func<string>> Files = new()
    {
        [":2: the row is longer than the limit"] = () =>
            "time,count\n" + new string('1', InputLimits.MaxLineCharacters + 1),
        ["is a quote left open"] = () => "time,mode\n2026-01-01,\"" + Repeat("2026-01-01,SAFE\n", 300_000),
        [":1: the row is longer than the limit"] = () => "{\"a\": \"" + new string('x', InputLimits.MaxLineCharacters),
        ["20000 columns"] = () => "time" + Repeat(",c", InputLimits.MaxColumns),
        ["32 levels"] = () => Repeat("{\"a\":", 1000) + "1" + new string('}', 1000),
        ["100000 different channels"] = () => "time,channel,value\n" + Lines(row => $"2026-01-01,c{row},1\n"),
        ["100000 different assets"] = () => "time,asset,count\n" + Lines(row => $"2026-01-01,a{row},1\n"),
    };

    public static TheoryData<string> MessageLimits => [.. Messages.Keys];

    public static TheoryData<string> FileLimits => [.. Files.Keys];

    [Theory]
    [MemberData(nameof(MessageLimits))]
    public void A_message_past_a_limit_is_one_rejection(string limit)
    {
        var found = new Listener("{topic: t, format: json}").Hear("t", Messages[limit]());
        Assert.Empty(found.Samples);
        Assert.Contains($"limit of {limit}", Assert.Single(found.Rejections));
    }

    [Theory]
    [MemberData(nameof(FileLimits))]
    public void A_file_past_a_limit_is_refused(string limit) =>
        Assert.Contains(limit, Assert.Throws<BadInputException>(() => Collected.From(Files[limit]())).Message);

    [Fact]
    public void A_workbook_that_unpacks_to_a_huge_size_is_refused_unread() =>
        Assert.Contains(
            "limit",
            Assert
                .Throws<BadInputException>(() =>
                    Collected.From(
                        Workbook.Of(
                            (
                                "s",
                                [
                                    [new string('x', 17 << 20)],
                                ],
                                null
                            )
                        )
                    )
                )
                .Message
        );

    [Fact]
    public void A_table_just_inside_the_limit_is_read() =>
        Assert.Equal(
            InputLimits.MaxColumns - 1,
            Collected
                .From(
                    $"time{string.Concat(Enumerable.Range(1, InputLimits.MaxColumns - 1).Select(i => $",c{i}"))}\n2026-01-01{Repeat(",1", InputLimits.MaxColumns - 1)}"
                )
                .Samples.Count
        );

    private static string Repeat(string text, int times) => string.Concat(Enumerable.Repeat(text, times));

    private static string Lines(Func<int, string> line) =>
        string.Concat(Enumerable.Range(0, InputLimits.MaxNames + 1).Select(line));
}
