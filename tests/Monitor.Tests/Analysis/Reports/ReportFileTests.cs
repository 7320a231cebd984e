using System.Xml.Linq;
using Sparewatch.Core.Models;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Tests.Analysis.Reports;

public sealed class ReportFileTests
{
    [Theory]
    [InlineData("plain", "plain")]
    [InlineData("a,\"b\"\nc", "\"a,\"\"b\"\"\nc\"")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @sum", "' @sum")]
    [InlineData("-z wheel", "'-z wheel")]
    public void Text_stays_text_in_a_spreadsheet(string text, string cell) =>
        Assert.Equal(
            $"id\n{cell}\n",
            new CsvFile(
                ["id"],
                [
                    [text],
                ]
            ).ToText()
        );

    [Fact]
    public void Values_are_written_exactly()
    {
        var file = new CsvFile(
            ["a", "b", "c", "d", "e"],
            [
                [-1.25e-13, null, true, new DateTime(2026, 1, 2), Standby.Cold],
            ]
        );

        Assert.Equal("a,b,c,d,e\n-1.25E-13,,true,2026-01-02T00:00:00Z,cold\n", file.ToText());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_chart_shows_names_as_text_and_skips_what_its_axes_cannot_show(bool log)
    {
        (double, double)[] points = [(0, 0), (1, 1e-9), (2, double.NaN), (3, 0.5), (4, double.PositiveInfinity)];
        ChartSeries[] series =
        [
            new ChartLine("<b>line</b>", points),
            new ChartLine("steps\u0001", points) { Steps = true },
            new ChartPoints("dots", points),
            new ChartBars("bars", points),
            new ChartBand("band", [(1, 0.1, 0.2), (2, 0.1, 0.4)]),
            new ChartLine("nothing", []),
        ];

        var svg = new ChartFile("R&D", "x", "y", series) { LogY = log }.ToSvg();

        var texts = XElement
            .Parse(svg)
            .Descendants()
            .Where(element => element.Name.LocalName == "text")
            .Select(text => text.Value.Trim())
            .ToHashSet();
        Assert.Superset(new HashSet<string> { "R&D", "<b>line</b>", "steps\\u0001", "dots", "bars", "band" }, texts);
        Assert.DoesNotContain("NaN", svg);
    }
}
