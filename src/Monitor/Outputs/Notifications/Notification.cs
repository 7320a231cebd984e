using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>Why a receiver is sent a message.</summary>
internal enum NotificationType
{
    Page,
    Reminder,

    /// <summary>A page that came too late: the alarm was over, acknowledged or shelved before it was sent.</summary>
    Missed,

    /// <summary>A batch turned out to have another principal.</summary>
    Updated,
    Acknowledged,
    Shelved,
    Cleared,

    /// <summary>A handover report, which is about no one alarm.</summary>
    Report,
}

/// <summary>One thing that a receiver is told about an alarm.</summary>
/// <param name="Id">The same each time that it is sent.</param>
/// <param name="Time">When it fell due.</param>
/// <param name="StateAfter">What the receiver knows once it has this.</param>
internal sealed record Notification(
    string Id,
    NotificationType Type,
    DateTime Time,
    Alarm Alarm,
    NotificationState StateAfter
)
{
    /// <summary>A notification that is sent later than this says so.</summary>
    public static readonly TimeSpan MaxPromptDelay = TimeSpan.FromMinutes(1);

    /// <summary>A line holds users' text, which is cut here to keep a message readable.</summary>
    private const int MaxLineCharacters = 1500;

    public bool Pages => Type is NotificationType.Page or NotificationType.Reminder;

    /// <summary>The asset as it stands, for a page.</summary>
    public AssetStatus? Status { get; init; }

    /// <summary>A sentence on what else the receiver will or will not be told.</summary>
    public string? Remark { get; init; }

    public Uri? Link { get; init; }

    /// <summary>The console's page that shows what the alarm is about.</summary>
    public string ConsolePath => IsAboutMonitor ? "feed" : $"assets/{Uri.EscapeDataString(Alarm.Asset)}";

    private bool IsAboutMonitor => Alarm.Asset == MonitorState.AssetName;

    /// <summary>Puts the notification in words, as plain text of one or more lines.</summary>
    public List<string> Lines(DateTime now)
    {
        var subject = IsAboutMonitor ? "Sparewatch itself" : Alarm.Asset;
        string?[] lines =
        [
            $"{Heading(now)} on {subject}: {Alarm.Message}",
            Remark,
            HandlingLine(),
            ServiceLine(),
            ProbabilityLine(),
            DelayLine(now),
        ];
        var filled = lines.OfType<string>().Where(line => line.Length > 0);
        return [.. filled.Select(line => DisplayText.Printable(line, MaxLineCharacters))];
    }

    private static string EndWithNote(string? note) => string.IsNullOrWhiteSpace(note) ? "." : $": \"{note}\".";

    private string Heading(DateTime now)
    {
        var severity = DisplayText.Name(Alarm.Severity);
        var urgent = severity.ToUpperInvariant() + (Alarm.Active ? "" : " (already over)");
        var whyMissed = Alarm.Active ? "Already in hand" : "Already over";
        return Type switch
        {
            NotificationType.Page => urgent,
            NotificationType.Reminder => $"{urgent}, unacknowledged for {Durations.Rounded(now - Alarm.RaisedAt)},",
            NotificationType.Missed => $"{whyMissed} (no page): {severity} of {DisplayText.Time(Alarm.RaisedAt)}",
            _ => $"{Type} (no page): {severity}",
        };
    }

    /// <summary>Says whether the alarm has ended, and who has acknowledged or shelved it.</summary>
    private string HandlingLine()
    {
        var sentences = new List<string>();
        if (Alarm.ClearedAt is { } clearedAt)
        {
            var waiting = Alarm.WantsAttention ? ", and waits to be acknowledged" : "";
            sentences.Add($"It ended at {DisplayText.Time(clearedAt)}{waiting}.");
        }

        if (Alarm.Acknowledged is { } acknowledged)
        {
            var time = DisplayText.Time(acknowledged.At);
            sentences.Add($"Acknowledged by {acknowledged.By} at {time}{EndWithNote(acknowledged.Note)}");
        }

        if (Alarm is { Open: true, Shelved: { } shelf })
        {
            sentences.Add($"Shelved by {shelf.By} until {DisplayText.Time(shelf.Until)}{EndWithNote(shelf.Note)}");
        }

        return string.Join(' ', sentences);
    }

    private string? ServiceLine() =>
        Status?.Service switch
        {
            ServiceLevel.Degraded => "Service is degraded: the asset works, with something failed or lost.",
            ServiceLevel.Lost when Status.FailureProbability.Now < 1 =>
                "Service is LOST. A switch to a reserve may restore it.",
            ServiceLevel.Lost => "Service is LOST.",
            _ => null,
        };

    private string? ProbabilityLine()
    {
        if (Status is null)
        {
            return null;
        }

        var failure = Status.FailureProbability;
        var interruption = Status.InterruptionProbability;
        return $"Failure probability {DisplayText.Chance(failure.Now)} now, "
            + $"{DisplayText.Chance(failure.Horizon)} within the horizon. "
            + $"Interruption {DisplayText.Chance(interruption.Now)} now, "
            + $"{DisplayText.Chance(interruption.LeadTime)} within the lead time.";
    }

    private string? DelayLine(DateTime now)
    {
        var headingShowsAge = Type is NotificationType.Missed or NotificationType.Reminder;
        if (headingShowsAge || now - Time <= MaxPromptDelay)
        {
            return null;
        }

        return $"This was due at {DisplayText.Time(Time)}, and could not be sent sooner.";
    }
}
