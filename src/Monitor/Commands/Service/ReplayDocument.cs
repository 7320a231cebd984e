using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>
/// What <c>replay --json</c> prints: the final status with every alarm, and what would have gone out.
/// </summary>
internal sealed record ReplayDocument(
    [property: JsonPropertyName("assets")] IReadOnlyList<AssetStatus> Assets,
    [property: JsonPropertyName("alarms")] IReadOnlyList<Alarm> Alarms,
    [property: JsonPropertyName("input")] InputStatus Input,
    [property: JsonPropertyName("pages")] IReadOnlyList<ReplayedPage> Pages,
    [property: JsonPropertyName("commands")] IReadOnlyList<ReplayedCommand> Commands,
    [property: JsonPropertyName("forecast_records")] IReadOnlyList<ForecastRecord> ForecastRecords
);

/// <summary>A page that would have gone out.</summary>
/// <param name="Alarm">The alarm's id.</param>
/// <param name="Message">The alarm's message at the time of the page.</param>
internal sealed record ReplayedPage(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("block")] string? Block,
    [property: JsonPropertyName("kind")] AlarmKind Kind,
    [property: JsonPropertyName("severity")] Severity Severity,
    [property: JsonPropertyName("alarm")] string Alarm,
    [property: JsonPropertyName("message")] string Message,
    [property: JsonPropertyName("reason")] string Reason
)
{
    public static ReplayedPage Of(AlarmChange change)
    {
        var alarm = change.Alarm;
        var reason = alarm.Paging!.Reason;
        return new(change.Time, alarm.Asset, alarm.Block, alarm.Kind, alarm.Severity, alarm.Id, alarm.Message, reason);
    }
}

/// <summary>A switch command that would have gone out.</summary>
internal sealed record ReplayedCommand(
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("unit")] int Unit,
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("expires")] DateTime Expires,
    [property: JsonPropertyName("reason")] string Reason
)
{
    public static ReplayedCommand Of(CommandChange change)
    {
        var command = change.Command;
        return new(change.Time, change.Asset, command.Block, command.Unit, command.Id, command.Expires, change.Reason!);
    }
}
