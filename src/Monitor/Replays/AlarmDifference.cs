using System.Text.Json.Serialization;
using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Replays;

/// <summary>An alarm that only one of two models raises, or that they raise or clear at different times.</summary>
/// <param name="Recorded">Under the recording's own model; null if that raises none.</param>
/// <param name="Other">Under the other model; null if that raises none.</param>
internal sealed record AlarmDifference(
    [property: JsonPropertyName("recorded")] Alarm? Recorded,
    [property: JsonPropertyName("other")] Alarm? Other
)
{
    /// <summary>The one of the two that was raised earlier.</summary>
    [JsonIgnore]
    public Alarm First => Recorded is null || Other?.RaisedAt < Recorded.RaisedAt ? Other! : Recorded;

    /// <summary>
    /// Pairs the alarms of two runs. Two alarms are counterparts if they have the same kind and subject, and their
    /// times overlap.
    /// </summary>
    /// <param name="recorded">The oldest first, as is <paramref name="other"/>.</param>
    /// <returns>The differences, and the id of each recorded alarm's counterpart, if it has one.</returns>
    public static (List<AlarmDifference> Differences, Dictionary<string, string?> Counterparts) Between(
        IEnumerable<Alarm> recorded,
        IEnumerable<Alarm> other
    )
    {
        var unmatched = other.GroupBy(SubjectOf).ToDictionary(group => group.Key, group => new Queue<Alarm>(group));
        var differences = new List<AlarmDifference>();
        var counterparts = new Dictionary<string, string?>();
        foreach (var alarm in recorded)
        {
            var candidates = unmatched.GetValueOrDefault(SubjectOf(alarm)) ?? [];
            while (candidates.TryPeek(out var earlier) && earlier.ClearedAt < alarm.RaisedAt)
            {
                differences.Add(new(null, candidates.Dequeue()));
            }

            var overlaps =
                candidates.TryPeek(out var next) && (alarm.ClearedAt is null || alarm.ClearedAt >= next.RaisedAt);
            var counterpart = overlaps ? candidates.Dequeue() : null;
            counterparts[alarm.Id] = counterpart?.Id;
            if (alarm.RaisedAt != counterpart?.RaisedAt || alarm.ClearedAt != counterpart.ClearedAt)
            {
                differences.Add(new(alarm, counterpart));
            }
        }

        differences.AddRange(
            unmatched.Values.SelectMany(candidates => candidates).Select(alarm => new AlarmDifference(null, alarm))
        );
        return ([.. differences.OrderBy(difference => difference.First.RaisedAt)], counterparts);
    }

    /// <summary>Each critical or blind channel of a block has its own alarm, as has each lost reserve.</summary>
    private static Subject SubjectOf(Alarm alarm)
    {
        var channel = alarm.Kind is AlarmKind.Critical or AlarmKind.Blind ? alarm.Channel : null;
        var unit = alarm.Kind == AlarmKind.ReserveLost ? alarm.Unit : null;
        return new Subject(alarm.Asset, alarm.Block, alarm.Kind, channel, unit);
    }

    private sealed record Subject(string Asset, string? Block, AlarmKind Kind, string? Channel, int? Unit);
}
