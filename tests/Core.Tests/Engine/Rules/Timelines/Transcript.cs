using Sparewatch.Core.Results;

namespace Sparewatch.Core.Tests.Engine.Rules.Timelines;

/// <summary>A run as lines to read. Of the samples, it shows those that differ from their channel's last.</summary>
internal static class Transcript
{
    public static string Of(Run run, DateTime until)
    {
        var outputs = run.Changes.Select(change => (change.Time, Text: Describe(change)));
        var lines = InputLines(run)
            .Concat(outputs.Where(line => line.Text is not null).Select(line => (line.Time, Text: $"    {line.Text}")))
            .Where(line => line.Time <= until)
            .OrderBy(line => line.Time)
            .Select(line => $"{Clock(line.Time)} {line.Text}");
        return $"{run.Design.ToYaml()}a packet every {run.Design.Period}\n{string.Join('\n', lines)}";
    }

    public static string Clock(DateTime time) => $"{time:HH:mm:ss.fff}";

    private static IEnumerable<(DateTime Time, string Text)> InputLines(Run run)
    {
        var shown = new Dictionary<string, string>();
        var heard = new Dictionary<string, DateTime>();
        foreach (var input in run.Inputs)
        {
            if (input is SampleInput { Sample: var sample })
            {
                var text = $"{sample.Channel} = {Math.Round(sample.Value)}";
                var state = $"{text} {sample.Time.Year}";
                var gap = input.Arrival - heard.GetValueOrDefault(sample.Channel, input.Arrival);
                if (shown.GetValueOrDefault(sample.Channel) != state || gap > run.Design.Period * 1.5)
                {
                    var silence = gap > run.Design.Period * 1.5 ? $", after a gap of {gap}" : "";
                    yield return (input.Arrival, $"{text}{Stamp(input, sample.Time)}{silence}");
                }

                shown[sample.Channel] = state;
                heard[sample.Channel] = input.Arrival;
            }
            else if (input is EventInput { Event: var report })
            {
                var permanent = report.Permanent ? " permanent" : "";
                yield return (
                    input.Arrival,
                    $"{report.Block}{permanent} {report.Type} {report.Unit}{Stamp(input, report.Time)}"
                );
            }
            else if (input is AcknowledgementInput { Alarm: var alarm })
            {
                yield return (input.Arrival, $"acknowledge {alarm}");
            }
        }
    }

    private static string Stamp(Input input, DateTime time) =>
        time == input.Arrival ? "" : $", stamped {time:yyyy} {Clock(time)}";

    private static bool IsRewording(AlarmChange change) =>
        change is { Action: AlarmAction.Updated, Alarm.Paging.Outcome: PageOutcome.Paged };

    private static string Describe(Change change) =>
        change switch
        {
            AlarmChange { Alarm: var alarm } told when told.Pages || !IsRewording(told) =>
                $"{(told.Pages ? "PAGE " : "")}{alarm.Block} {alarm.Kind} {alarm.Id} {told.Action}: "
                    + $"{alarm.Paging?.Outcome} {alarm.Paging?.Step} {alarm.GroupedUnder}",
            BlockChange block => $"{block.Block} is {block.State}{(block.Stale ? ", stale" : "")}, on unit "
                + $"{block.ActiveUnit} with {block.ReservesLeft} left"
                + $"{(block.SwitchDue ? ", due" : "")} {block.CommandHeld}",
            UnitChange unit => $"{unit.Block} unit {unit.Unit} is {unit.Condition}",
            CommandChange sent => $"COMMAND {sent.Command.Block} to unit {sent.Command.Unit}: {sent.Reason}",
            _ => null,
        };
}
