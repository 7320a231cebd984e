using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Files.Tables;
using Sparewatch.Ingest.Flows;

namespace Sparewatch.Ingest.Tests.Files;

/// <summary>In JSON Lines and line protocol, an awkward value costs no other value.</summary>
public class RecordFileTests
{
    [Theory]
    [InlineData("eps.voltage", "NaN")]
    [InlineData("eps.voltage", "-Infinity")]
    [InlineData("mode", "NaN")]
    [InlineData("block", "NaN")]
    public void A_bare_NaN_costs_only_its_value(string key, string word)
    {
        var found = Collected.From($$"""{"time": "2026-01-01", "{{key}}": {{word}}, "temp": 20}""");
        Assert.Equal(["sat 2026-01-01T00:00:00Z temp=20"], found.Samples);
        Assert.Equal([$"standard input:1: {key}: the value is not a finite number"], found.Rejections);
        Assert.Empty(found.Events);
    }

    [Fact]
    public void A_length_of_time_that_is_not_finite_is_not_skipped_as_empty()
    {
        var options = new ReadOptions { StandardInput = () => new MemoryStream([.. """{"hours": Infinity}"""u8]) };
        using var table = Table.Open("-", options);
        var hours = new TimeSpanColumn(table, "hours", "--column");
        Assert.True(table.Read());
        Assert.Throws<BadInputException>(() => hours.Read());
    }

    [Fact]
    public void A_broken_name_is_not_repaired_into_another()
    {
        var found = Collected.From(
            """
            {"time": "2026-01-01", "asset": "a", "temp": 20}
            {"time": "2026-01-02", "asset": "a\ud800", "temp": 21}
            """
        );
        Assert.Equal(["a 2026-01-01T00:00:00Z temp=20"], found.Samples);
        Assert.Single(found.Rejections);
    }

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public void A_line_break_in_a_string_does_not_split_the_point(string lineBreak)
    {
        const string text = """
            m note="first
            m count=9 1767225601

            # last",count=1 1767225600
            m note="cut short
            m count=2 1767225602
            m note="whole",count=3 1767225603
            m count=4,note="a
            b" 1767225604
            """;
        var found = Collected.From(text.ReplaceLineEndings(lineBreak));
        Assert.Equal(["1", "2", "3", "4"], Counts(found));
        Assert.StartsWith("standard input:5:", Assert.Single(found.Rejections));
    }

    [Fact]
    public void Points_read_the_same_wherever_the_buffer_ends()
    {
        var rows = Enumerable.Range(0, 10_000).ToList();
        var found = Collected.From(
            string.Concat(rows.Select(row => $"m note=\"a\nb\",count={row} {1767225600 + row}\n"))
        );
        Assert.Empty(found.Rejections);
        Assert.Equal(rows.Select(row => $"{row}"), Counts(found));
    }

    private static IEnumerable<string> Counts(Collected found) =>
        found
            .Samples.Select(sample => sample.Split(" count="))
            .Where(parts => parts.Length > 1)
            .Select(parts => parts[1]);
}
