using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>The probabilities of a system's events with and without damage, for a survivability analysis.</summary>
/// <param name="Intact">Each event's probability without damage.</param>
/// <param name="Damaged">Each event's probability when its element is hit.</param>
/// <param name="Exposed">The events whose elements can be hit.</param>
internal sealed record Damage(Diagram Diagram, double[] Intact, double[] Damaged, int[] Exposed)
{
    /// <param name="remaining">
    /// For each element, the most reliability that a hit leaves it: 0 for full damage, or null if it is protected.
    /// </param>
    public static Damage Of(FaultTreeEvaluator evaluator, double hours, IReadOnlyList<double?> remaining)
    {
        var intact = evaluator.EventsAt(hours);
        var damaged = intact.Select((failure, i) => Math.Max(failure, 1 - (remaining.ElementAtOrDefault(i) ?? 1)));
        var exposed = Enumerable.Range(0, remaining.Count).Where(i => remaining[i] is not null);
        return new Damage(evaluator.Diagram, intact, [.. damaged], [.. exposed]);
    }

    public double[] EventsAfter(int[] hit)
    {
        var events = (double[])Intact.Clone();
        foreach (var index in hit)
        {
            events[index] = Damaged[index];
        }

        return events;
    }

    public double Survival(int[] hit) => Diagram.Evaluate(EventsAfter(hit), []).False;
}
