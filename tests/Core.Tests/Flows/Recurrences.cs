using Sparewatch.Core.Models;

namespace Sparewatch.Core.Tests.Flows;

/// <summary>Fedotkin's four methods as the paper defines them, slowly and with the whole flow in view.</summary>
internal static class Recurrences
{
    public static (double Start, int Size)[] Batches(BatchRule rule, double[] times)
    {
        var h0 = rule.H0.TotalSeconds;
        List<int> cuts = [.. Enumerable.Range(1, times.Length - 1).Where(k => times[k] - times[k - 1] >= h0)];
        List<int> starts = rule.Method == BatchMethod.Window ? [.. cuts.Take(1)] : [0, .. cuts];
        if (rule.Method == BatchMethod.Window && starts.Count > 0)
        {
            while (Array.FindIndex(times, time => time - times[starts[^1]] >= h0) is var next and >= 0)
            {
                starts.Add(next);
            }
        }

        int End(int i) => i + 1 < starts.Count ? starts[i + 1] : times.Length;
        int Size(int i) => i < 0 ? 1 : End(i) - starts[i];
        bool Within(int i, TimeSpan h) => times[starts[i + 1]] - times[starts[i + 1] - 1] < h.TotalSeconds;
        bool Joins(int i) =>
            Size(i) <= rule.D
            && rule.Method switch
            {
                BatchMethod.Merge => (Size(i + 1) == rule.D + 1 && Within(i, rule.H1))
                    || (Size(i + 1) <= rule.D && Within(i, rule.H2)),
                BatchMethod.MergeEqual => Size(i + 1) <= rule.D && Within(i, rule.H1) && Size(i) == Size(i - 1),
                _ => false,
            };
        while (
            starts.Count > 1 && Enumerable.Range(0, starts.Count - 1).FirstOrDefault(Joins, -1) is var first and >= 0
        )
        {
            starts.RemoveAt(first + 1);
        }

        return [.. starts.Select((start, i) => (times[start], Size(i)))];
    }
}
