using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.Tests.Engine.Rules.Timelines;

/// <summary>
/// A random plan of contacts, as the events that build it. Some contacts are moved, some are cancelled, and some bring
/// nothing. The plan reaches beyond the flight.
/// </summary>
internal sealed class Passes
{
    private const int RoundsPerOrbit = 48;
    private const int RoundsInView = 24;

    private readonly HashSet<int> _heardRounds = [];
    private readonly TimeSpan _period;

    public Passes(Random random, TimeSpan period, int rounds)
    {
        _period = period;
        for (var first = 0; first < rounds + (3 * RoundsPerOrbit); first += RoundsPerOrbit)
        {
            var start = first;
            var report = new BlockEvent(Timeline.Start, null, EventType.Contact)
            {
                Id = $"pass-{first}",
                Station = random.OneOf("north", "south"),
            };
            Events.Add(At(report, start));
            var changedAt = Timeline.Start + (period * random.Next(1, 20)) + TimeSpan.FromMilliseconds(3);
            if (first > 0 && random.OneIn(3))
            {
                start += random.Next(-10, 10);
                Events.Add(At(report, start) with { Time = changedAt });
            }
            else if (first > 0 && random.OneIn(6))
            {
                Events.Add(report with { Time = changedAt, Cancelled = true });
                continue;
            }

            if (first == 0 || !random.OneIn(4))
            {
                _heardRounds.UnionWith(Enumerable.Range(start, RoundsInView));
            }
        }
    }

    public List<BlockEvent> Events { get; } = [];

    public bool IsHeard(int round) => _heardRounds.Contains(round);

    private BlockEvent At(BlockEvent report, int round) =>
        report with
        {
            Start = Timeline.Start + (_period * round),
            End = Timeline.Start + (_period * (round + RoundsInView)) - TimeSpan.FromMilliseconds(2),
        };
}
