using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.State;

/// <summary>An event, with what was known when it arrived.</summary>
/// <param name="QuietUntil">See <see cref="OpenFailure.QuietUntil"/>.</param>
internal sealed record LoggedEvent(
    [property: JsonPropertyName("event")] BlockEvent Event,
    [property: JsonPropertyName("by_operator")] bool ByOperator = false,
    [property: JsonPropertyName("quiet_until")] DateTime QuietUntil = default
)
{
    /// <summary>Whether it is a failure during planned work, which says nothing of how reliable the block is.</summary>
    [JsonPropertyName("in_maintenance")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsInMaintenance { get; init; }
}

/// <summary>Keeps a block's newest events in time order, so that the order of their arrival does not matter.</summary>
/// <remarks>
/// The present <see cref="ServiceRecord"/> is worked out afresh from the log after each event. When the log is full,
/// its oldest event is applied for good to the record that it starts from.
/// </remarks>
internal sealed class EventLog
{
    /// <summary>The number of events that a late report can still be sorted among.</summary>
    public const int MaxEvents = 64;

    /// <summary>The result of the events that have left the log.</summary>
    [JsonPropertyName("settled")]
    public ServiceRecord Settled { get; init; } = new();

    /// <summary>The events by time. Those with the same time are in order of arrival.</summary>
    [JsonPropertyName("events")]
    public List<LoggedEvent> Events { get; init; } = [];

    public void Add(LoggedEvent logged, Block block)
    {
        var previous = Events.FindLastIndex(other => other.Event.Time <= logged.Event.Time);
        Events.Insert(previous + 1, logged);
        if (Events.Count > MaxEvents)
        {
            var oldest = InOrder().First();
            Settled.Apply(oldest, block);
            Events.Remove(oldest);
        }
    }

    /// <summary>Applies the logged events to a copy of the settled record.</summary>
    public ServiceRecord BuildRecord(Block block)
    {
        if (Events.Count == 0)
        {
            return Settled;
        }

        var record = Settled.Copy();
        foreach (var logged in InOrder())
        {
            record.Apply(logged, block);
        }

        return record;
    }

    /// <summary>
    /// Whether an event that has been seen before could be a new one. With no id and a coarse clock, a second failure
    /// looks the same as the first. Only the <c>restored</c> between them shows that it is new.
    /// </summary>
    public bool MayRecur(BlockEvent report) =>
        report.Id is null
        && Events.Exists(other => ShareTimeAndSubject(other.Event, report) && Differ(other.Event, report));

    /// <summary>Whether the last logged event with the same time and subject says something else.</summary>
    public bool Contradicts(BlockEvent report) =>
        Events.FindLast(other => ShareTimeAndSubject(other.Event, report)) is { } last && Differ(last.Event, report);

    private static bool IsFailureOrRestored(BlockEvent report) =>
        report.Type is EventType.Failure or EventType.Restored;

    /// <summary>
    /// Whether two events have the same time and the same subject. The subject is either which unit is active, or
    /// whether a unit works.
    /// </summary>
    private static bool ShareTimeAndSubject(BlockEvent first, BlockEvent second) =>
        first.Time == second.Time && (first.Type == EventType.Switched) == (second.Type == EventType.Switched);

    private static bool Differ(BlockEvent first, BlockEvent second) =>
        first.Type == EventType.Switched ? first.Unit != second.Unit : first.Type != second.Type;

    private static IEnumerable<LoggedEvent> OrderWithinInstant(List<LoggedEvent> events)
    {
        // A failure and the restoration with the same id go first, because that restoration ends no other failure.
        var pairs = events
            .Where(logged => logged.Event.Id is not null && IsFailureOrRestored(logged.Event))
            .GroupBy(logged => logged.Event.Id)
            .Where(pair => pair.DistinctBy(logged => logged.Event.Type).Count() > 1)
            .SelectMany(pair => pair.OrderBy(logged => logged.Event.Type))
            .ToList();
        var others = events.Where(logged => !pairs.Contains(logged)).ToList();

        // A failure at the instant of a switch caused the switch. Only a second failure can be the new unit's.
        var failure = others.FindIndex(logged => logged.Event.Type == EventType.Failure);
        var switched = others.FindIndex(logged => logged.Event.Type == EventType.Switched);
        if (switched >= 0 && failure > switched)
        {
            others.Insert(switched, others[failure]);
            others.RemoveAt(failure + 1);
        }

        return pairs.Concat(others);
    }

    /// <summary>Lists the events in the order in which they must be applied.</summary>
    private IEnumerable<LoggedEvent> InOrder()
    {
        var first = 0;
        while (first < Events.Count)
        {
            var count = 1;
            while (first + count < Events.Count && Events[first + count].Event.Time == Events[first].Event.Time)
            {
                count++;
            }

            var simultaneous = Events.GetRange(first, count);
            var ordered = count == 1 ? simultaneous : OrderWithinInstant(simultaneous);
            foreach (var logged in ordered)
            {
                yield return logged;
            }

            first += count;
        }
    }
}
