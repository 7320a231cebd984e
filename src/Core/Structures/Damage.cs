using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>The probabilities of independent events with and without damage.</summary>
/// <param name="Weight">The probability of this case. A system with no store of spares has only one.</param>
/// <param name="Intact">Each event's probability without damage.</param>
/// <param name="Damaged">Each event's probability when its element is hit.</param>
internal sealed record DamageCase(double Weight, double[] Intact, double[] Damaged)
{
    public double[] EventsAfter(int[] hit)
    {
        var events = (double[])Intact.Clone();
        foreach (var index in hit)
        {
            events[index] = Damaged[index];
        }

        return events;
    }
}

/// <summary>What damage does to a system's events, for a survivability analysis.</summary>
/// <param name="Cases">One for each set of blocks that may be lost, among those that share spares.</param>
/// <param name="Exposed">The events whose elements can be hit.</param>
internal sealed record Damage(Diagram Diagram, DamageCase[] Cases, int[] Exposed)
{
    /// <param name="remaining">
    /// For each element, the most reliability that a hit leaves it: 0 for full damage, or null if it is protected.
    /// </param>
    public static Damage Of(FaultTreeEvaluator evaluator, double hours, IReadOnlyList<double?> remaining)
    {
        var (intact, joint) = evaluator.ChancesAt(hours);
        var damaged = intact.Select((failure, i) => Math.Max(failure, 1 - (remaining.ElementAtOrDefault(i) ?? 1)));
        var cases = joint
            .Cases(intact)
            .Zip(joint.Cases([.. damaged]), (before, after) =>
                new DamageCase(before.Weight, before.Events, after.Events)
            );
        var exposed = Enumerable.Range(0, remaining.Count).Where(i => remaining[i] is not null);
        return new Damage(evaluator.Diagram, [.. cases], [.. exposed]);
    }

    /// <summary>The nodes that one evaluation visits.</summary>
    public long NodeVisits => (long)Diagram.Nodes * Cases.Length;

    public double Survival(int[] hit) =>
        Math.Min(1, Cases.Sum(each => each.Weight * Diagram.Evaluate(each.EventsAfter(hit), []).False));

    /// <summary>Gives the probability of surviving a set of hits, and what one more hit would take from it.</summary>
    /// <param name="harm">Receives that loss for each event.</param>
    public double Survival(int[] hit, double[] harm)
    {
        var survival = 0.0;
        var slopes = new double[harm.Length];
        Array.Clear(harm);
        foreach (var each in Cases)
        {
            survival += each.Weight * Diagram.Evaluate(each.EventsAfter(hit), slopes).False;
            foreach (var index in Exposed)
            {
                harm[index] += each.Weight * (each.Damaged[index] - each.Intact[index]) * slopes[index];
            }
        }

        return survival;
    }
}
