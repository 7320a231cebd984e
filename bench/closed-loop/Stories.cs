using Sparewatch.Simulator.Truth;
using static Sparewatch.Bench.ClosedLoop.ScoreTables;

namespace Sparewatch.Bench.ClosedLoop;

internal enum Finding
{
    Missed,
    Harmful,
    Surplus,
    Failed,
}

/// <summary>Tells each thing that a monitor did wrong on one asset, with the truth and the pages around it.</summary>
internal sealed class Stories(Verdict verdict, TextWriter output)
{
    private static readonly TimeSpan Surroundings = TimeSpan.FromHours(12);

    public void Tell(Finding finding)
    {
        switch (finding)
        {
            case Finding.Missed:
                TellMisses();
                break;
            case Finding.Harmful:
                TellHarmfulCommands();
                break;
            case Finding.Surplus:
                TellSurplusPages();
                break;
            case Finding.Failed:
                TellFailuresInService();
                break;
        }
    }

    private static string Text(DateTime? time) => time is { } known ? $"{known:yyyy-MM-dd HH:mm:ss}" : "-";

    private static string Text(TrueCause cause)
    {
        var place = cause.Unit is null ? cause.Block : $"{cause.Block} unit {cause.Unit}";
        var reached = cause.Reached.Count > 0 ? $", reached {string.Join(" ", cause.Reached)}" : "";
        var span = $"from {Text(cause.From)} until {Text(cause.Until)}, shown {Text(cause.ShownAt)}";
        return $"{Label(cause.Kind)} of {place ?? "the asset"} {span}{reached}";
    }

    private static string Text(TrueUnit unit)
    {
        if (unit.Failure is null)
        {
            return $"unit {unit.Number} ({unit.WayToLimit:0%} to its limit)";
        }

        return $"unit {unit.Number} (failed)";
    }

    private static string Text(TrueCommand command) =>
        $"{command.Block} from {Text(command.From)} to {Text(command.To)}";

    private void TellMisses()
    {
        foreach (var loss in verdict.Missed)
        {
            var window = $"no page from {Text(loss.NewsFrom)} to {Text(Judge.DeadlineOf(loss))}";
            var headline = $"MISSED {Label(loss.Kind)} at {loss.Block}, by {Label(loss.Cause.Kind)}: {window}";
            Tell(headline, loss.Block, [loss.Time, loss.Cause.ShownAt ?? loss.Time], loss.Cause);
        }
    }

    private void TellHarmfulCommands()
    {
        foreach (var (command, harm, _) in verdict.Commands.Where(command => command.Harm != Harm.None))
        {
            Tell($"HARMFUL {Label(harm)}: {Text(command)}", command.Block, [command.Time], null);
        }
    }

    private void TellSurplusPages()
    {
        foreach (var (page, _) in verdict.Pages.Where(page => page.Cause is null))
        {
            Tell($"SURPLUS no cause: {page.Kind} {page.Block}", page.Block, [page.Time], null);
        }

        foreach (var group in verdict.Pages.GroupBy(page => page.Cause, page => page.Page))
        {
            if (group.Key is { } cause && group.Count() > 1)
            {
                var pages = string.Join(", ", group.Select(page => $"{page.Kind} {page.Block}".Trim()));
                Tell($"SURPLUS {Label(cause.Kind)}: {pages}", cause.Block, [.. group.Select(page => page.Time)], cause);
            }
        }
    }

    private void TellFailuresInService()
    {
        foreach (var cause in verdict.Causes.Where(cause => cause.FailedInService))
        {
            var pageTimes = verdict.Pages.Where(page => page.Cause == cause).Select(page => page.Page.Time);
            Tell($"FAILED in service: {Text(cause)}", cause.Block, [cause.ShownAt ?? cause.From, .. pageTimes], cause);
        }
    }

    private void Tell(string headline, string? block, DateTime[] moments, TrueCause? subject)
    {
        bool IsNear(DateTime? time) => moments.Any(moment => (moment - time)?.Duration() <= Surroundings);
        bool Matters(TrueCause cause) =>
            cause == subject
            || IsNear(cause.From)
            || IsNear(cause.Until)
            || (cause.Block == block && moments.Any(moment => cause.From <= moment && !(cause.Until < moment)));

        var causes = verdict.Causes.Where(Matters).Select(cause => (Time: cause.From, Line: $"truth    {Text(cause)}"));
        var pages = verdict
            .Pages.Where(judged => IsNear(judged.Page.Time) || (subject is not null && judged.Cause == subject))
            .Select(judged => (judged.Page.Time, Line: $"page     {judged.Page.Kind}: {judged.Page.Message}"));
        var commands = verdict
            .Commands.Where(judged => IsNear(judged.Command.Time))
            .Select(judged => (judged.Command.Time, Line: $"command  {Text(judged.Command)}"));

        output.WriteLine($"{verdict.Asset} {headline}");
        foreach (var (time, line) in causes.Concat(pages).Concat(commands).OrderBy(entry => entry.Time))
        {
            output.WriteLine($"    {Text(time)}  {line}");
        }
    }
}
