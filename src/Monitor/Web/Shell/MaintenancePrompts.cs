using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Web.Shell;

/// <summary>Words each command on a maintenance window for the dialog in which the operator confirms it.</summary>
internal static class MaintenancePrompts
{
    private const string Effect =
        "During the work it pages nobody and gets no switch command, and its samples stay out of the forecasts. "
        + "What is still wrong afterwards pages.";

    /// <param name="block">Null for the whole asset.</param>
    public static PendingCommand Start(string asset, string? block) =>
        new(
            "Set maintenance",
            SubjectOf(asset, block),
            Effect,
            new(OperatorAction.Maintain, asset, "") { Block = block }
        );

    public static PendingCommand Extend(string asset, MaintenanceWindow window) =>
        new(
            "Extend maintenance",
            $"{SubjectOf(asset, window.Block)}, now until {DisplayText.Time(window.Until)}",
            Effect,
            new(OperatorAction.Maintain, asset, "") { Window = window.Id, Until = window.Until }
        );

    public static PendingCommand End(string asset, MaintenanceWindow window, DateTime now)
    {
        var command = new OperatorCommand(OperatorAction.EndMaintenance, asset, "") { Window = window.Id };
        var subject = SubjectOf(asset, window.Block);
        if (window.Start > now)
        {
            return new("Cancel maintenance", subject, "The planned window is removed.", command);
        }

        return new("End maintenance", subject, "What is still wrong pages, and may be commanded.", command);
    }

    private static string SubjectOf(string asset, string? block) =>
        block is null ? $"{asset}, the whole asset" : $"{asset} / {block}";
}
