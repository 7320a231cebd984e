using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Outputs.Notifications;

internal enum NotificationType
{
    Page,
    Reminder,

    /// <summary>A page that came too late: the alarm was over, acknowledged or shelved before it could be sent.</summary>
    Missed,

    /// <summary>A batch turned out to have another principal.</summary>
    Updated,
    Acknowledged,
    Shelved,
    Cleared,
}

/// <summary>One thing that a receiver is told about an alarm.</summary>
/// <param name="Id">The same each time that it is sent.</param>
/// <param name="Time">When it fell due.</param>
/// <param name="Told">What the receiver knows once it has this.</param>
internal sealed record Notification(
    string Id,
    NotificationType Type,
    DateTime Time,
    Alarm Alarm,
    NotificationState Told
)
{
    /// <summary>A notice that is sent later than this says so.</summary>
    public static readonly TimeSpan Prompt = TimeSpan.FromMinutes(1);

    public bool Pages => Type is NotificationType.Page or NotificationType.Reminder;

    /// <summary>The asset as it stands, for a page.</summary>
    public AssetStatus? Status { get; init; }

    public Uri? Link { get; init; }

    /// <summary>The console's page that shows what the alarm is about.</summary>
    public string ConsolePath => IsAboutMonitor ? "feed" : $"assets/{Uri.EscapeDataString(Alarm.Asset)}";

    private bool IsAboutMonitor => Alarm.Asset == MonitorState.AssetName;

    /// <summary>The notice in words, as plain text of one or more lines.</summary>
    public List<string> Lines(DateTime now)
    {
        var severity = DisplayText.Name(Alarm.Severity);
        var urgent = severity.ToUpperInvariant() + (Alarm.Active ? "" : " (already over)");
        var heading = Type switch
        {
            NotificationType.Page => urgent,
            NotificationType.Reminder => $"{urgent}, unacknowledged for {Durations.Rounded(now - Alarm.RaisedAt)},",
            NotificationType.Missed =>
                $"{(Alarm.Active ? "Already in hand" : "Already over")} (no page): {severity} of {DisplayText.Time(Alarm.RaisedAt)}",
            _ => $"{Type} (no page): {severity}",
        };
        string?[] lines =
        [
            $"{heading} on {(IsAboutMonitor ? "Sparewatch itself" : Alarm.Asset)}: {Alarm.Message}",
            Standing(),
            ServiceLine(),
            Status is { FailureProbability: var failure, InterruptionProbability: var interruption }
                ? $"Failure probability {DisplayText.Chance(failure.Now)} now, {DisplayText.Chance(failure.Horizon)} within the horizon. "
                    + $"Interruption {DisplayText.Chance(interruption.Now)} now, {DisplayText.Chance(interruption.LeadTime)} within the lead time."
                : null,
            Type is not (NotificationType.Missed or NotificationType.Reminder) && now - Time > Prompt
                ? $"This was due at {DisplayText.Time(Time)}, and could not be sent sooner."
                : null,
        ];
        return [.. lines.Where(line => line?.Length > 0).Select(line => DisplayText.Printable(line!, 1500))];
    }

    private static string Noted(string? note) => string.IsNullOrWhiteSpace(note) ? "." : $": \"{note}\".";

    private string? ServiceLine() =>
        Status?.Service switch
        {
            ServiceLevel.Degraded => "Service is degraded: the asset works, with something failed or lost.",
            ServiceLevel.Lost when Status.FailureProbability.Now < 1 =>
                "Service is LOST. A switch to a reserve may restore it.",
            ServiceLevel.Lost => "Service is LOST.",
            _ => null,
        };

    private string Standing()
    {
        string?[] facts =
        [
            Alarm.ClearedAt is { } cleared
                ? $"It ended at {DisplayText.Time(cleared)}{(Alarm.WantsAttention ? ", and waits to be acknowledged" : "")}."
                : null,
            Alarm.Acknowledged is { } seen
                ? $"Acknowledged by {seen.By} at {DisplayText.Time(seen.At)}{Noted(seen.Note)}"
                : null,
            Alarm is { Open: true, Shelved: { } shelf }
                ? $"Shelved by {shelf.By} until {DisplayText.Time(shelf.Until)}{Noted(shelf.Note)}"
                : null,
        ];
        return string.Join(' ', facts.OfType<string>());
    }
}
