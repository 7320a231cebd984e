using Sparewatch.Monitor.Analysis.Charts;

namespace Sparewatch.Monitor.Analysis.Reports;

/// <summary>Chooses the axes that hold all the series of a chart file.</summary>
internal static class ChartAxes
{
    // These were chosen by eye, for the sizes in which charts are written.
    private const int MaxSteps = 10;
    private const double MarginShare = 0.03;
    private const int MaxCategoryCharacters = 28;

    // A logarithmic axis has no zero for bars to stand on, so it reaches this many times below the shortest.
    private const double LogBarFloorFactor = 3;

    public static Axis Horizontal(ChartFile chart)
    {
        if (chart.Categories is { } names)
        {
            return new CategoryAxis(names.Select(name => Svg.Printable(name, MaxCategoryCharacters)));
        }

        var values = ShownPoints(chart, chart.Series).Select(point => point.X).ToList();
        var bars = ShownBars(chart).Select(bar => bar.X).Distinct().Order().ToList();
        if (bars.Count > 0)
        {
            var halfSlot = SmallestGap(bars, whenAlone: 1) / 2;
            values.Add(bars[0] - halfSlot);
            values.Add(bars[^1] + halfSlot);
        }

        return NumberAxis(values, chart.LogX, hasBars: false);
    }

    public static Axis Vertical(ChartFile chart)
    {
        var values = ShownPoints(chart, chart.Series).Select(point => point.Y).ToList();
        var bars = ShownBars(chart).ToList();
        if (bars.Count > 0)
        {
            values.Add(chart.LogY ? bars.Min(bar => bar.Y) / LogBarFloorFactor : 0);
        }

        return NumberAxis(values, chart.LogY, hasBars: bars.Count > 0);
    }

    public static IEnumerable<(double X, double Y)> ShownBars(ChartFile chart) =>
        ShownPoints(chart, chart.Series.OfType<ChartBars>());

    public static double SmallestGap(IReadOnlyList<double> ascending, double whenAlone) =>
        ascending.Zip(ascending.Skip(1), (left, right) => right - left).DefaultIfEmpty(whenAlone).Min();

    private static Axis NumberAxis(List<double> values, bool isLogarithmic, bool hasBars)
    {
        if (isLogarithmic)
        {
            return new LogAxis(values, MaxSteps, MarginShare);
        }

        // A constant is shown against zero, or a small probability could not be read off the axis.
        if (values.Distinct().Count() == 1)
        {
            values.Add(0);
        }

        return new LinearAxis(values, MaxSteps, MarginShare, hasBars) { Format = TickLabels.Full };
    }

    private static IEnumerable<(double X, double Y)> ShownPoints(ChartFile chart, IEnumerable<ChartSeries> series) =>
        series.SelectMany(PointsOf).Where(chart.CanShow);

    private static IEnumerable<(double X, double Y)> PointsOf(ChartSeries series) =>
        series switch
        {
            ChartLine line => line.Points,
            ChartPoints dots => dots.Points,
            ChartBars bars => bars.Points,
            ChartBand band => band.Points.SelectMany(point => new[] { (point.X, point.Low), (point.X, point.High) }),
            _ => throw new ArgumentException($"{series.GetType().Name} cannot be drawn.", nameof(series)),
        };
}
