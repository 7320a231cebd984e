using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Engine;

/// <summary>Why a command cannot be carried out.</summary>
/// <param name="NotFound">Whether what it names does not exist, as against its being wrong in itself.</param>
internal sealed record CommandError(string Cause, bool NotFound = false);

/// <summary>Checks an operator's command against the present state.</summary>
internal static class CommandValidator
{
    /// <summary>A shelf is a pause, not a way to be rid of an alarm.</summary>
    public static readonly TimeSpan MaxShelf = TimeSpan.FromDays(30);

    /// <summary>For a command on an alarm that the monitor has open.</summary>
    public static CommandError? OfMonitorAlarm(OperatorCommand command, DateTime now) =>
        OfWording(command) ?? OfShelf(command, now);

    public static CommandError? Of(OperatorCommand command, AssetEngine? asset, DateTime now)
    {
        if (OfWording(command) is { } refusal)
        {
            return refusal;
        }

        return command.Action switch
        {
            OperatorAction.Acknowledge
            or OperatorAction.Shelve
            or OperatorAction.Unshelve when asset?.Alarms.Find(command.Alarm) is null => new CommandError(
                $"no open alarm has the id '{DisplayText.Printable(command.Alarm ?? "", 40)}'",
                NotFound: true
            ),
            _ when asset is null => new CommandError(
                $"unknown asset '{DisplayText.Printable(command.Asset)}'",
                NotFound: true
            ),
            OperatorAction.Shelve => OfShelf(command, now),
            OperatorAction.Switch => OfBlock(command, EventType.Switched, asset, now),
            OperatorAction.Restore => OfBlock(command, EventType.Restored, asset, now),
            OperatorAction.Replace => OfBlock(command, EventType.Replaced, asset, now),
            _ => null,
        };
    }

    /// <summary>Why an event of this type cannot be about this unit, or null when it can.</summary>
    /// <param name="unit">Null when none is named, or none that the block has.</param>
    public static string? UnitFault(Block block, EventType type, bool namesUnit, int? unit)
    {
        var mayBeLeftOut = type == EventType.Restored || (type == EventType.Replaced && block.Reserves == 0);
        if (unit is not null || (mayBeLeftOut && !namesUnit))
        {
            return null;
        }

        return type switch
        {
            EventType.Switched => $"a switch of '{block.Id}' needs the unit now active, {block.UnitChoices()}",
            EventType.Replaced => $"a replacement in '{block.Id}' needs the unit that is new, {block.UnitChoices()}",
            _ => $"'{block.Id}' has no such unit; its units are {block.UnitChoices()}",
        };
    }

    private static CommandError? OfBlock(OperatorCommand command, EventType type, AssetEngine asset, DateTime now)
    {
        if (asset.Find(command.Block) is not { Block: var block } watch)
        {
            return new CommandError($"unknown block '{DisplayText.Printable(command.Block ?? "")}'", NotFound: true);
        }

        var unit = command.Unit >= 0 && command.Unit <= block.Reserves ? command.Unit : null;
        if (UnitFault(block, type, command.Unit is not null, unit) is { } cause)
        {
            return new CommandError(cause);
        }

        // An idle unit can have been replaced at any time since it left service.
        var isOfIdleUnit = type == EventType.Replaced && unit is not null && unit != watch.ActiveUnit;
        var since = isOfIdleUnit ? watch.Service.Of(unit!.Value).LeftAt ?? default : watch.Service.CurrentSpell().Since;
        var earliest = Times.Later(since, asset.State.FirstDataTime ?? asset.State.WatchedSince);

        if (command.At > now || command.At < earliest)
        {
            return new CommandError($"the time must lie between {DisplayText.Second(earliest)} and now");
        }

        return null;
    }

    private static CommandError? OfWording(OperatorCommand command)
    {
        if (Names.Fault(command.By.Replace('\\', '/')) is { } fault)
        {
            return new CommandError($"say who gives the command: {fault}");
        }

        if (command.Note?.Length > OperatorCommand.MaxNote)
        {
            return new CommandError($"a note has at most {OperatorCommand.MaxNote} characters");
        }

        return null;
    }

    private static CommandError? OfShelf(OperatorCommand command, DateTime now)
    {
        if (command.Action == OperatorAction.Shelve && !(command.Until > now && command.Until <= now + MaxShelf))
        {
            return new CommandError($"a shelf must end in the future, within {Durations.Exact(MaxShelf)}");
        }

        return null;
    }
}
