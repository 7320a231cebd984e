using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Engine;

/// <summary>Why a command cannot be carried out.</summary>
/// <param name="NotFound">True if the command names something that does not exist, false if it is malformed.</param>
internal sealed record CommandError(string Cause, bool NotFound = false);

/// <summary>Checks an operator's command against the present state. Each check returns null if it passes.</summary>
internal static class CommandValidator
{
    /// <summary>An error quotes this much of an unknown alarm id, which is more than any real id has.</summary>
    private const int MaxQuotedIdCharacters = 40;

    /// <summary>Shelving is meant to pause an alarm, so it cannot last for ever.</summary>
    public static readonly TimeSpan MaxShelfDuration = TimeSpan.FromDays(30);

    /// <summary>Whether the command acts on an alarm, as against a block or an asset.</summary>
    public static bool IsAlarmCommand(OperatorCommand command) =>
        command.Action is OperatorAction.Acknowledge or OperatorAction.Shelve or OperatorAction.Unshelve;

    /// <summary>Checks a command on one of the monitor's own open alarms.</summary>
    public static CommandError? CheckOnMonitorAlarm(OperatorCommand command, DateTime now) =>
        CheckNameAndNote(command) ?? CheckShelf(command, now);

    /// <summary>Checks a command on an asset.</summary>
    /// <param name="asset">Null if there is no asset with the id that the command names.</param>
    public static CommandError? Check(OperatorCommand command, AssetEngine? asset, DateTime now)
    {
        if (CheckNameAndNote(command) is { } error)
        {
            return error;
        }

        if (IsAlarmCommand(command) && asset?.Alarms.Find(command.Alarm) is null)
        {
            var id = DisplayText.Printable(command.Alarm ?? "", MaxQuotedIdCharacters);
            return new CommandError($"no open alarm has the id '{id}'", NotFound: true);
        }

        if (command.Action == OperatorAction.Plan)
        {
            var fault = command
                .Contacts?.Select(contact => contact.ContactFault())
                .FirstOrDefault(any => any is not null);
            return fault is null ? null : new CommandError(fault);
        }

        if (asset is null)
        {
            return new CommandError($"unknown asset '{DisplayText.Printable(command.Asset)}'", NotFound: true);
        }

        return command.Action switch
        {
            OperatorAction.Shelve => CheckShelf(command, now),
            OperatorAction.Switch => CheckBlockCommand(command, EventType.Switched, asset, now),
            OperatorAction.Restore => CheckBlockCommand(command, EventType.Restored, asset, now),
            OperatorAction.Replace => CheckBlockCommand(command, EventType.Replaced, asset, now),
            OperatorAction.Maintain or OperatorAction.EndMaintenance => MaintenanceValidator.Check(command, asset, now),
            _ => null,
        };
    }

    /// <summary>Why an event of this type cannot be about this unit, or null when it can.</summary>
    /// <param name="unit">Null when no unit is named, or one that the block does not have.</param>
    public static string? UnitFault(Block block, EventType type, bool namesUnit, int? unit)
    {
        var mayBeLeftOut = type == EventType.Restored || (type == EventType.Replaced && block.MaxUnit == 0);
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

    /// <summary>Why an event of this type cannot be about a store of spares, or null when it can.</summary>
    public static string? StoreFault(SpareStore store, EventType type, bool namesUnit)
    {
        if (type != EventType.Replaced)
        {
            return $"'{store.Id}' is a store, so a {DisplayText.Name(type)} event must name one of its blocks";
        }

        return namesUnit ? $"a replacement in the store '{store.Id}' fills it up, so it names no unit" : null;
    }

    private static CommandError? CheckStoreCommand(
        OperatorCommand command,
        EventType type,
        StoreMonitor store,
        DateTime now
    )
    {
        if (StoreFault(store.Store, type, namesUnit: command.Unit is not null) is { } cause)
        {
            return new CommandError(cause);
        }

        var isTimeWrong = command.At > now || command.At < store.State.RestockedAt;
        return isTimeWrong ? new CommandError("the time must lie between the last restocking and now") : null;
    }

    private static CommandError? CheckBlockCommand(
        OperatorCommand command,
        EventType type,
        AssetEngine asset,
        DateTime now
    )
    {
        if (asset.FindStore(command.Block) is { } store)
        {
            return CheckStoreCommand(command, type, store, now);
        }

        if (asset.Find(command.Block) is not { } block)
        {
            return new CommandError($"unknown block '{DisplayText.Printable(command.Block ?? "")}'", NotFound: true);
        }

        var hasUnit = command.Unit >= 0 && command.Unit <= block.Block.MaxUnit;
        var unit = hasUnit ? command.Unit : null;
        if (UnitFault(block.Block, type, namesUnit: command.Unit is not null, unit) is { } cause)
        {
            return new CommandError(cause);
        }

        var knownSince = asset.State.FirstDataTime ?? asset.State.WatchedSince;
        var earliest = Times.Later(EarliestTimeOf(block, type, unit), knownSince);
        if (command.At > now || command.At < earliest)
        {
            return new CommandError($"the time must lie between {DisplayText.Second(earliest)} and now");
        }

        return null;
    }

    /// <summary>How far back an operator may date an event: as a rule, to when the active unit took over.</summary>
    private static DateTime EarliestTimeOf(BlockMonitor block, EventType type, int? unit)
    {
        // An idle unit can have been replaced at any time since it left service.
        if (type == EventType.Replaced && unit is { } replaced && replaced != block.ActiveUnit)
        {
            return block.Service.Of(replaced).LeftAt ?? default;
        }

        return block.Service.CurrentPeriod().Since;
    }

    private static CommandError? CheckNameAndNote(OperatorCommand command)
    {
        // An operator's name may hold a backslash, as in DOMAIN\user, which other names may not.
        if (Names.Fault(command.By.Replace('\\', '/')) is { } fault)
        {
            return new CommandError($"say who gives the command: {fault}");
        }

        if (command.Note?.Length > OperatorCommand.MaxNoteLength)
        {
            return new CommandError($"a note has at most {OperatorCommand.MaxNoteLength} characters");
        }

        return null;
    }

    private static CommandError? CheckShelf(OperatorCommand command, DateTime now)
    {
        if (command.Action != OperatorAction.Shelve || (command.Until > now && command.Until <= now + MaxShelfDuration))
        {
            return null;
        }

        return new CommandError($"a shelf must end in the future, within {Durations.Exact(MaxShelfDuration)}");
    }
}
