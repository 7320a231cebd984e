using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Checks a maintenance window from an event or an operator. Each check returns null if it passes.</summary>
internal static class MaintenanceValidator
{
    /// <summary>A window silences a block, so a mistyped year must not do that for good.</summary>
    public static readonly TimeSpan MaxDuration = TimeSpan.FromDays(90);

    /// <summary>How far a window's start may lie from the time at which it is given.</summary>
    private static readonly TimeSpan MaxNotice = TimeSpan.FromDays(366);

    public static string? EventFault(BlockEvent report, CompiledModel compiled)
    {
        if (report.Block is not null && !compiled.BlockIndex.ContainsKey(report.Block))
        {
            var suggestion = Spelling.Suggestion(report.Block, compiled.BlockIndex.Keys);
            return $"unknown block '{DisplayText.Printable(report.Block)}'{suggestion}";
        }

        if (report.NamesUnit)
        {
            return "maintenance is on a block or on the whole asset, so it takes no 'unit'";
        }

        if (report.Until is not { } until)
        {
            return "a maintenance event needs 'until', the time at which the work ends";
        }

        var endsWork = report.Start is null && until == report.Time;
        return endsWork ? null : TimesFault(report.Start ?? report.Time, until, report.Time);
    }

    public static CommandError? Check(OperatorCommand command, AssetEngine asset, DateTime now)
    {
        var known = asset.Maintenance.Find(command.Window);
        var needsKnown = command.Window is not null || command.Action == OperatorAction.EndMaintenance;
        if (needsKnown && known is null)
        {
            var id = DisplayText.Printable(command.Window ?? "");
            return new CommandError($"no open or planned maintenance window has the id '{id}'", NotFound: true);
        }

        if (command.Action == OperatorAction.EndMaintenance)
        {
            return null;
        }

        if (known is null && command.Block is not null && asset.Find(command.Block) is null)
        {
            return new CommandError($"unknown block '{DisplayText.Printable(command.Block)}'", NotFound: true);
        }

        if (!(command.Until > now))
        {
            return new CommandError($"the maintenance must end in the future, and it is now {DisplayText.Time(now)}");
        }

        var start = command.At ?? known?.Start ?? now;
        var fault = TimesFault(start, command.Until.Value, now) ?? asset.Maintenance.LimitFault(command.Window);
        return fault is null ? null : new CommandError(fault);
    }

    private static string? TimesFault(DateTime start, DateTime until, DateTime givenAt)
    {
        if (until <= start)
        {
            return $"the maintenance would end at {DisplayText.Second(until)}, "
                + $"which is not after its start at {DisplayText.Second(start)}";
        }

        if (until - start > MaxDuration)
        {
            return $"the maintenance would last until {DisplayText.Time(until)}, "
                + $"but a window lasts at most {Durations.Exact(MaxDuration)}";
        }

        if ((start - givenAt).Duration() > MaxNotice)
        {
            return $"the maintenance would start at {DisplayText.Time(start)}, which is more than a year away";
        }

        return null;
    }
}
