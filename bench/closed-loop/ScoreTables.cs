using Sparewatch.Core.Primitives;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Bench.ClosedLoop;

/// <summary>Writes scores as Markdown tables, with a column for each build and policy.</summary>
internal sealed class ScoreTables(IReadOnlyList<Score> scores, TextWriter output)
{
    public void Write()
    {
        WriteHeading("Measure");
        WriteRow("Causes with a loss", score => $"{score.LossesOwed}");
        WriteRow("Missed losses", score => $"{score.LossesMissed}");
        WriteRow("Commands", score => $"{score.Commands.Count()}");
        WriteRow("Harmful commands", score => $"{score.HarmfulCommands}");
        WriteRow("Commands onto a hidden failure", score => $"{score.Commands.Count(one => one.OntoHiddenFailure)}");
        WriteRow("Causes", score => $"{score.Causes.Count()}");
        WriteRow("Causes that paged or had to", score => $"{score.CountedCauses.Count()}");
        WriteRow("Pages", score => $"{score.Pages.Count()}");
        WriteRow("Pages with no cause", score => $"{score.Pages.Count(page => page.Cause is null)}");
        WriteRow("Pages for each cause", score => $"{score.PagesPerCause:0.00}");
        WriteRow("Units that failed in service", score => $"{score.Causes.Count(cause => cause.FailedInService)}");
        WriteRow("Unit lives thrown away", score => $"{score.Verdicts.Sum(verdict => verdict.LivesThrownAway):0.0}");

        WriteHeading("Harmful commands");
        foreach (var harm in Enum.GetValues<Harm>().Where(harm => harm != Harm.None))
        {
            WriteRow(Label(harm), score => $"{score.Commands.Count(command => command.Harm == harm)}");
        }

        WriteHeading("Pages for each cause (causes)");
        foreach (var kind in scores.SelectMany(score => score.Causes).Select(cause => cause.Kind).Distinct().Order())
        {
            WriteRow(Label(kind), score => PagesPerCause(score, kind));
        }
    }

    public static string Label<T>(T value)
        where T : struct, Enum => DisplayText.Name(value).Replace('_', ' ');

    private static string PagesPerCause(Score score, CauseKind kind)
    {
        var causes = score.CountedCauses.Count(cause => cause.Kind == kind);
        var pages = score.Pages.Count(page => page.Cause?.Kind == kind);
        return causes == 0 ? "none" : $"{pages / (double)causes:0.00} ({causes})";
    }

    private void WriteHeading(string title)
    {
        output.WriteLine();
        WriteRow(title, score => $"{score.Build}, {Label(score.Policy)}");
        output.WriteLine(string.Concat(Enumerable.Repeat("|---", scores.Count + 1)) + "|");
    }

    private void WriteRow(string label, Func<Score, string> cell) =>
        output.WriteLine($"| {label} | {string.Join(" | ", scores.Select(cell))} |");
}
