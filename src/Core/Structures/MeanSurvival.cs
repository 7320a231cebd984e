using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>The probability of surviving k hits, averaged exactly over every set of k exposed elements.</summary>
/// <remarks>
/// Each literal of the diagram gets its mean probability for 0, 1, 2… hits among the elements that it stands for. Where two independent
/// parts meet, the hits fall between them by the hypergeometric law. Every step is a weighted mean, so no digits are lost.
/// </remarks>
internal static class MeanSurvival
{
    private const long MaxValues = 100_000_000;
    private const long MaxOperations = 4_000_000_000;

    public static double[] UpTo(int mostHits, Damage damage)
    {
        var diagram = damage.Diagram;
        var values = (long)diagram.Nodes * 2 * (mostHits + 8);
        if (values > MaxValues || values * mostHits > MaxOperations)
        {
            throw new BadInputException(
                $"the structure is too large to study up to {mostHits} damaged elements; ask for fewer"
            );
        }

        var means = new Means[2 * diagram.Nodes];
        (means[GateGraph.False], means[GateGraph.True]) = (new Means(0, [0]), new Means(0, [1]));
        var exposed = damage.Exposed.ToHashSet();
        for (var i = 0; i < diagram.Events; i++)
        {
            double[] occurs = exposed.Contains(i) ? [damage.Intact[i], damage.Damaged[i]] : [damage.Intact[i]];
            means[GateGraph.Event(i)] = new Means(occurs.Length - 1, occurs);
            means[GateGraph.Event(i) ^ 1] = new Means(
                occurs.Length - 1,
                Array.ConvertAll(occurs, probability => 1 - probability)
            );
        }

        var literal = GateGraph.Event(diagram.Events);
        foreach (var (test, then, otherwise) in diagram.Decisions)
        {
            var below = Math.Max(means[then].Elements, means[otherwise].Elements);
            for (var sign = 0; sign < 2; sign++)
            {
                var yes = Product(means[test], Widened(means[then ^ sign], below, mostHits), mostHits);
                var no = Product(means[test ^ 1], Widened(means[otherwise ^ sign], below, mostHits), mostHits);
                means[literal++] = yes with { ByHits = [.. yes.ByHits.Zip(no.ByHits, (a, b) => Math.Min(1, a + b))] };
            }
        }

        return Widened(means[diagram.Top ^ 1], exposed.Count, mostHits).ByHits[..(mostHits + 1)];
    }

    /// <summary>The same part among more elements, where hits on the others change nothing.</summary>
    private static Means Widened(Means part, int elements, int mostHits)
    {
        if (elements == part.Elements)
        {
            return part;
        }

        return Product(part, new Means(elements - part.Elements, [.. Enumerable.Repeat(1.0, mostHits + 1)]), mostHits);
    }

    private static Means Product(Means a, Means b, int mostHits)
    {
        const double Huge = 1e200;
        var m = a.Elements;
        var n = b.Elements;
        var byHits = new double[Math.Min(m + n, mostHits) + 1];
        for (var k = 0; k < byHits.Length; k++)
        {
            var weight = 1.0;
            var weights = 0.0;
            var sum = 0.0;
            for (var i = Math.Max(0, k - n); i <= Math.Min(k, m); i++)
            {
                weights = weights + weight;
                sum = sum + (weight * a.ByHits[i] * b.ByHits[k - i]);
                weight *= (double)(m - i) * (k - i) / ((i + 1.0) * (n - k + i + 1));
                if (weight > Huge)
                {
                    weight = weight / Huge;
                    weights = weights / Huge;
                    sum = sum / Huge;
                }
            }

            byHits[k] = sum / weights;
        }

        return new Means(m + n, byHits);
    }

    private readonly record struct Means(int Elements, double[] ByHits);
}
