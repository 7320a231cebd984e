using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Settings;
using Sparewatch.Monitor.Web.Parts;

namespace Sparewatch.Monitor.Web.Shell;

/// <summary>Reads the times of a maintenance window as they were typed in the dialog.</summary>
internal static class MaintenanceTimes
{
    /// <param name="command">Has the start that was typed. For a known window, it also has the present end.</param>
    /// <param name="text">A time, or a duration from the start. For a known window, a duration adds to its end.</param>
    public static DateTime? EndOf(OperatorCommand command, string text, DateTime now)
    {
        var isDuration = Durations.TryParse(text.Trim(), out _);
        return isDuration
            ? MaintenanceEnd.After("the end", text.Trim(), command.Until ?? command.At ?? now)
            : ArgumentParser.Time("the end", FieldParser.Text(text));
    }
}
