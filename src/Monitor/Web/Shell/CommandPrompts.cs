using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Web.Parts;

namespace Sparewatch.Monitor.Web.Shell;

/// <summary>Words each command for the dialog in which the operator confirms it.</summary>
internal static class CommandPrompts
{
    public static PendingCommand Acknowledge(Alarm alarm, int members)
    {
        var scope = members == 0 ? "" : $", also for the {members} grouped under it";
        var effect = $"Reminders stop{scope}. It stays listed while its cause lasts.";
        return ForAlarm(alarm, OperatorAction.Acknowledge, effect);
    }

    public static PendingCommand Shelve(Alarm alarm) =>
        ForAlarm(alarm, OperatorAction.Shelve, "No alarm of this kind, in this place, will page until the shelf ends.");

    public static PendingCommand Unshelve(Alarm alarm) =>
        ForAlarm(alarm, OperatorAction.Unshelve, "It returns to the list, and pages if it still holds.");

    public static PendingCommand Switch(string asset, BlockStatus block) =>
        new(
            "Confirm switch",
            $"{asset} / {block.Id}, now on {DisplayFormat.Unit(block, block.ActiveUnit)}",
            "This records a switch that has been made; it sends nothing to the asset. "
                + "Each unit keeps its own wear and failures.",
            new(OperatorAction.Switch, asset, "") { Block = block.Id, Unit = block.NextUnit ?? block.ActiveUnit }
        );

    public static PendingCommand Replace(string asset, BlockStatus block, int unit) =>
        new(
            "Mark replaced",
            $"{asset} / {block.Id}, {DisplayFormat.Unit(block, unit)}",
            "This records that new hardware has taken its place. Its wear, failures and operating hours start again.",
            new(OperatorAction.Replace, asset, "") { Block = block.Id, Unit = unit }
        );

    public static PendingCommand Restock(string asset, StoreStatus store) =>
        new(
            "Mark restocked",
            $"{asset} / {store.Id}",
            $"This records that the store is full again, with {store.Count} in stock.",
            new(OperatorAction.Replace, asset, "") { Block = store.Id }
        );

    public static PendingCommand Restore(string asset, BlockStatus block, int unit) =>
        new(
            "Mark restored",
            $"{asset} / {block.Id}, {DisplayFormat.Unit(block, unit)}",
            "This records that the unit works again, and ends its failure.",
            new(OperatorAction.Restore, asset, "") { Block = block.Id, Unit = unit }
        );

    public static PendingCommand Remove(string asset) =>
        new(
            "Stop watching",
            asset,
            "Its alarms close, and it leaves the fleet until it is heard from again. Its history stays.",
            new(OperatorAction.Remove, asset, "")
        );

    private static PendingCommand ForAlarm(Alarm alarm, OperatorAction action, string effect) =>
        new(
            action.ToString(),
            $"{DisplayFormat.Place(alarm.Asset, null)}: {alarm.Message}",
            effect,
            new(action, alarm.Asset, "") { Alarm = alarm.Id }
        );
}
