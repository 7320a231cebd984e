using Sparewatch.Core.Engine;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Settings;

/// <summary>Reads the end of a maintenance window that is given as a duration.</summary>
internal static class MaintenanceEnd
{
    /// <param name="field">Names the field in an error.</param>
    public static DateTime After(string field, string? text, DateTime start)
    {
        var longest = MaintenanceValidator.MaxDuration;
        if (Durations.TryParse(text ?? "", out var duration) && duration > TimeSpan.Zero && duration <= longest)
        {
            return start + duration;
        }

        throw new BadInputException($"{field} must be a duration such as 2h, of at most {Durations.Exact(longest)}");
    }
}
