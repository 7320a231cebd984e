using Sparewatch.Core.Inputs;

namespace Sparewatch.Ingest.Values;

/// <summary>The fields that only a maintenance event has, as text. A field that is absent is null.</summary>
internal sealed record MaintenanceFields(string? Start, string? Until)
{
    public static bool IsMaintenance(string? type) => "maintenance".Equals(type, StringComparison.OrdinalIgnoreCase);

    public static MaintenanceFields From(Func<string, string?> field) => new(field("start"), field("until"));

    /// <summary>Adds these fields to an event of the type maintenance.</summary>
    /// <returns>Null when a time cannot be read; <paramref name="fault"/> then says why.</returns>
    public BlockEvent? AddTo(BlockEvent report, EventTimeReader readTime, out string fault)
    {
        var start = readTime.ReadField("the maintenance's 'start'", Start, out var startFault);
        var until = readTime.ReadField("the maintenance's 'until'", Until, out var untilFault);
        fault = startFault ?? untilFault ?? "";
        return fault.Length == 0 ? report with { Start = start, Until = until } : null;
    }
}
