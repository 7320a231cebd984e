using System.Globalization;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>Draws a <see cref="ChartFile"/> with OxyPlot.</summary>
internal static class ChartDrawing
{
    // Okabe and Ito's colours, which colour-blind readers can tell apart.
    private static readonly OxyColor[] Palette = Array.ConvertAll(
        ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555"],
        OxyColor.Parse
    );

    public static string ToSvg(ChartFile chart, int width, int height)
    {
        var plot = new PlotModel
        {
            Title = Label(chart.Title, 120),
            TitleFontSize = 15,
            DefaultFont = "Helvetica, Arial, sans-serif",
            Culture = CultureInfo.InvariantCulture,
            Background = OxyColors.White,
            PlotAreaBorderColor = OxyColors.Gray,
            Padding = new OxyThickness(8, 8, 24, 8),
            IsLegendVisible = chart.Series.Count(series => series.Name.Length > 0) > 1,
        };
        plot.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomCenter,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendItemSpacing = 48,
            }
        );
        plot.Axes.Add(Place(XAxis(chart), AxisPosition.Bottom, chart.XTitle));
        plot.Axes.Add(Place(NumberAxis(chart.LogY), AxisPosition.Left, chart.YTitle));
        foreach (var (index, series) in chart.Series.Index())
        {
            var drawn = Draw(chart, series, Palette[(series.Colour ?? index) % Palette.Length]);

            // The legend clips to a width measured for a narrower font than some browsers use.
            drawn.Title =
                series.Name.Length > 0
                    ? Label(series.Name, 60) + new string('\u00A0', 2 + (Math.Min(series.Name.Length, 60) / 5))
                    : null;
            plot.Series.Add(drawn);
        }

        var svg = XElement.Parse(
            SvgExporter.ExportToString(plot, width, height, isDocument: false).TrimStart('\uFEFF')
        );
        if (plot.GetLastPlotException() is { } fault)
        {
            throw new InvalidOperationException("The chart could not be drawn.", fault);
        }

        return Embeddable(svg, chart, width, height);
    }

    private static string Embeddable(XElement svg, ChartFile chart, int width, int height)
    {
        svg.SetAttributeValue("viewBox", $"0 0 {width} {height}");
        svg.SetAttributeValue("style", "max-width:100%;height:auto");
        svg.SetAttributeValue("role", "img");
        svg.AddFirst(new XElement(svg.Name.Namespace + "title", Label(chart.Title, 120)));

        // Ids are global in a page, and OxyPlot numbers every chart's clip paths from one. Named by their shape, they can be shared.
        var names = new Dictionary<string, string>();
        foreach (var clip in svg.Descendants(svg.Name.Namespace + "clipPath"))
        {
            var name =
                "clip-"
                + string.Join(
                    '-',
                    clip.Elements().Attributes().Select(side => side.Value).Where(side => double.TryParse(side, out _))
                );
            names[$"url(#{clip.Attribute("id")?.Value})"] = $"url(#{name})";
            clip.SetAttributeValue("id", name);
        }

        foreach (var use in svg.Descendants().Attributes("clip-path"))
        {
            use.Value = names.GetValueOrDefault(use.Value, use.Value);
        }

        return svg.ToString(SaveOptions.DisableFormatting);
    }

    private static string Label(string text, int longest) =>
        DisplayText.Printable(text, longest).Replace('\uFFFE', '?').Replace('\uFFFF', '?');

    private static Axis NumberAxis(bool log)
    {
        Axis axis = log ? new LogarithmicAxis() : new LinearAxis();
        axis.LabelFormatter = value =>
        {
            // Ticks are sums and powers, which are a little off.
            value =
                Math.Abs(value) < 1e-9 * axis.ActualMajorStep && !log
                    ? 0
                    : double.Parse($"{value:G12}", CultureInfo.CurrentCulture);
            return value.ToString(
                value == 0 || Math.Abs(value) is >= 1e-3 and < 1e7 ? "0.############" : "0.####e0",
                CultureInfo.InvariantCulture
            );
        };
        return axis;
    }

    private static Axis XAxis(ChartFile chart)
    {
        if (chart.Categories is not { } names)
        {
            return NumberAxis(chart.LogX);
        }

        return new LinearAxis
        {
            Minimum = -0.6,
            Maximum = names.Count - 0.4,
            MajorStep = 1,
            MinorStep = 1,
            Angle = names.Sum(name => name.Length + 2) > 90 ? -40 : 0,
            LabelFormatter = value => Label(names.ElementAtOrDefault((int)Math.Round(value)) ?? "", 28),
        };
    }

    private static Axis Place(Axis axis, AxisPosition position, string title)
    {
        (axis.Position, axis.Title, axis.AxisTitleDistance) = (
            position,
            Label(title, 100),
            position == AxisPosition.Left ? 24 : 10
        );
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.Parse("#E6E6E6");
        axis.MinorTickSize = 0;
        axis.MaximumPadding = 0.03;
        axis.IntervalLength = position == AxisPosition.Left ? 45 : axis.IntervalLength;
        return axis;
    }

    private static bool Shows(ChartFile chart, double x, double y) =>
        double.IsFinite(x) && double.IsFinite(y) && (x > 0 || !chart.LogX) && (y > 0 || !chart.LogY);

    private static Series Draw(ChartFile chart, ChartSeries series, OxyColor colour)
    {
        switch (series)
        {
            case ChartLine line:
                var stroke = line.Steps ? new StairStepSeries() : new LineSeries();
                stroke.Color = colour;
                stroke.LineStyle = line.Dashed ? LineStyle.Dash : LineStyle.Solid;
                stroke.Points.AddRange(
                    line.Points.Select(point =>
                        Shows(chart, point.X, point.Y) ? new(point.X, point.Y) : DataPoint.Undefined
                    )
                );
                return stroke;
            case ChartPoints points:
                var dots = new ScatterSeries
                {
                    MarkerType = MarkerType.Circle,
                    MarkerSize = points.Points.Count > 200 ? 1.5 : 3,
                    MarkerFill = colour,
                };
                dots.Points.AddRange(
                    points
                        .Points.Where(point => Shows(chart, point.X, point.Y))
                        .Select(point => new ScatterPoint(point.X, point.Y))
                );
                return dots;
            case ChartBand band:
                var area = new AreaSeries
                {
                    Color = OxyColors.Transparent,
                    Color2 = OxyColors.Transparent,
                    Fill = OxyColor.FromAColor(60, colour),
                };
                foreach (
                    var (x, low, high) in band.Points.Where(point =>
                        Shows(chart, point.X, point.Low) && Shows(chart, point.X, point.High)
                    )
                )
                {
                    area.Points.Add(new DataPoint(x, low));
                    area.Points2.Add(new DataPoint(x, high));
                }

                return area;
            default:
                return DrawBars(chart, (ChartBars)series, colour);
        }
    }

    private static RectangleBarSeries DrawBars(ChartFile chart, ChartBars bars, OxyColor colour)
    {
        var all = chart.Series.OfType<ChartBars>().ToList();
        var shown = all.SelectMany(series => series.Points).Where(point => Shows(chart, point.X, point.Y)).ToList();
        var places = shown.Select(point => point.X).Distinct().Order().ToList();
        var width = 0.8 * places.Zip(places.Skip(1), (left, right) => right - left).DefaultIfEmpty(1).Min() / all.Count;
        var offset = (all.IndexOf(bars) - (all.Count / 2.0)) * width;
        var floor = chart.LogY && shown.Count > 0 ? shown.Min(point => point.Y) / 3 : 0;
        var drawn = new RectangleBarSeries
        {
            FillColor = colour,
            StrokeThickness = 0,
            LabelFormatString = null,
        };
        foreach (var (x, y) in bars.Points.Where(point => Shows(chart, point.X, point.Y)))
        {
            drawn.Items.Add(new RectangleBarItem(x + offset, floor, x + offset + width, y));
        }

        return drawn;
    }
}
