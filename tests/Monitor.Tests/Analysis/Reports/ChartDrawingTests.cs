using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Sparewatch.Monitor.Analysis.Reports;

namespace Sparewatch.Monitor.Tests.Analysis.Reports;

public sealed class ChartDrawingTests
{
    [Theory]
    [InlineData(false, 0, 40)]
    [InlineData(false, -3e-9, 7e-9)]
    [InlineData(false, 0.9999999991, 0.9999999999)]
    [InlineData(false, 2e-7, 2e-7)]
    [InlineData(true, 1e-30, 1)]
    [InlineData(true, 0.03, 8)]
    [InlineData(true, 41, 44)]
    [InlineData(true, 5, 5)]
    public void A_value_read_off_the_labels_is_the_one_that_was_drawn(bool log, double first, double second)
    {
        var svg = Draw(new("", "", "", [new ChartLine("", [(0, first), (1, second)])]) { LogY = log });

        var labels = Named(svg, "text").Where(text => (string)text.Attribute("text-anchor") == "end").ToList();
        Assert.InRange(labels.Count, 3, 11);
        Assert.Distinct(labels.Select(label => label.Value));

        double Scaled(double value) => log ? Math.Log10(value) : value;
        double ExpectedY(double value)
        {
            var low = Scaled(Number(labels[0].Value));
            var share = (Scaled(value) - low) / (Scaled(Number(labels[^1].Value)) - low);
            return double.Lerp((double)labels[0].Attribute("y"), (double)labels[^1].Attribute("y"), share);
        }

        var points = PointsOf(Named(svg, "path").Single());
        Assert.Equal(ExpectedY(first), points[0].Y, tolerance: 0.1);
        Assert.Equal(ExpectedY(second), points[1].Y, tolerance: 0.1);
    }

    [Fact]
    public void Bars_stand_side_by_side_on_zero()
    {
        ChartSeries[] series = [new ChartBars("a", [(0, 10), (1, 10)]), new ChartBars("b", [(0, 30), (1, 30)])];

        var bars = Named(Draw(new("", "", "", series) { Categories = ["x", "y"] }), "path").ConvertAll(PointsOf);

        Assert.Equal(bars[0][2].X, bars[1][0].X, tolerance: 0.02);
        Assert.True(bars[1][2].X < bars[0][4].X);
        Assert.Equal(3 * (bars[0][0].Y - bars[0][1].Y), bars[1][0].Y - bars[1][1].Y, tolerance: 0.1);
    }

    [Fact]
    public void A_step_line_holds_each_value_and_breaks_at_one_that_cannot_be_shown()
    {
        var line = new ChartLine("", [(0, 1), (1, 2), (2, double.NaN), (3, 4)]) { Steps = true };

        var path = Named(Draw(new("", "", "", [line])), "path").Single();

        var points = PointsOf(path);
        Assert.Equal(4, points.Count);
        Assert.Equal((points[2].X, points[0].Y), points[1]);
        Assert.Equal(2, path.Attribute("d").Value.Count(letter => letter == 'M'));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(400)]
    public void Any_number_of_long_names_stays_inside_the_picture(int count)
    {
        var names = Enumerable.Range(0, count).Select(index => $"{index} {new string('n', 200)}").ToList();
        var bars = names.Take(5).Select(name => new ChartBars(name, [.. names.Select((_, index) => (index, 1.0))]));

        var svg = Draw(new("title", "x", "y", [.. bars]) { Categories = names });

        Assert.All(Named(svg, "text"), text => Assert.InRange((double)text.Attribute("x"), 0, 900));
        Assert.All(Named(svg, "text"), text => Assert.InRange((double)text.Attribute("y"), 0, 480));
        Assert.InRange(Named(svg, "text").Count, 3, 70);
    }

    private static XElement Draw(ChartFile chart) => XElement.Parse(chart.ToSvg());

    private static List<XElement> Named(XElement svg, string name) => [.. svg.Descendants(svg.Name.Namespace + name)];

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static List<(double X, double Y)> PointsOf(XElement path) =>
        [
            .. Regex
                .Matches(path.Attribute("d").Value, @"[ML]([\d.]+) ([\d.]+)")
                .Select(match => (Number(match.Groups[1].Value), Number(match.Groups[2].Value))),
        ];
}
