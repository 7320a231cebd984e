using Sparewatch.Core.Flows;
using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Flows.Laws;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>Writes one flow's analysis as text: the answer first, then the evidence.</summary>
/// <param name="isRuleSearched">Whether the rule was found by <c>auto</c>.</param>
/// <param name="intervalUnit">Set for a list of intervals, whose failures have only a time since the first.</param>
internal sealed class FlowText(Terminal terminal, FlowAnalysis analysis, bool isRuleSearched, TimeSpan? intervalUnit)
{
    // These keep the tables to about a screen. With more batches than are listed, only the largest are shown.
    private const int MaxPrincipalRows = 10;
    private const int MaxBatchRows = 30;
    private const int LargestBatchRows = 5;
    private const int MaxBlockListCharacters = 70;

    /// <summary>A fitted time can be longer than a <see cref="TimeSpan"/> holds, so it is cut to this.</summary>
    private const double MaxShownSeconds = 9e11;

    private static readonly NamedTest[] Tests =
    [
        new("too many short gaps", tests => tests.ShortGaps),
        new("runs in the intervals", tests => tests.Intervals?.Phases),
        new("each interval follows the last", tests => tests.Intervals?.SerialCorrelation),
        new("a trend in the intervals", tests => tests.Intervals?.Trend),
        new("runs in the sizes", tests => tests.Sizes?.Phases),
        new("each size follows the last", tests => tests.Sizes?.SerialCorrelation),
        new("a trend in the sizes", tests => tests.Sizes?.Trend),
    ];

    private Grouping Grouping => analysis.Grouping;

    private int Failures => analysis.Flow.Failures.Length;

    /// <summary>The rule as a model spells it, such as "method: gap, h0: 30s".</summary>
    public static string Constants(BatchRule rule) =>
        string.Join(", ", BatchesFiles.ModelSection(rule)!.Select(entry => $"{entry.Key}: {entry.Value}"));

    /// <summary>What the test with the smallest p-value found.</summary>
    public static string WorstFault(FlowTests tests) => Tests.MinBy(test => test.PValue(tests) ?? 1)!.Fault;

    public void Write()
    {
        WriteAnswer();
        WritePrincipals();
        WriteTests();
        WriteLaws();
        WriteBatches();
    }

    private static string FormatSeconds(double seconds) =>
        Durations.Rounded(TimeSpan.FromSeconds(Math.Min(seconds, MaxShownSeconds)));

    private static string FormatPValue(double? p) =>
        p switch
        {
            null => "-",
            < 0.0001 => "<0.0001",
            < 0.01 => DisplayText.Number(Math.Round(p.Value, digits: 4)),
            _ => DisplayText.Number(Math.Round(p.Value, digits: 3)),
        };

    private static string Advice(Maintenance maintenance) =>
        $"{FormatSeconds(maintenance.IntervalSeconds)} after its last failure or maintenance, "
        + $"which prevents {DisplayText.Chance(maintenance.FailuresAvoided)} of its batches";

    private static string? DescribeBestLaw(string series, List<FittedLaw> laws)
    {
        if (laws is not [var best, ..])
        {
            return null;
        }

        var parameters = best.Parameters.Select(parameter => DescribeParameter(parameter.Key, parameter.Value));
        return $"{series}: the best law is {best.Law} with {string.Join(" and ", parameters)}; {DescribeFit(best)}.";
    }

    private static string DescribeParameter(string key, double value)
    {
        if (key.Split('_') is [var name, "seconds"])
        {
            return $"{name} {FormatSeconds(value)}";
        }

        return $"{key} {DisplayText.Number(value)}";
    }

    private static string DescribeFit(FittedLaw law)
    {
        if (law.FitPValue is not { } p)
        {
            return "too few to test the fit";
        }

        var verdict = p < FlowTests.SignificanceLevel ? "a poor fit" : "it fits";
        return $"{verdict}, p {FormatPValue(p)}";
    }

    private void WriteAnswer()
    {
        var failures = $"{DisplayText.Count(Failures, "failure")} over {Durations.Rounded(analysis.Flow.Span)}";
        terminal.Out.WriteLine($"{DisplayText.Printable(analysis.Flow.Asset)}: {failures}{DescribeGrouping()}.");
        terminal.Out.WriteLine(DescribeVerdict());
        if (Grouping.Ungrouped > 0)
        {
            terminal.Out.WriteLine(
                $"Before the first gap of h0, and so in no batch: {DisplayText.Count(Grouping.Ungrouped, "failure")}."
            );
        }

        if (analysis.Count is { } count)
        {
            terminal.Out.WriteLine(
                $"Expect {DisplayText.Number(count.Mean)} failures in {Durations.Rounded(analysis.Period)}, "
                    + $"with a variance of {DisplayText.Number(count.Variance)}."
            );
        }

        var hasWornBlock = analysis.Principals.Exists(principal => principal.Maintenance is not null);
        if (analysis.Maintenance is { } maintenance && !hasWornBlock)
        {
            terminal.Out.WriteLine($"The asset shows wear: maintain it {Advice(maintenance)}.");
        }
    }

    private string DescribeGrouping()
    {
        if (Grouping.Rule is not { } rule)
        {
            return "";
        }

        var noun = Grouping.Batches.Count == 1 ? "batch" : "batches";
        return $" in {DisplayText.Number(Grouping.Batches.Count)} {noun} ({Constants(rule)})";
    }

    private string DescribeVerdict()
    {
        switch (analysis.Verdict)
        {
            case FlowVerdict.NoGroupingNeeded:
                return "No grouping is needed: as far as the tests can tell, these failures come independently.";
            case FlowVerdict.PassesGrouped:
                return "The failures do not come independently, but the batches do, as far as the tests can tell.";
            case FlowVerdict.Fails:
                var opening = isRuleSearched ? "No rule that was tried passes" : "These batches fail";
                return $"{opening} the tests: {WorstFault(Grouping.Tests)}. Take what follows as rough.";
            default:
                var hint = Grouping.Rule is null ? " Give --h0 to group them all the same." : "";
                return $"That is too few to test, which takes {FlowTests.MinBatches} batches.{hint}";
        }
    }

    private void WritePrincipals()
    {
        if (analysis.Principals is not [var top, ..])
        {
            terminal.Out.WriteLine("The log names no blocks to rank; if a column does, give it with --block-column.\n");
            return;
        }

        terminal.Out.WriteLine(
            $"'{DisplayText.Printable(top.Block)}' leads the most failures, {ShareLedBy(top)} of them."
        );
        foreach (var worn in analysis.Principals.Where(principal => principal.Maintenance is not null))
        {
            terminal.Out.WriteLine(
                $"'{DisplayText.Printable(worn.Block)}' shows wear: maintain it {Advice(worn.Maintenance!)}."
            );
        }

        terminal.Out.WriteLine();
        terminal.WriteTable(
            ["Principal", "Batches", "Failures led", "Share", "Mean left", "Variance left"],
            analysis.Principals.Take(MaxPrincipalRows).Select(RowOf)
        );
        if (analysis.Count is not null)
        {
            terminal.Out.WriteLine(
                $"Left: the failures in {Durations.Rounded(analysis.Period)} if maintenance kept this block, "
                    + "and those above it, from starting any batch."
            );
        }

        terminal.Out.WriteLine();
    }

    private string ShareLedBy(Principal principal) => DisplayText.Chance((double)principal.FailuresLed / Failures);

    private string[] RowOf(Principal principal)
    {
        var mean = "-";
        var variance = "-";
        if (principal.CountIfMaintained is { } left)
        {
            mean = DisplayText.Number(left.Mean);
            variance = DisplayText.Number(left.Variance);
        }

        var batches = DisplayText.Number(principal.Batches);
        var failuresLed = DisplayText.Number(principal.FailuresLed);
        return [principal.Block, batches, failuresLed, ShareLedBy(principal), mean, variance];
    }

    private void WriteTests()
    {
        if (analysis.Before.Outcome == TestOutcome.TooFew)
        {
            return;
        }

        List<string> headings = ["Test for", "p ungrouped"];
        List<FlowTests> columns = [analysis.Before];
        if (Grouping.Rule is not null)
        {
            headings.Add("p grouped");
            columns.Add(Grouping.Tests);
        }

        var rows = new List<string[]>();
        foreach (var test in Tests)
        {
            var pValues = columns.Select(test.PValue).ToList();
            if (pValues.Exists(p => p is not null))
            {
                rows.Add([test.Fault, .. pValues.Select(FormatPValue)]);
            }
        }

        rows.Add(["any of these (fails below 0.05)", .. columns.Select(tests => FormatPValue(tests.PValue))]);
        terminal.WriteTable([.. headings], rows);
        terminal.Out.WriteLine();
    }

    private void WriteLaws()
    {
        string?[] laws =
        [
            DescribeBestLaw("Intervals", analysis.IntervalLaws),
            DescribeBestLaw("Sizes", analysis.SizeLaws),
        ];
        var sentences = laws.OfType<string>().ToList();
        if (sentences.Count > 0)
        {
            terminal.Out.WriteLine(string.Join('\n', sentences) + "\n");
        }
    }

    private void WriteBatches()
    {
        if (Grouping.Rule is null || Grouping.Batches.Count == 0)
        {
            return;
        }

        var heading = "Batch at";
        IEnumerable<Batch> shown = Grouping.Batches;
        if (Grouping.Batches.Count > MaxBatchRows)
        {
            heading = "Largest batches";
            shown = shown.OrderByDescending(batch => batch.Size).Take(LargestBatchRows);
        }

        terminal.WriteTable([heading, "Size", "Lasted", "Blocks, in order"], shown.Select(RowOf));
        terminal.Out.WriteLine();
    }

    private string[] RowOf(Batch batch) =>
        [
            FormatStart(batch.Start),
            DisplayText.Number(batch.Size),
            Durations.Rounded(batch.End - batch.Start),
            DisplayText.Printable(string.Join(", ", batch.Blocks), MaxBlockListCharacters),
        ];

    private string FormatStart(DateTime start)
    {
        if (intervalUnit is not { } unit)
        {
            return DisplayText.Iso(start);
        }

        // A list of intervals is counted from the Unix epoch. Its unit reads "1h", so the 1 is dropped.
        var unitName = Durations.Exact(unit)[1..];
        return DisplayText.Quantity((start - DateTime.UnixEpoch) / unit, unitName);
    }

    /// <summary>A statistical test, with the words for what it finds and the way to read its p-value.</summary>
    private sealed record NamedTest(string Fault, Func<FlowTests, double?> PValue);
}
