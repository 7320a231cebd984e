using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>The probability of surviving k hits, averaged exactly over every set of k exposed elements.</summary>
/// <remarks>
/// Each literal of the diagram gets its mean probability for 0, 1, 2… hits among the elements that it stands for. Where
/// two independent parts meet, the hits fall between them by the hypergeometric law. Every step is a weighted mean, so
/// no digits are lost.
/// </remarks>
internal static class MeanSurvival
{
    // These bound the memory, at about 800 MB, and the time of one analysis.
    private const long MaxValues = 100_000_000;
    private const long MaxOperations = 4_000_000_000;

    /// <summary>A literal takes the memory of about this many values, beside one for each hit.</summary>
    private const int OverheadValuesPerLiteral = 8;

    /// <summary>Hypergeometric weights that pass this are scaled down by it, so that they cannot overflow.</summary>
    private const double MaxWeight = 1e200;

    /// <returns>The mean probability of survival for each number of hits, from 0.</returns>
    public static double[] UpTo(int maxHits, Damage damage)
    {
        var values = (long)damage.Diagram.Nodes * 2 * (maxHits + OverheadValuesPerLiteral);
        if (values > MaxValues || values * maxHits * damage.Cases.Length > MaxOperations)
        {
            throw new BadInputException(
                $"the structure is too large to study up to {maxHits} damaged elements; ask for fewer"
            );
        }

        var means = new double[maxHits + 1];
        foreach (var each in damage.Cases)
        {
            foreach (var (hits, mean) in UpTo(maxHits, damage, each).Index())
            {
                means[hits] = Math.Min(1, means[hits] + (each.Weight * mean));
            }
        }

        return means;
    }

    private static double[] UpTo(int maxHits, Damage damage, DamageCase events)
    {
        var diagram = damage.Diagram;
        var means = new Means[2 * diagram.Nodes];
        means[GateGraph.False] = new Means(Elements: 0, ByHits: [0]);
        means[GateGraph.True] = new Means(Elements: 0, ByHits: [1]);
        var exposed = damage.Exposed.ToHashSet();
        for (var i = 0; i < diagram.Events; i++)
        {
            double[] occurs = exposed.Contains(i) ? [events.Intact[i], events.Damaged[i]] : [events.Intact[i]];
            var doesNotOccur = Array.ConvertAll(occurs, probability => 1 - probability);
            var elements = occurs.Length - 1;
            means[GateGraph.Event(i)] = new Means(elements, occurs);
            means[GateGraph.Event(i) ^ 1] = new Means(elements, doesNotOccur);
        }

        var literal = GateGraph.Event(diagram.Events);
        foreach (var (test, then, otherwise) in diagram.Decisions)
        {
            var elementsBelow = Math.Max(means[then].Elements, means[otherwise].Elements);
            for (var sign = 0; sign < 2; sign++)
            {
                var yes = Product(means[test], Widen(means[then ^ sign], elementsBelow, maxHits), maxHits);
                var no = Product(means[test ^ 1], Widen(means[otherwise ^ sign], elementsBelow, maxHits), maxHits);
                means[literal] = Sum(yes, no);
                literal++;
            }
        }

        var survival = Widen(means[diagram.Top ^ 1], exposed.Count, maxHits);
        return survival.ByHits[..(maxHits + 1)];
    }

    /// <summary>Adds the means of two exclusive outcomes over the same elements.</summary>
    private static Means Sum(Means first, Means second) =>
        first with
        {
            ByHits = [.. first.ByHits.Zip(second.ByHits, (x, y) => Math.Min(1, x + y))],
        };

    /// <summary>Restates a part's means over more elements, where hits on the added ones change nothing.</summary>
    private static Means Widen(Means part, int elements, int maxHits)
    {
        if (elements == part.Elements)
        {
            return part;
        }

        var unaffected = new Means(elements - part.Elements, [.. Enumerable.Repeat(1.0, maxHits + 1)]);
        return Product(part, unaffected, maxHits);
    }

    /// <summary>Gives the means for both of two parts that share no elements.</summary>
    private static Means Product(Means first, Means second, int maxHits)
    {
        // Of k hits, i fall on the first part's m elements and the rest on the second part's n.
        var m = first.Elements;
        var n = second.Elements;
        var byHits = new double[Math.Min(m + n, maxHits) + 1];
        for (var k = 0; k < byHits.Length; k++)
        {
            var weight = 1.0;
            var weights = 0.0;
            var sum = 0.0;
            for (var i = Math.Max(0, k - n); i <= Math.Min(k, m); i++)
            {
                weights += weight;
                sum += weight * first.ByHits[i] * second.ByHits[k - i];
                weight *= (double)(m - i) * (k - i) / ((i + 1.0) * (n - k + i + 1));
                if (weight > MaxWeight)
                {
                    weight /= MaxWeight;
                    weights /= MaxWeight;
                    sum /= MaxWeight;
                }
            }

            byHits[k] = sum / weights;
        }

        return new Means(m + n, byHits);
    }

    /// <summary>A literal's mean probability for each number of hits among its exposed elements.</summary>
    private readonly record struct Means(int Elements, double[] ByHits);
}
