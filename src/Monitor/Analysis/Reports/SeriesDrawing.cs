using System.Xml.Linq;
using Sparewatch.Monitor.Analysis.Charts;

namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>Draws each series of a chart file as one SVG path.</summary>
internal sealed class SeriesDrawing(ChartFile chart, PlotArea area)
{
    // These sizes were chosen by eye.
    private const double LineWidthPx = 2;
    private const double LargeDotPx = 7;
    private const double SmallDotPx = 3;
    private const int MaxLargeDots = 200;
    private const double BandOpacity = 0.24;
    private const double BarsShareOfSlot = 0.8;
    private const double KeyHeightPx = 10;

    // Okabe and Ito's colours, which colour-blind readers can tell apart.
    private static readonly string[] Palette =
    [
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#555555",
    ];

    private static readonly (double X, double Y) Gap = (double.NaN, double.NaN);

    public XElement Draw(int index)
    {
        var pixels = chart.Series[index] switch
        {
            ChartLine { Steps: true } line => Steps(line.Points.Select(ToPixels)),
            ChartLine line => line.Points.Select(ToPixels),
            ChartPoints dots => dots.Points.Select(ToPixels),
            ChartBand band => BandOutline(band),
            _ => BarOutlines(index),
        };
        return Path(index, pixels);
    }

    /// <summary>Draws the sample of a series that stands beside its name in the legend.</summary>
    public XElement DrawKey(int index, double left, double right, double middle)
    {
        (double X, double Y)[] pixels = chart.Series[index] switch
        {
            ChartLine => [(left, middle), (right, middle)],
            ChartPoints => [((left + right) / 2, middle)],
            _ => Rectangle(left, right, middle - (KeyHeightPx / 2), middle + (KeyHeightPx / 2)),
        };
        return Path(index, pixels);
    }

    private static (double X, double Y)[] Rectangle(double left, double right, double top, double bottom) =>
        [(left, bottom), (left, top), (right, top), (right, bottom), Gap];

    private static IEnumerable<(double X, double Y)> Steps(IEnumerable<(double X, double Y)> pixels)
    {
        var held = double.NaN;
        foreach (var pixel in pixels)
        {
            if (!double.IsNaN(pixel.Y))
            {
                yield return (pixel.X, held);
            }

            yield return pixel;
            held = pixel.Y;
        }
    }

    private XElement Path(int index, IEnumerable<(double X, double Y)> pixels)
    {
        var series = chart.Series[index];
        var colour = Palette[(series.Colour ?? index) % Palette.Length];
        if (series is ChartPoints dots)
        {
            var size = dots.Points.Count > MaxLargeDots ? SmallDotPx : LargeDotPx;
            var marks = SvgPath.Dots(pixels, Svg.CoordinateFormat);
            return Svg.Element("path", ("d", marks), ("stroke", colour), ("stroke-width", size));
        }

        var data = SvgPath.Line(pixels, Svg.CoordinateFormat);
        if (series is not ChartLine line)
        {
            var opacity = series is ChartBand ? BandOpacity : 1;
            return Svg.Element("path", ("d", data), ("fill", colour), ("fill-opacity", opacity));
        }

        return Svg.Element(
            "path",
            ("d", data),
            ("fill", "none"),
            ("stroke", colour),
            ("stroke-width", LineWidthPx),
            ("stroke-dasharray", line.Dashed ? "6 5" : "none")
        );
    }

    private (double X, double Y) ToPixels((double X, double Y) point) =>
        chart.CanShow(point) ? (area.X(point.X), area.Y(point.Y)) : Gap;

    /// <summary>Goes along the upper edge and back along the lower one.</summary>
    private IEnumerable<(double X, double Y)> BandOutline(ChartBand band)
    {
        var shown = band
            .Points.Where(point => chart.CanShow((point.X, point.Low)) && chart.CanShow((point.X, point.High)))
            .ToList();
        var upper = shown.Select(point => (point.X, point.High));
        var lower = shown.Select(point => (point.X, point.Low));
        return upper.Concat(lower.Reverse()).Select(ToPixels);
    }

    /// <summary>Each X has a slot, in which the bars of all the series stand side by side.</summary>
    private IEnumerable<(double X, double Y)> BarOutlines(int index)
    {
        var centres = ChartAxes.ShownBars(chart).Select(bar => area.X(bar.X)).Distinct().Order().ToList();
        var slotWidth = ChartAxes.SmallestGap(centres, whenAlone: area.Width / 2);
        var seriesCount = chart.Series.OfType<ChartBars>().Count();
        var seriesBefore = chart.Series.Take(index).OfType<ChartBars>().Count();
        var barWidth = BarsShareOfSlot * slotWidth / seriesCount;
        var offset = (seriesBefore - (seriesCount / 2.0)) * barWidth;
        var foot = chart.LogY ? area.Bottom : area.Y(0);
        return ((ChartBars)chart.Series[index])
            .Points.Where(chart.CanShow)
            .Select(ToPixels)
            .SelectMany(top => Rectangle(top.X + offset, top.X + offset + barWidth, top.Y, foot));
    }
}
