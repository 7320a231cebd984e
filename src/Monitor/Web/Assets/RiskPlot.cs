using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Web.Charts;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web.Assets;

/// <summary>An asset's probabilities as they were assessed, with its switches.</summary>
internal static class RiskPlot
{
    public const int MaxSwitches = 100;

    private const int MaxAssessments = 50_000,
        Slices = 600;
    private const int MaxLabelCharacters = 20;

    public static Plot Read(ViewData picture, string asset, TimeWindow window)
    {
        var now = picture.Now;
        var model = picture.Model;
        var asked = window.Range(now, (now - model.Horizon, now));
        var (before, history, switches) = picture.Reader.Query(store =>
            (
                store.Changes<SystemChange>(asset, default, asked.From, 1),
                store.Changes<SystemChange>(asset, asked.From, asked.To, MaxAssessments),
                store.Changes<SwitchChange>(asset, asked.From, asked.To, MaxSwitches)
            )
        );
        var cut = history.Count == MaxAssessments;

        // An assessment holds until the next, so the line starts with the one before the range and ends with the present.
        history.InsertRange(0, before.Where(_ => !cut).Select(change => change with { Time = asked.From }));
        if (asked.From <= now && now <= asked.To && picture.Asset(asset) is { } status)
        {
            history.Add(new SystemChange(status.FailureProbability, status.InterruptionProbability) { Time = now });
        }
        else if (history.Count > 0 && asked.To < now)
        {
            history.Add(history[^1] with { Time = asked.To });
        }

        history.RemoveAll(change => change.Time > now);
        var range = window.Fit(asked, history.FirstOrDefault()?.Time, now);
        List<Reading> Line(Func<SystemChange, double> value) =>
            Steps(history.Select(change => new Reading(change.Time, value(change))), (range.To - range.From) / Slices);
        var horizon = Durations.Rounded(model.Horizon);
        return new Plot
        {
            Summary =
                $"Failure probability of {asset} within {horizon}"
                + (
                    history.Count == 0
                        ? "."
                        : $", from {DisplayText.Chance(history[0].FailureProbability.Horizon)} to {DisplayText.Chance(history[^1].FailureProbability.Horizon)}."
                )
                + string.Concat(
                    switches.TakeLast(5).Select(made => $" {made.Block} was switched at {DisplayText.Time(made.At)}.")
                ),
            Range = range,
            Chances = true,
            Traces =
            [
                new(
                    $"Interruption within {Durations.Rounded(model.LeadTime)}",
                    "second",
                    Line(change => change.InterruptionProbability.LeadTime)
                ),
                new($"Failure within {horizon}", "main", Line(change => change.FailureProbability.Horizon)),
            ],
            Levels = model.RiskLimit is { } limit ? [new("limit", "critical", limit)] : [],
            Moments = [.. switches.AsEnumerable().Reverse().Select(made => MomentOf(picture, made))],
            Notice = history.Count == 0 ? "Nothing was assessed in this range." : null,
            Caption = cut
                ? $"Only the newest {DisplayFormat.Count(MaxAssessments)} assessments; zoom in for earlier ones."
                : "Logarithmic scale",
        };
    }

    private static Moment MomentOf(ViewData picture, SwitchChange made)
    {
        var block = DisplayText.Printable(made.Block, MaxLabelCharacters);
        var unit = DisplayText.Printable(picture.UnitName(made.Block, made.Unit), MaxLabelCharacters);
        return new Moment($"{block} → unit {unit}", "switched", made.At);
    }

    /// <summary>Keeps each slice's lowest, highest and last, and holds each value until the next.</summary>
    private static List<Reading> Steps(IEnumerable<Reading> readings, TimeSpan slice)
    {
        var kept = readings
            .Index()
            .GroupBy(one => one.Item.Time.Ticks / Math.Max(1, slice.Ticks))
            .SelectMany(part =>
                new[] { part.MinBy(one => one.Item.Value), part.MaxBy(one => one.Item.Value), part.Last() }
                    .Distinct()
                    .OrderBy(one => one.Index)
            )
            .Select(one => one.Item)
            .ToList();
        return
        [
            .. kept.SelectMany(
                (reading, index) =>
                    index == 0 ? [reading] : new[] { reading with { Value = kept[index - 1].Value }, reading }
            ),
        ];
    }
}
