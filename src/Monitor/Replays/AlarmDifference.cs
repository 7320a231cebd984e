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
    [JsonIgnore]
    public Alarm First => Recorded is null || Other?.RaisedAt < Recorded.RaisedAt ? Other! : Recorded;

    /// <summary>Two alarms stand for the same problem when they have the same kind and subject, and are active at some one time.</summary>
    /// <param name="recorded">The oldest first, as is <paramref name="other"/>.</param>
    /// <returns>The differences, and for each recorded alarm's id that of the other which stands for it, if any.</returns>
    public static (List<AlarmDifference> Differences, Dictionary<string, string?> Twins) Between(
        IEnumerable<Alarm> recorded,
        IEnumerable<Alarm> other
    )
    {
        var waiting = other.GroupBy(SubjectOf).ToDictionary(group => group.Key, group => new Queue<Alarm>(group));
        var differences = new List<AlarmDifference>();
        var twins = new Dictionary<string, string?>();
        foreach (var alarm in recorded)
        {
            var others = waiting.GetValueOrDefault(SubjectOf(alarm)) ?? [];
            while (others.TryPeek(out var earlier) && earlier.ClearedAt < alarm.RaisedAt)
            {
                differences.Add(new(null, others.Dequeue()));
            }

            var twin = others.TryPeek(out var next) && !(alarm.ClearedAt < next.RaisedAt) ? others.Dequeue() : null;
            twins[alarm.Id] = twin?.Id;
            if ((alarm.RaisedAt, alarm.ClearedAt) != (twin?.RaisedAt, twin?.ClearedAt))
            {
                differences.Add(new(alarm, twin));
            }
        }

        differences.AddRange(
            waiting.Values.SelectMany(others => others).Select(alarm => new AlarmDifference(null, alarm))
        );
        return ([.. differences.OrderBy(difference => difference.First.RaisedAt)], twins);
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
