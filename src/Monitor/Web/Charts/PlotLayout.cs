using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Analysis.Charts;

namespace Sparewatch.Monitor.Web.Charts;

/// <summary>Works out where each part of a <see cref="Plot"/> is drawn.</summary>
/// <remarks>
/// Horizontal places are percentages and vertical ones are pixels, so a chart fills any screen and its text is never
/// stretched. A path cannot use percentages, so the series lie in an inner view box that is stretched to fit.
/// </remarks>
internal sealed class PlotLayout
{
    // The view box is finer than any screen, so whole numbers are enough for a path.
    private const int ViewBoxWidth = 4000;
    private const int ViewBoxUnitsPerPx = 10;
    private const string CoordinateFormat = "0";

    // A value far off the scale is drawn at most this many chart heights away, to keep its coordinate short.
    private const double MaxHeightsAway = 100;

    // These sizes were chosen by eye.
    private const int DefaultHeightPx = 240;
    private const int MaxValueSteps = 6;
    private const int LaneHeightPx = 32;
    private const int MaxLaneCharacters = 16;
    private const int LabelHeightPx = 13;
    private const int InvalidMarkHeightPx = 8;
    private const int MarkerLabelRows = 2;
    private const int MarkerOverhangPx = 2;
    private const double HalfCharacterShareOfWidth = 0.0045;
    private const int LoneSpotRadiusPx = 4;
    private const int BaseSpotRadiusPx = 7;
    private const int MaxSpotRadiusPx = 13;

    public PlotLayout(Plot plot)
    {
        Plot = plot;
        if (plot.Lanes.Count > 0)
        {
            HeightPx = plot.Lanes.Count * LaneHeightPx;
            return;
        }

        HeightPx = DefaultHeightPx;
        var points = plot.ValuesToFit ?? plot.Series.SelectMany(series => series.Points).Select(point => point.Value);
        var values = points.Concat(plot.Levels.Select(level => level.Value));
        ValueAxis = plot.ShowsProbabilities
            ? new ProbabilityAxis(values, MaxValueSteps)
            : new LinearAxis(values, MaxValueSteps);
    }

    public Plot Plot { get; }

    /// <summary>Null for a timeline, which has lanes.</summary>
    public Axis? ValueAxis { get; }

    public int HeightPx { get; }

    public string ViewBox => $"0 0 {ViewBoxWidth} {HeightPx * ViewBoxUnitsPerPx}";

    public static double LaneY(int lane) => (lane + 0.5) * LaneHeightPx;

    public static int RadiusOf(Spot spot) =>
        spot.Size == 1 ? LoneSpotRadiusPx : Math.Min(MaxSpotRadiusPx, BaseSpotRadiusPx + spot.Size);

    public string X(DateTime time) => (Plot.Across(time) * 100).ToString("0.##", CultureInfo.InvariantCulture) + "%";

    public double Y(double value) =>
        Math.Round(Math.Clamp(ValueAxis!.Down(value), -MaxHeightsAway, MaxHeightsAway) * HeightPx, 1);

    /// <summary>Lists the horizontal grid lines: one for each tick of the value axis, or for each lane.</summary>
    public IEnumerable<(double Y, string Label)> GridLines()
    {
        if (ValueAxis is null)
        {
            return Plot.Lanes.Select((name, lane) => (LaneY(lane), DisplayText.Printable(name, MaxLaneCharacters)));
        }

        return ValueAxis.Ticks().Select(tick => (Y(tick.Value), tick.Label));
    }

    public string PathOf(PlotSeries series)
    {
        var points = series.Points.Select(point =>
            (Plot.Across(point.Time) * ViewBoxWidth, Y(point.Value) * ViewBoxUnitsPerPx)
        );
        return series.Style == "dots" ? SvgPath.Dots(points, CoordinateFormat) : SvgPath.Line(points, CoordinateFormat);
    }

    public string InvalidMarksPath()
    {
        var bottom = HeightPx * ViewBoxUnitsPerPx;
        var length = InvalidMarkHeightPx * ViewBoxUnitsPerPx;
        var marks = Plot.InvalidTimes.Select(time =>
            FormattableString.Invariant($"M{Plot.Across(time) * ViewBoxWidth:0} {bottom}v-{length}")
        );
        return string.Concat(marks);
    }

    /// <summary>Goes through the levels from the top, and moves a label down when it would overlap the last.</summary>
    public IEnumerable<(Level Level, double LabelY)> PlaceLevels()
    {
        var labelY = double.MinValue;
        foreach (var level in Plot.Levels.OrderByDescending(level => level.Value))
        {
            labelY = Math.Max(Y(level.Value), labelY + LabelHeightPx);
            yield return (level, labelY);
        }
    }

    /// <summary>Puts each marker's label in the lowest row above the chart that has room for it.</summary>
    public List<PlacedMarker> PlaceMarkers()
    {
        var placed = new List<PlacedMarker>();
        foreach (var marker in Plot.Markers.Where(marker => Plot.Shows(marker.Time)))
        {
            placed.Add(new PlacedMarker(marker, FindFreeRow(marker, placed)));
        }

        return placed;
    }

    private int? FindFreeRow(TimeMarker marker, List<PlacedMarker> placed)
    {
        for (var row = 0; row < MarkerLabelRows; row++)
        {
            if (!placed.Exists(other => other.Row == row && LabelsOverlap(other.Marker, marker)))
            {
                return row;
            }
        }

        return null;
    }

    private bool LabelsOverlap(TimeMarker first, TimeMarker second)
    {
        var distance = Math.Abs(Plot.Across(first.Time) - Plot.Across(second.Time));
        return distance < (first.Name.Length + second.Name.Length + 2) * HalfCharacterShareOfWidth;
    }

    /// <param name="Row">The row of the label, or null when there is no room for one.</param>
    internal sealed record PlacedMarker(TimeMarker Marker, int? Row)
    {
        public string? Label => Row is null ? null : Marker.Name;

        public int TopY => -MarkerOverhangPx - (LabelHeightPx * (Row ?? 0));
    }
}
