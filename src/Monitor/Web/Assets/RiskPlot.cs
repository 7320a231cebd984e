using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Monitor.Web.Charts;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web.Assets;

/// <summary>Builds the chart of an asset's probabilities as they were assessed, with its switches.</summary>
internal static class RiskPlot
{
    // These two bound what one chart reads from the history.
    public const int MaxSwitches = 100;
    private const int MaxAssessments = 50_000;

    // A line is thinned in this many slices of time, each a pixel or two wide.
    private const int SliceCount = 600;

    private const int MaxLabelCharacters = 20;
    private const int MaxSwitchesInSummary = 5;

    public static Plot Read(ViewData view, string asset, TimeWindow window)
    {
        var now = view.Now;
        var model = view.ModelOf(asset);
        var asked = window.Range(now, (now - model.Horizon, now));
        var before = view.Reader.Changes<SystemChange>(asset, default, asked.From, 1);
        var history = view.Reader.Changes<SystemChange>(asset, asked.From, asked.To, MaxAssessments);
        var switches = view.Reader.Changes<SwitchChange>(asset, asked.From, asked.To, MaxSwitches);

        // An assessment holds until the next, so the line starts with the one before the range.
        var isTruncated = history.Count == MaxAssessments;
        if (!isTruncated)
        {
            history.InsertRange(0, before.Select(change => change with { Time = asked.From }));
        }

        ExtendToEnd(history, view, asset, asked);
        var range = window.Fit(asked, history.FirstOrDefault()?.Time, now);
        var slice = (range.To - range.From) / SliceCount;
        var horizon = Durations.Rounded(model.Horizon);
        var interruption = Line(history, change => change.InterruptionProbability.LeadTime, slice);
        var failure = Line(history, change => change.FailureProbability.Horizon, slice);
        return new Plot
        {
            Summary = Summarise($"Failure probability of {asset} within {horizon}", history, switches),
            Range = range,
            ShowsProbabilities = true,
            Series =
            [
                new($"Interruption within {Durations.Rounded(model.LeadTime)}", "second", interruption),
                new($"Failure within {horizon}", "main", failure),
            ],
            Levels = model.RiskLimit is { } limit ? [new("limit", "critical", limit)] : [],
            Markers = [.. switches.AsEnumerable().Reverse().Select(change => MarkerOf(view, change))],
            EmptyText = history.Count == 0 ? "Nothing was assessed in this range." : null,
            Caption = isTruncated
                ? $"Only the newest {DisplayFormat.Count(MaxAssessments)} assessments; zoom in for earlier ones."
                : "Logarithmic scale",
        };
    }

    /// <summary>Ends the history at the present, or at the end of a range that lies in the past.</summary>
    private static void ExtendToEnd(
        List<SystemChange> history,
        ViewData view,
        string asset,
        (DateTime From, DateTime To) range
    )
    {
        var now = view.Now;
        if (range.From <= now && now <= range.To && view.Asset(asset) is { } status)
        {
            history.Add(new SystemChange(status.FailureProbability, status.InterruptionProbability) { Time = now });
        }
        else if (history.Count > 0 && range.To < now)
        {
            history.Add(history[^1] with { Time = range.To });
        }

        history.RemoveAll(change => change.Time > now);
    }

    private static string Summarise(string subject, List<SystemChange> history, List<SwitchChange> switches)
    {
        var course = "";
        if (history.Count > 0)
        {
            var first = DisplayText.Chance(history[0].FailureProbability.Horizon);
            var last = DisplayText.Chance(history[^1].FailureProbability.Horizon);
            course = $", from {first} to {last}";
        }

        var sentences = switches
            .TakeLast(MaxSwitchesInSummary)
            .Select(change => $" {change.Block} was switched at {DisplayText.Time(change.At)}.");
        return $"{subject}{course}.{string.Concat(sentences)}";
    }

    private static TimeMarker MarkerOf(ViewData view, SwitchChange change)
    {
        var block = DisplayText.Printable(change.Block, MaxLabelCharacters);
        var unit = DisplayText.Printable(view.UnitName(change.Asset, change.Block, change.Unit), MaxLabelCharacters);
        return new TimeMarker($"{block} → unit {unit}", "switched", change.At);
    }

    /// <summary>Makes a thinned line that holds each value until the next.</summary>
    private static List<PlotPoint> Line(List<SystemChange> history, Func<SystemChange, double> valueOf, TimeSpan slice)
    {
        var points = history.Select(change => new PlotPoint(change.Time, valueOf(change)));
        var line = new List<PlotPoint>();
        foreach (var point in Thin(points, slice))
        {
            if (line.Count > 0)
            {
                line.Add(point with { Value = line[^1].Value });
            }

            line.Add(point);
        }

        return line;
    }

    /// <summary>Keeps the lowest, the highest and the last point of each slice, in their order.</summary>
    private static IEnumerable<PlotPoint> Thin(IEnumerable<PlotPoint> points, TimeSpan slice)
    {
        foreach (var group in points.Index().GroupBy(point => point.Item.Time.Ticks / Math.Max(1, slice.Ticks)))
        {
            var lowest = group.MinBy(point => point.Item.Value);
            var highest = group.MaxBy(point => point.Item.Value);
            foreach (var point in new[] { lowest, highest, group.Last() }.Distinct().OrderBy(point => point.Index))
            {
                yield return point.Item;
            }
        }
    }
}
