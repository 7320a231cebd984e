using Sparewatch.Core.Flows;
using Sparewatch.Core.Flows.Analysis;
using Sparewatch.Core.Flows.Laws;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands.Flows;

/// <summary>One flow's analysis for a reader: the answer first, then the evidence.</summary>
internal sealed class FlowText(Terminal terminal, FlowAnalysis analysis, bool searched, TimeSpan? intervalUnit)
{
    private const int MaxRows = 10;

    private static readonly (string Fault, Func<FlowTests, double?> PValue)[] Tests =
    [
        ("too many short gaps", tests => tests.ShortGaps),
        ("runs in the intervals", tests => tests.Intervals?.Phases),
        ("each interval follows the last", tests => tests.Intervals?.SerialCorrelation),
        ("a trend in the intervals", tests => tests.Intervals?.Trend),
        ("runs in the sizes", tests => tests.Sizes?.Phases),
        ("each size follows the last", tests => tests.Sizes?.SerialCorrelation),
        ("a trend in the sizes", tests => tests.Sizes?.Trend),
    ];

    private Grouping Grouping => analysis.Grouping;

    private int Failures => analysis.Flow.Failures.Length;

    public static string Constants(BatchRule rule) =>
        string.Join(", ", BatchesFiles.Section(rule)!.Select(entry => $"{entry.Key}: {entry.Value}"));

    public static string WorstFault(FlowTests tests) => Tests.MinBy(test => test.PValue(tests) ?? 1).Fault;

    public void Write()
    {
        WriteAnswer();
        WritePrincipals();
        WriteTests();
        WriteLaws();
        WriteBatches();
    }

    private static string Seconds(double seconds) => Durations.Rounded(TimeSpan.FromSeconds(Math.Min(seconds, 9e11)));

    private static string PValue(double? p) =>
        p switch
        {
            null => "-",
            < 1e-4 => "<0.0001",
            _ => DisplayText.Number(Math.Round(p.Value, p < 0.01 ? 4 : 3)),
        };

    private static string Advice(Maintenance maintenance) =>
        $"{Seconds(maintenance.IntervalSeconds)} after its last failure or maintenance, "
        + $"which prevents {DisplayText.Chance(maintenance.FailuresAvoided)} of its batches";

    private void WriteAnswer()
    {
        var batches = Grouping.Rule is { } rule
            ? $" in {DisplayText.Number(Grouping.Batches.Count)} batch{(Grouping.Batches.Count == 1 ? "" : "es")} ({Constants(rule)})"
            : "";
        var failures = $"{DisplayText.Count(Failures, "failure")} over {Durations.Rounded(analysis.Flow.Span)}";
        terminal.Out.WriteLine($"{DisplayText.Printable(analysis.Flow.Asset)}: {failures}{batches}.");
        terminal.Out.WriteLine(
            analysis.Verdict switch
            {
                FlowVerdict.NoGroupingNeeded =>
                    "No grouping is needed: as far as the tests can tell, these failures come independently.",
                FlowVerdict.PassesGrouped =>
                    "The failures do not come independently, but the batches do, as far as the tests can tell.",
                FlowVerdict.Fails =>
                    $"{(searched ? "No rule that was tried passes" : "These batches fail")} the tests: "
                        + $"{WorstFault(Grouping.Tests)}. Take what follows as rough.",
                _ => $"That is too few to test, which takes {FlowTests.MinBatches} batches."
                    + (Grouping.Rule is null ? " Give --h0 to group them all the same." : ""),
            }
        );
        if (Grouping.Ungrouped > 0)
        {
            terminal.Out.WriteLine(
                $"Before the first gap of h0, and so in no batch: {DisplayText.Count(Grouping.Ungrouped, "failure")}."
            );
        }

        if (analysis.Count is { } count)
        {
            terminal.Out.WriteLine(
                $"Expect {DisplayText.Number(count.Mean)} failures in {Durations.Rounded(analysis.Period)}, with a variance of {DisplayText.Number(count.Variance)}."
            );
        }

        if (
            analysis.Maintenance is { } maintenance
            && !analysis.Principals.Exists(principal => principal.Maintenance is not null)
        )
        {
            terminal.Out.WriteLine($"The asset shows wear: maintain it {Advice(maintenance)}.");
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
            $"'{DisplayText.Printable(top.Block)}' leads the most failures, {DisplayText.Chance((double)top.FailuresLed / Failures)} of them."
        );
        foreach (var worn in analysis.Principals.Where(principal => principal.Maintenance is not null))
        {
            terminal.Out.WriteLine(
                $"'{DisplayText.Printable(worn.Block)}' shows wear: maintain it {Advice(worn.Maintenance!)}."
            );
        }

        terminal.Out.WriteLine();
        string[] headings = ["Principal", "Batches", "Failures led", "Share", "Mean left", "Variance left"];
        terminal.WriteTable(
            headings,
            analysis
                .Principals.Take(MaxRows)
                .Select(principal =>
                    new[]
                    {
                        principal.Block,
                        DisplayText.Number(principal.Batches),
                        DisplayText.Number(principal.FailuresLed),
                        DisplayText.Chance((double)principal.FailuresLed / Failures),
                        principal.CountIfMaintained is { } left ? DisplayText.Number(left.Mean) : "-",
                        principal.CountIfMaintained is { Variance: var variance } ? DisplayText.Number(variance) : "-",
                    }
                )
        );
        terminal.Out.WriteLine(
            analysis.Count is null
                ? ""
                : $"Left: the failures in {Durations.Rounded(analysis.Period)} if maintenance kept this block, and those above it, from starting any batch.\n"
        );
    }

    private void WriteTests()
    {
        if (analysis.Before.Outcome == TestOutcome.TooFew)
        {
            return;
        }

        FlowTests[] columns = Grouping.Rule is null ? [analysis.Before] : [analysis.Before, Grouping.Tests];
        terminal.WriteTable(
            ["Test for", "p ungrouped", .. columns.Skip(1).Select(_ => "p grouped")],
            [
                .. Tests
                    .Where(test => columns.Any(tests => test.PValue(tests) is not null))
                    .Select(test => (string[])[test.Fault, .. columns.Select(tests => PValue(test.PValue(tests)))]),
                ["any of these (fails below 0.05)", .. columns.Select(tests => PValue(tests.PValue))],
            ]
        );
        terminal.Out.WriteLine();
    }

    private void WriteLaws()
    {
        var sentences = new[] { Law("Intervals", analysis.IntervalLaws), Law("Sizes", analysis.SizeLaws) }
            .OfType<string>()
            .ToList();
        if (sentences.Count > 0)
        {
            terminal.Out.WriteLine(string.Join('\n', sentences) + "\n");
        }
    }

    private static string? Law(string series, List<FittedLaw> laws)
    {
        if (laws is not [var best, ..])
        {
            return null;
        }

        var parameters = best.Parameters.Select(parameter =>
            parameter.Key.Split('_') is [var name, "seconds"]
                ? $"{name} {Seconds(parameter.Value)}"
                : $"{parameter.Key} {DisplayText.Number(parameter.Value)}"
        );
        var fit = best.FitPValue is not { } p
            ? "too few to test the fit"
            : $"{(p < FlowTests.Level ? "a poor fit" : "it fits")}, p {PValue(p)}";
        return $"{series}: the best law is {best.Law} with {string.Join(" and ", parameters)}; {fit}.";
    }

    private void WriteBatches()
    {
        if (Grouping.Rule is null || Grouping.Batches.Count == 0)
        {
            return;
        }

        var all = Grouping.Batches.Count <= 3 * MaxRows;
        IEnumerable<Batch> shown = all
            ? Grouping.Batches
            : Grouping.Batches.OrderByDescending(batch => batch.Size).Take(MaxRows / 2);
        terminal.WriteTable(
            [all ? "Batch at" : "Largest batches", "Size", "Lasted", "Blocks, in order"],
            shown.Select(batch =>
                new[]
                {
                    intervalUnit is { } unit
                        ? DisplayText.Quantity((batch.Start - DateTime.UnixEpoch) / unit, Durations.Exact(unit)[1..])
                        : DisplayText.Iso(batch.Start),
                    DisplayText.Number(batch.Size),
                    Durations.Rounded(batch.End - batch.Start),
                    DisplayText.Printable(string.Join(", ", batch.Blocks), 70),
                }
            )
        );
        terminal.Out.WriteLine();
    }
}
