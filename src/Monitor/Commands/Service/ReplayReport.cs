using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>Writes a replay's final status, alarms and commands as text.</summary>
internal static class ReplayReport
{
    /// <summary>A table shows only its newest rows. The JSON document has them all.</summary>
    private const int MaxRows = 200;

    public static void Write(ReplayDocument status, Terminal terminal)
    {
        foreach (var asset in status.Assets)
        {
            WriteAsset(asset, terminal);
        }

        WriteAlarms(status.Alarms, terminal);
        WriteCommands(status.Commands, terminal);
        var input = status.Input;
        terminal.Out.WriteLine(
            $"Input: {input.Accepted:N0} accepted ({input.Late:N0} of them late), {input.Duplicate:N0} duplicate, "
                + $"{input.Rejected:N0} rejected, {input.Unknown:N0} of unknown channels."
        );
    }

    private static void WriteAsset(AssetStatus asset, Terminal terminal)
    {
        var failure = asset.FailureProbability;
        var interruption = asset.InterruptionProbability;
        terminal.Out.WriteLine($"{asset.Id}, as of {DisplayText.Time(asset.Time)}");
        terminal.Out.WriteLine($"  Service:      {DisplayText.Name(asset.Service)}");
        terminal.Out.WriteLine(
            $"  Failure:      {DisplayText.Chance(failure.Now)} now, "
                + $"{DisplayText.Chance(failure.Horizon)} within the horizon{FailureRangeOf(asset)}"
        );
        terminal.Out.WriteLine(
            $"  Interruption: {DisplayText.Chance(interruption.Now)} now, "
                + $"{DisplayText.Chance(interruption.LeadTime)} within the lead time\n"
        );
        foreach (var store in asset.Stores)
        {
            var sharers = string.Join(", ", store.Blocks);
            terminal.Out.WriteLine(
                $"  Store {store.Id}: {store.Stock} of {store.Count} in stock, shared by {sharers}\n"
            );
        }

        terminal.WriteTable(
            ["Block", "State", "Unit", "Reserves", "Forecast", "Critical (median)", "Switch by"],
            asset.Blocks.Select(block => RowOf(block, asset.Time))
        );
        foreach (var block in asset.Blocks)
        {
            if (block.SwitchContact is { } contact)
            {
                terminal.Out.WriteLine(
                    DisplayText.Printable($"Switch {block.Id} in {contact.Describe()}.", int.MaxValue)
                );
            }
            else if (block.HasNoContactLeft)
            {
                terminal.Out.WriteLine($"No contact is left before the switch-by time of {block.Id}.");
            }
        }

        terminal.Out.WriteLine();
    }

    private static string FailureRangeOf(AssetStatus asset)
    {
        var (lower, upper) = asset.FailureProbabilityRange;
        if (upper > lower)
        {
            return $" ({DisplayText.Chance(lower)} to {DisplayText.Chance(upper)}, by the MTBFs' uncertainty)";
        }

        return "";
    }

    private static string[] RowOf(BlockStatus block, DateTime now) =>
        [
            block.Id,
            DisplayText.Name(block.State) + (block.Stale ? ", stale" : ""),
            block.Units.ElementAtOrDefault(block.ActiveUnit)?.Name ?? $"{block.ActiveUnit}",
            ReservesOf(block),
            block.Parameters.Count == 0 ? "-" : DisplayText.Name(block.Forecast).Replace('_', ' '),
            FormatTime(block.CriticalAt?.P50),
            SwitchBy(block, now),
        ];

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
            _ when block.SwitchBy <= now => $"overdue since {FormatTime(block.SwitchBy)}",
            _ => FormatTime(block.SwitchBy),
        };

    private static void WriteAlarms(IReadOnlyList<Alarm> alarms, Terminal terminal)
    {
        if (alarms.Count == 0)
        {
            terminal.Out.WriteLine("No alarms.");
            return;
        }

        terminal.WriteTable(
            ["Raised", "Cleared", "Asset", "Alarm", "Page", "Message"],
            alarms.TakeLast(MaxRows).Select(RowOf)
        );
        if (alarms.Count > MaxRows)
        {
            terminal.Out.WriteLine($"These are the last {MaxRows} of {alarms.Count:N0} alarms; --json lists them all.");
        }

        terminal.Out.WriteLine();
    }

    private static string[] RowOf(Alarm alarm) =>
        [
            FormatTime(alarm.RaisedAt),
            FormatTime(alarm.ClearedAt),
            alarm.Asset,
            DisplayText.Name(alarm.Kind),
            alarm.Paging is { } paging ? DisplayText.Name(paging.Outcome) : "-",
            MessageOf(alarm),
        ];

    /// <summary>Advice to switch is judged by what it said at first. A batch is judged by what it grew to.</summary>
    private static string MessageOf(Alarm alarm) =>
        alarm is { Kind: AlarmKind.SwitchDue, FirstMessage: { } first } ? first : alarm.Message;

    private static void WriteCommands(IReadOnlyList<ReplayedCommand> commands, Terminal terminal)
    {
        if (commands.Count == 0)
        {
            return;
        }

        // An unanswered command is renewed for as long as the need lasts, so its repeats share a row.
        var rows = commands
            .GroupBy(command => (command.Asset, command.Block, command.Unit))
            .TakeLast(MaxRows)
            .Select(repeats => RowOf(repeats.First(), repeats.Count()));
        terminal.WriteTable(["First commanded", "Times", "Asset", "Block", "To unit", "Why"], rows);
        terminal.Out.WriteLine();
    }

    private static string[] RowOf(ReplayedCommand first, int times) =>
        [FormatTime(first.Time), $"{times}", first.Asset, first.Block, $"{first.Unit}", first.Reason];

    private static string FormatTime(DateTime? time) => time is { } known ? DisplayText.Time(known) : "-";
}
