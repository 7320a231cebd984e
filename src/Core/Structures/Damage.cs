using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>What damage can do to a system's events.</summary>
/// <param name="Intact">Each event's probability without damage.</param>
/// <param name="Damaged">Each event's probability when its element is hit.</param>
/// <param name="Exposed">The events whose elements can be hit.</param>
internal sealed record Damage(Diagram Diagram, double[] Intact, double[] Damaged, int[] Exposed)
{
    /// <param name="remaining">For each element, the reliability that a hit leaves it at most: 0 for full damage, null if it is protected.</param>
    public static Damage Of(FaultTreeEvaluator study, double hours, IReadOnlyList<double?> remaining)
    {
        var intact = study.EventsAt(hours);
        return new Damage(
            study.Diagram,
            intact,
            [.. intact.Select((failure, i) => Math.Max(failure, 1 - (remaining.ElementAtOrDefault(i) ?? 1)))],
            [.. Enumerable.Range(0, remaining.Count).Where(i => remaining[i] is not null)]
        );
    }

    public double[] EventsAfter(int[] hit)
    {
        var events = (double[])Intact.Clone();
        Array.ForEach(hit, index => events[index] = Damaged[index]);
        return events;
    }

    public double Survival(int[] hit) => Diagram.Evaluate(EventsAfter(hit), []).False;
}
