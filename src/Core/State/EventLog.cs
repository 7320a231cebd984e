using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.State;

/// <param name="QuietUntil">See <see cref="OpenFailure.QuietUntil"/>.</param>
internal sealed record LoggedEvent(
    [property: JsonPropertyName("event")] BlockEvent Event,
    [property: JsonPropertyName("by_operator")] bool ByOperator = false,
    [property: JsonPropertyName("quiet_until")] DateTime QuietUntil = default
);

/// <summary>A block's newest events in time order, so that the order of their arrival does not matter.</summary>
/// <remarks>
/// The present <see cref="ServiceRecord"/> is worked out afresh from the log after each event. When the log is full,
/// its oldest event is applied for good to the record that it starts from.
/// </remarks>
internal sealed class EventLog
{
    public const int MaxEvents = 64;

    /// <summary>The sum of the events that have left the log.</summary>
    [JsonPropertyName("settled")]
    public ServiceRecord Settled { get; init; } = new();

    /// <summary>By time, and at one time in the order of arrival.</summary>
    [JsonPropertyName("events")]
    public List<LoggedEvent> Events { get; init; } = [];

    public void Add(LoggedEvent logged, Block block)
    {
        Events.Insert(Events.FindLastIndex(other => other.Event.Time <= logged.Event.Time) + 1, logged);
        if (Events.Count > MaxEvents)
        {
            var oldest = InOrder().First();
            Settled.Apply(oldest, block);
            Events.Remove(oldest);
        }
    }

    public ServiceRecord Sum(Block block)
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
    /// is the same as the first, and only the <c>restored</c> between them tells.
    /// </summary>
    public bool MayRecur(BlockEvent report) =>
        report.Id is null && Events.Exists(other => AreRivals(other.Event, report) && Differ(other.Event, report));

    /// <summary>Whether the last word at this event's time was another.</summary>
    public bool Contradicts(BlockEvent report) =>
        Events.FindLast(other => AreRivals(other.Event, report)) is { } last && Differ(last.Event, report);

    private static bool IsFailureOrRestored(BlockEvent report) =>
        report.Type is EventType.Failure or EventType.Restored;

    /// <summary>Whether two events speak of one instant and one matter: which unit is active, or how a unit is.</summary>
    private static bool AreRivals(BlockEvent first, BlockEvent second) =>
        first.Time == second.Time && (first.Type == EventType.Switched) == (second.Type == EventType.Switched);

    private static bool Differ(BlockEvent first, BlockEvent second) =>
        first.Type == EventType.Switched ? first.Unit != second.Unit : first.Type != second.Type;

    private static IEnumerable<LoggedEvent> OrderWithinInstant(List<LoggedEvent> events)
    {
        // A failure and the end that names it go first, since the end says nothing of any other failure.
        var pairs = events
            .Where(logged => logged.Event.Id is not null && IsFailureOrRestored(logged.Event))
            .GroupBy(logged => logged.Event.Id)
            .Where(pair => pair.DistinctBy(logged => logged.Event.Type).Count() > 1)
            .SelectMany(pair => pair.OrderBy(logged => logged.Event.Type))
            .ToList();
        var others = events.Where(logged => !pairs.Contains(logged)).ToList();

        // A failure at the instant of a switch is its cause. Only a further one can be the new unit's.
        var failure = others.FindIndex(logged => logged.Event.Type == EventType.Failure);
        var change = others.FindIndex(logged => logged.Event.Type == EventType.Switched);
        if (change >= 0 && failure > change)
        {
            others.Insert(change, others[failure]);
            others.RemoveAt(failure + 1);
        }

        return pairs.Concat(others);
    }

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

            var instant = Events.GetRange(first, count);
            foreach (var logged in count == 1 ? instant : OrderWithinInstant(instant))
            {
                yield return logged;
            }

            first += count;
        }
    }
}
