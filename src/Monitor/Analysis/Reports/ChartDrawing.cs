using System.Xml.Linq;
using Sparewatch.Monitor.Analysis.Charts;

namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>Draws a <see cref="ChartFile"/> as one self-contained SVG element.</summary>
/// <remarks>
/// The title, labels and legend take the room that they need at the edges, and the plot area gets the rest. Colours are
/// attributes, which a page's style sheet can override by class. There are no ids, so a page can hold many charts.
/// </remarks>
internal sealed class ChartDrawing
{
    // These sizes were chosen by eye.
    private const int MaxTitleCharacters = 120;
    private const int MaxAxisTitleCharacters = 100;
    private const double TitleFontSizePx = 15;
    private const double TitleHeightPx = 40;
    private const double AxisTitleHeightPx = 28;
    private const double LabelHeightPx = 18;
    private const double PaddingPx = 8;
    private const double MinRightMarginPx = 24;
    private const double SlantDegrees = 40;

    private readonly ChartFile _chart;
    private readonly double _width;
    private readonly double _height;
    private readonly ChartLegend _legend;
    private readonly PlotArea _area;
    private readonly bool _slantsXLabels;

    public ChartDrawing(ChartFile chart, int width, int height)
    {
        _chart = chart;
        _width = width;
        _height = height;
        _legend = new ChartLegend(chart, width);

        var xAxis = ChartAxes.Horizontal(chart);
        var yAxis = ChartAxes.Vertical(chart);
        var area = new PlotArea(
            xAxis,
            yAxis,
            Left: AxisTitleHeightPx + WidestLabel(yAxis) + (2 * PaddingPx),
            Top: TitleHeightPx,
            Right: width - MinRightMarginPx,
            Bottom: XTitleTop - LabelHeightPx - PaddingPx
        );
        _slantsXLabels = WidestLabel(xAxis) > XTickSpacing(area);
        _area = _slantsXLabels ? WithRoomForSlantedLabels(area) : WithRoomForLastLabel(area);
    }

    private double LegendTop => _height - PaddingPx - _legend.Height;

    private double XTitleTop => _chart.XTitle.Length > 0 ? LegendTop - AxisTitleHeightPx : LegendTop;

    public string ToSvg()
    {
        var title = Svg.Printable(_chart.Title, MaxTitleCharacters);
        var svg = Svg.Element(
            "svg",
            ("width", _width),
            ("height", _height),
            ("viewBox", FormattableString.Invariant($"0 0 {_width} {_height}")),
            ("style", "max-width:100%;height:auto"),
            ("role", "img"),
            ("font-family", "Helvetica, Arial, sans-serif"),
            ("font-size", Svg.FontSizePx),
            ("stroke-linecap", "round"),
            ("stroke-linejoin", "round")
        );
        var accessibleName = Svg.Element("title");
        accessibleName.Value = title;
        svg.Add(accessibleName);
        svg.Add(Svg.Element("rect", ("class", "paper"), ("width", _width), ("height", _height), ("fill", "white")));
        svg.Add(DrawTitle(title), DrawXAxis(), DrawYAxis(), DrawFrame());

        var series = new SeriesDrawing(_chart, _area);
        svg.Add(Enumerable.Range(0, _chart.Series.Count).Select(series.Draw));
        svg.Add(_legend.Draw(series, LegendTop));
        return svg.ToString(SaveOptions.DisableFormatting);
    }

    private static double WidestLabel(Axis axis) =>
        axis.Ticks().Select(tick => Svg.WidthOf(tick.Label)).DefaultIfEmpty().Max();

    private static double XTickSpacing(PlotArea area) =>
        ChartAxes.SmallestGap([.. area.XAxis.Ticks().Select(tick => area.X(tick.Value))], whenAlone: area.Width);

    /// <summary>A slanted label ends at its tick, and reaches down and to the left.</summary>
    private static PlotArea WithRoomForSlantedLabels(PlotArea area)
    {
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(SlantDegrees));
        var overhang = area.XAxis.Ticks().Max(tick => (Svg.WidthOf(tick.Label) * cos) - area.X(tick.Value));
        return area with
        {
            Left = area.Left + Math.Max(0, overhang + PaddingPx),
            Bottom = area.Bottom - (WidestLabel(area.XAxis) * sin),
        };
    }

    private static PlotArea WithRoomForLastLabel(PlotArea area)
    {
        if (area.XAxis.Ticks() is not [.., var last])
        {
            return area;
        }

        var overhang = area.X(last.Value) + (Svg.WidthOf(last.Label) / 2) - (area.Right + MinRightMarginPx);
        return area with { Right = area.Right - Math.Max(0, overhang) };
    }

    private static XElement DrawGridLine(double x1, double y1, double x2, double y2) =>
        Svg.Element(
            "line",
            ("class", "gridline"),
            ("x1", x1),
            ("y1", y1),
            ("x2", x2),
            ("y2", y2),
            ("stroke", "#E6E6E6")
        );

    private XElement DrawTitle(string title)
    {
        var sizeThatFits = (_width - (2 * PaddingPx)) / (title.Length * Svg.CharacterWidthEm);
        var text = Svg.Text(title, _width / 2, TitleHeightPx / 2);
        text.SetAttributeValue("font-size", Math.Floor(Math.Min(TitleFontSizePx, sizeThatFits)));
        text.SetAttributeValue("font-weight", "bold");
        return text;
    }

    private IEnumerable<XElement> DrawXAxis()
    {
        // When even slanted labels would overlap, only every so many are drawn.
        var stride = _slantsXLabels ? (int)Math.Ceiling(LabelHeightPx / XTickSpacing(_area)) : 1;
        var labelY = _area.Bottom + ((PaddingPx + LabelHeightPx) / 2);
        foreach (var tick in _area.XAxis.Ticks().Where((_, index) => index % stride == 0))
        {
            var x = _area.X(tick.Value);
            yield return DrawGridLine(x, _area.Top, x, _area.Bottom);
            yield return _slantsXLabels
                ? Svg.Text(tick.Label, x, labelY, anchor: "end", degrees: -SlantDegrees)
                : Svg.Text(tick.Label, x, labelY);
        }

        var title = Svg.Printable(_chart.XTitle, MaxAxisTitleCharacters);
        yield return Svg.Text(title, _area.Left + (_area.Width / 2), XTitleTop + (LabelHeightPx / 2));
    }

    private IEnumerable<XElement> DrawYAxis()
    {
        foreach (var tick in _area.YAxis.Ticks())
        {
            var y = _area.Y(tick.Value);
            yield return DrawGridLine(_area.Left, y, _area.Right, y);
            yield return Svg.Text(tick.Label, _area.Left - PaddingPx, y, anchor: "end");
        }

        var title = Svg.Printable(_chart.YTitle, MaxAxisTitleCharacters);
        yield return Svg.Text(title, PaddingPx + (LabelHeightPx / 2), _area.Top + (_area.Height / 2), degrees: -90);
    }

    private XElement DrawFrame() =>
        Svg.Element(
            "rect",
            ("class", "frame"),
            ("x", _area.Left),
            ("y", _area.Top),
            ("width", _area.Width),
            ("height", _area.Height),
            ("fill", "none"),
            ("stroke", "gray")
        );
}
