using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Flows;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>Writes the results of <c>batches</c> as text: a few flows in full, or many in one table.</summary>
/// <param name="isRuleSearched">Whether the rules were found by <c>auto</c>.</param>
/// <param name="intervalUnit">Set for a list of intervals, whose failures have only a time since the first.</param>
internal sealed class BatchesText(Terminal terminal, bool isRuleSearched, TimeSpan? intervalUnit)
{
    /// <summary>Each flow takes about a screen, so more than this many get one table.</summary>
    private const int MaxFlowsInFull = 3;

    /// <summary>After this many rows, the table leaves out flows that are too short to test.</summary>
    private const int MaxRowsWithShortFlows = 30;

    public void Write(List<FlowAnalysis> analyses, (BatchRule Rule, int Passing)? suggested, RowCounts counts)
    {
        if (analyses.Count <= MaxFlowsInFull)
        {
            foreach (var analysis in analyses)
            {
                new FlowText(terminal, analysis, isRuleSearched, intervalUnit).Write();
            }
        }
        else
        {
            WriteOverview(analyses);
        }

        WriteRowCounts(counts);
        if (suggested is { } found)
        {
            var note = NoteOnSuggestion(found.Passing, analyses.Count);
            terminal.Out.WriteLine($"\nFor the model{note}:\n\nbatches: {{{FlowText.Constants(found.Rule)}}}");
        }
    }

    private static string NoteOnSuggestion(int passing, int flows)
    {
        if (flows > 1)
        {
            return $" ({passing} of the {DisplayText.Count(flows, "flow")} pass with it)";
        }

        return passing == 0 ? " (it is the nearest found, but does not pass)" : "";
    }

    private static string[] RowOf(FlowAnalysis analysis) =>
        [
            analysis.Flow.Asset,
            DisplayText.Number(analysis.Flow.Failures.Length),
            DisplayText.Number(analysis.Grouping.Batches.Count),
            VerdictOf(analysis),
            TopPrincipalOf(analysis),
            analysis.Grouping.Rule is { } rule ? FlowText.Constants(rule) : "-",
        ];

    private static string VerdictOf(FlowAnalysis analysis) =>
        analysis.Verdict switch
        {
            FlowVerdict.NoGroupingNeeded => "needs no grouping",
            FlowVerdict.PassesGrouped => "passes grouped",
            FlowVerdict.Fails => $"fails: {FlowText.WorstFault(analysis.Grouping.Tests)}",
            _ => "too few",
        };

    private static string TopPrincipalOf(FlowAnalysis analysis)
    {
        if (analysis.Principals is not [var top, ..])
        {
            return "-";
        }

        var share = (double)top.FailuresLed / analysis.Flow.Failures.Length;
        return $"{top.Block} ({DisplayText.Chance(share)})";
    }

    private void WriteRowCounts(RowCounts counts)
    {
        (int Count, string Label)[] kinds =
        [
            (counts.Used, "used"),
            (counts.NoUsableTime, "with no usable time"),
            (counts.OtherEvents, "not failures"),
            (counts.Duplicates, "repeated"),
        ];
        var parts = kinds
            .Where(kind => kind.Count > 0)
            .Select(kind => $"{DisplayText.Number(kind.Count)} {kind.Label}");
        terminal.Out.WriteLine($"Rows read: {DisplayText.Number(counts.Rows)}, of which {string.Join(", ", parts)}.");
    }

    private void WriteOverview(List<FlowAnalysis> analyses)
    {
        int Count(FlowVerdict verdict) => analyses.Count(analysis => analysis.Verdict == verdict);
        terminal.Out.WriteLine(
            $"Of {DisplayText.Count(analyses.Count, "flow")}, {Count(FlowVerdict.NoGroupingNeeded)} need no grouping, "
                + $"{Count(FlowVerdict.PassesGrouped)} pass the tests once grouped, "
                + $"{Count(FlowVerdict.Fails)} fail them, "
                + $"and {Count(FlowVerdict.TooFew)} have too few batches to test."
        );
        terminal.Out.WriteLine("Add --only and an asset's name to see its flow in full.\n");
        var shown = analyses
            .OrderByDescending(analysis => analysis.Flow.Failures.Length)
            .Where((analysis, index) => index < MaxRowsWithShortFlows || analysis.Verdict != FlowVerdict.TooFew)
            .ToList();
        terminal.WriteTable(["Asset", "Failures", "Batches", "Result", "Leads most", "Rule"], shown.Select(RowOf));
        var hidden = analyses.Count - shown.Count;
        if (hidden > 0)
        {
            terminal.Out.WriteLine($"and {hidden} more with too few batches");
        }

        terminal.Out.WriteLine();
    }
}
