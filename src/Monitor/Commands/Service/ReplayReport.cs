using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>What a replay prints: the status, and on standard error why any input did not count.</summary>
internal static class ReplayReport
{
    private const int MaxReasons = 10;
    private const int MaxAlarms = 200;

    public static void Write(ReplayDocument status, AssetModel model, Terminal terminal, bool json, bool fromFiles)
    {
        var input = status.Input;
        WarnOf(terminal, input.UnknownChannels, "unknown channels", unknown =>
            $"the model has no channel '{unknown.Channel}' ({DisplayText.Count(unknown.Samples, "sample")}){(unknown.Nearest is { } near ? $"; did you mean '{near}'?" : "")}"
        );
        WarnOf(terminal, input.UnmatchedTopics, "topics", topic =>
            $"no source matches the topic '{topic.Topic}' ({DisplayText.Count(topic.Messages, "message")})"
        );
        WarnOf(terminal, input.RejectionCauses, "causes", cause =>
            $"{cause.Count:N0} rejected, first at {cause.FirstPlace}: {cause.Cause}"
        );
        WarnOf(terminal, FarFromNominal(status, model), "such channels", far => far);
        if (input.Accepted == 0 && (fromFiles || input.Unknown > 0))
        {
            throw new BadInputException(
                input.Unknown > 0
                    ? "No channel of the input is in the model. Rename its channels, or draft a model with 'sparewatch init'."
                : input.Rejected > 0 ? "All of the input was rejected."
                : "The input holds no samples and no events."
            );
        }

        if (json)
        {
            terminal.WriteJson(status);
            return;
        }

        foreach (var asset in status.Assets)
        {
            WriteAsset(asset, terminal);
        }

        WriteAlarms(status, terminal);
        WriteCommands(status, terminal);
        terminal.Out.WriteLine(
            $"Input: {input.Accepted:N0} accepted ({input.Late:N0} of them late), {input.Duplicate:N0} duplicate, {input.Rejected:N0} rejected, {input.Unknown:N0} of unknown channels."
        );
    }

    /// <summary>On a side with no limit, a wrong prefix would read as the best of health.</summary>
    private static List<string> FarFromNominal(ReplayDocument status, AssetModel model)
    {
        var nominals = model
            .Parameters.Where(parameter =>
                parameter.Envelope is { HasLimits: true, Nominal: not 0 } && parameter.ModeChannel is null
            )
            .ToLookup(parameter => parameter.Channel, parameter => parameter.Envelope.Nominal);
        return
        [
            .. status
                .Assets.SelectMany(asset => asset.Blocks)
                .SelectMany(block => block.Parameters)
                .Where(read =>
                    read is { State: HealthState.Normal, Expected: { } expected and not 0 }
                    && nominals[read.Channel].Any(nominal => expected / nominal is > 100 or (> 0 and < 0.01))
                )
                .DistinctBy(read => read.Channel)
                .Select(read =>
                    $"'{read.Channel}' reads {DisplayText.Quantity(read.Expected!.Value, read.Unit)}, but its nominal value is {DisplayText.Number(nominals[read.Channel].First())}; check its unit"
                ),
        ];
    }

    private static void WarnOf<T>(Terminal terminal, IReadOnlyList<T> reasons, string what, Func<T, string> describe)
    {
        foreach (var reason in reasons.Take(MaxReasons))
        {
            terminal.Warn(describe(reason));
        }

        if (reasons.Count > MaxReasons)
        {
            terminal.Warn($"and {reasons.Count - MaxReasons} more {what}; --json lists them");
        }
    }

    private static string Time(DateTime? time) => time is { } known ? DisplayText.Time(known) : "-";

    private static string NameOf(BlockStatus block, int unit) =>
        block.Units.ElementAtOrDefault(unit)?.Name ?? $"{unit}";

    private static string ReservesOf(BlockStatus block)
    {
        var unfit = block.Units.Where(unit => unit.Condition is UnitCondition.Worn or UnitCondition.Lost).ToList();
        var notes = unfit.Select(unit => $"unit {unit.Name} {DisplayText.Name(unit.Condition)}");
        return unfit.Count == 0 ? $"{block.ReservesLeft}" : $"{block.ReservesLeft} ({string.Join(", ", notes)})";
    }

    private static string SwitchBy(BlockStatus block, DateTime now) =>
        block switch
        {
            { SwitchBy: null } => "-",
            { NextUnit: null } => "no reserve",
            _ when block.SwitchBy <= now => $"overdue since {Time(block.SwitchBy)}",
            _ => Time(block.SwitchBy),
        };

    private static void WriteCommands(ReplayDocument status, Terminal terminal)
    {
        // An unanswered command is renewed for as long as the need lasts.
        var runs = status
            .Commands.GroupBy(command => (command.Asset, command.Block, command.Unit))
            .TakeLast(MaxAlarms)
            .ToList();
        if (runs.Count > 0)
        {
            terminal.WriteTable(
                ["First commanded", "Times", "Asset", "Block", "To unit", "Why"],
                runs.Select(run =>
                    new[]
                    {
                        Time(run.First().Time),
                        $"{run.Count()}",
                        run.Key.Asset,
                        run.Key.Block,
                        $"{run.Key.Unit}",
                        run.First().Reason,
                    }
                )
            );
            terminal.Out.WriteLine();
        }
    }

    private static void WriteAsset(AssetStatus asset, Terminal terminal)
    {
        var failure = asset.FailureProbability;
        var interruption = asset.InterruptionProbability;
        terminal.Out.WriteLine($"{asset.Id}, as of {DisplayText.Time(asset.Time)}");
        var (lower, upper) = asset.FailureProbabilityRange;
        var range =
            upper > lower
                ? $" ({DisplayText.Chance(lower)} to {DisplayText.Chance(upper)}, by the MTBFs' uncertainty)"
                : "";
        terminal.Out.WriteLine($"  Service:      {DisplayText.Name(asset.Service)}");
        terminal.Out.WriteLine(
            $"  Failure:      {DisplayText.Chance(failure.Now)} now, {DisplayText.Chance(failure.Horizon)} within the horizon{range}"
        );
        terminal.Out.WriteLine(
            $"  Interruption: {DisplayText.Chance(interruption.Now)} now, {DisplayText.Chance(interruption.LeadTime)} within the lead time\n"
        );
        terminal.WriteTable(
            ["Block", "State", "Unit", "Reserves", "Forecast", "Critical (median)", "Switch by"],
            asset.Blocks.Select(block =>
                new[]
                {
                    block.Id,
                    DisplayText.Name(block.State) + (block.Stale ? ", stale" : ""),
                    NameOf(block, block.ActiveUnit),
                    ReservesOf(block),
                    block.Parameters.Count == 0 ? "-" : DisplayText.Name(block.Forecast).Replace('_', ' '),
                    Time(block.CriticalAt?.P50),
                    SwitchBy(block, asset.Time),
                }
            )
        );
        terminal.Out.WriteLine();
    }

    private static void WriteAlarms(ReplayDocument status, Terminal terminal)
    {
        if (status.Alarms.Count == 0)
        {
            terminal.Out.WriteLine("No alarms.");
            return;
        }

        terminal.WriteTable(
            ["Raised", "Cleared", "Asset", "Alarm", "Page", "Message"],
            status
                .Alarms.TakeLast(MaxAlarms)
                .Select(alarm =>
                    new[]
                    {
                        // Advice is judged by what it said at first, and a batch by what it came to.
                        Time(alarm.RaisedAt),
                        Time(alarm.ClearedAt),
                        alarm.Asset,
                        DisplayText.Name(alarm.Kind),
                        alarm.Paging is { } paging ? DisplayText.Name(paging.Outcome) : "-",
                        (alarm.Kind == AlarmKind.SwitchDue ? alarm.FirstMessage : null) ?? alarm.Message,
                    }
                )
        );
        terminal.Out.WriteLine(
            status.Alarms.Count > MaxAlarms
                ? $"These are the last {MaxAlarms} of {status.Alarms.Count:N0} alarms; --json lists them all.\n"
                : ""
        );
    }
}
