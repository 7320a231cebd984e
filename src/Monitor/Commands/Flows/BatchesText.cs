using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Flows;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>The results of <c>batches</c> for a reader: a few flows in full, or many in one table.</summary>
/// <param name="searched">Whether the rules were found by <c>auto</c>.</param>
/// <param name="intervalUnit">Set for a list of intervals, whose failures have only a time since the first.</param>
internal sealed class BatchesText(Terminal terminal, bool searched, TimeSpan? intervalUnit)
{
    private const int MaxInFull = 3;

    public void Write(List<FlowAnalysis> analyses, (BatchRule Rule, int Passing)? shared, RowCounts counts)
    {
        if (analyses.Count <= MaxInFull)
        {
            analyses.ForEach(analysis => new FlowText(terminal, analysis, searched, intervalUnit).Write());
        }
        else
        {
            WriteOverview(analyses);
        }

        (int Count, string Fate)[] fates =
        [
            (counts.Used, "used"),
            (counts.NoUsableTime, "with no usable time"),
            (counts.OtherEvents, "not failures"),
            (counts.Duplicates, "repeated"),
        ];
        var told = fates.Where(fate => fate.Count > 0).Select(fate => $"{DisplayText.Number(fate.Count)} {fate.Fate}");
        terminal.Out.WriteLine($"Rows read: {DisplayText.Number(counts.Rows)}, of which {string.Join(", ", told)}.");
        if (shared is var (rule, passing))
        {
            var outcome =
                analyses.Count > 1 ? $"{passing} of the {DisplayText.Count(analyses.Count, "flow")} pass with it"
                : passing == 0 ? "it is the nearest found, but does not pass"
                : null;
            terminal.Out.WriteLine(
                $"\nFor the model{(outcome is null ? "" : $" ({outcome})")}:\n\nbatches: {{{FlowText.Constants(rule)}}}"
            );
        }
    }

    private void WriteOverview(List<FlowAnalysis> analyses)
    {
        int Count(FlowVerdict verdict) => analyses.Count(analysis => analysis.Verdict == verdict);
        terminal.Out.WriteLine(
            $"Of {DisplayText.Count(analyses.Count, "flow")}, {Count(FlowVerdict.NoGroupingNeeded)} need no grouping, "
                + $"{Count(FlowVerdict.PassesGrouped)} pass the tests once grouped, {Count(FlowVerdict.Fails)} fail them, "
                + $"and {Count(FlowVerdict.TooFew)} have too few batches to test."
        );
        terminal.Out.WriteLine("Add --only and an asset's name to see its flow in full.\n");
        var shown = analyses
            .OrderByDescending(analysis => analysis.Flow.Failures.Length)
            .Where((analysis, place) => place < 30 || analysis.Verdict != FlowVerdict.TooFew)
            .ToList();
        terminal.WriteTable(
            ["Asset", "Failures", "Batches", "Result", "Leads most", "Rule"],
            shown.Select(analysis =>
                new[]
                {
                    analysis.Flow.Asset,
                    DisplayText.Number(analysis.Flow.Failures.Length),
                    DisplayText.Number(analysis.Grouping.Batches.Count),
                    analysis.Verdict switch
                    {
                        FlowVerdict.NoGroupingNeeded => "needs no grouping",
                        FlowVerdict.PassesGrouped => "passes grouped",
                        FlowVerdict.Fails => $"fails: {FlowText.WorstFault(analysis.Grouping.Tests)}",
                        _ => "too few",
                    },
                    analysis.Principals is [var top, ..]
                        ? $"{top.Block} ({DisplayText.Chance((double)top.FailuresLed / analysis.Flow.Failures.Length)})"
                        : "-",
                    analysis.Grouping.Rule is { } rule ? FlowText.Constants(rule) : "-",
                }
            )
        );
        terminal.Out.WriteLine(
            shown.Count < analyses.Count ? $"and {analyses.Count - shown.Count} more with too few batches\n" : ""
        );
    }
}
