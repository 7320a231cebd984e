using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>Something that is wrong with the monitor itself, as the service saw it.</summary>
/// <remarks>The journal and snapshots store this record. A key may be added, but none may be renamed.</remarks>
/// <param name="Place">The broker's address, the data folder or the output's name.</param>
internal sealed record MonitorFault(
    [property: JsonPropertyName("kind")] AlarmKind Kind,
    [property: JsonPropertyName("place")] string Place,
    [property: JsonPropertyName("cause")] string Cause
)
{
    /// <summary>A cause goes into an alarm's message, which must stay readable.</summary>
    private const int MaxCauseCharacters = 400;

    /// <summary>Makes a fault whose cause is printable and of bounded length.</summary>
    public static MonitorFault Of(AlarmKind kind, string place, string cause) =>
        new(kind, place, DisplayText.Printable(cause, MaxCauseCharacters));

    /// <summary>
    /// Tells faults of one kind apart, as the block does for other alarms. Only outputs need it, because there can be
    /// several.
    /// </summary>
    public string? Subject() => Kind == AlarmKind.OutputStuck ? Place : null;

    public bool IsSameAs(MonitorFault other) => Kind == other.Kind && Subject() == other.Subject();

    /// <summary>Writes the alarm's message.</summary>
    /// <param name="endedAt">Null while the fault lasts.</param>
    public string Describe(DateTime since, DateTime? endedAt)
    {
        var cause = Cause.TrimEnd('.');
        if (Kind == AlarmKind.DataLost)
        {
            return $"The data folder {Place} reached --max-size: {cause}.";
        }

        var phrases = PhrasesOf(Kind);
        var subject = $"{phrases.Subject} {Place}";
        var firstFailure = $"{phrases.Began} {DisplayText.Time(since)}";
        if (endedAt is { } end)
        {
            return $"{subject} {phrases.Ended} {DisplayText.Time(end)}. {firstFailure}: {cause}.";
        }

        return $"{subject} {phrases.Present}: {cause}. {firstFailure}.";
    }

    private static Phrases PhrasesOf(AlarmKind kind) =>
        kind switch
        {
            AlarmKind.LinkDown => new("The link to the broker at", "is down", "came back at"),
            AlarmKind.DiskFull => new(
                "The data folder",
                "cannot be written, so no input is taken",
                "can be written again since"
            ),
            AlarmKind.PublishRefused => new("The broker at", "refuses messages", "has refused no message since"),
            AlarmKind.RedundancyLost => new(
                "The cluster",
                "would not survive another loss",
                "is redundant again since",
                Began: "It lost its redundancy at"
            ),
            _ => new("The output", "is stuck", "stopped failing at"),
        };

    private readonly record struct Phrases(
        string Subject,
        string Present,
        string Ended,
        string Began = "It first failed at"
    );
}
