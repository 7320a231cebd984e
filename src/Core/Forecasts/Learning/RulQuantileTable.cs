using MathNet.Numerics.Statistics;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>Builds and reads the table that turns a regression's score into quantiles of remaining life.</summary>
/// <remarks>
/// Each row is a score, followed by the quantiles of the true remaining life among the observations with about that
/// score. Scores and lives are shares of the median life. The constants are tuned.
/// </remarks>
internal static class RulQuantileTable
{
    private const int Rows = 16;

    /// <summary>A row draws on at least this many observations, or on half of them if that is fewer.</summary>
    private const int MinNeighbours = 20;

    // The rows leave out the lowest score in this many, and the highest in this many.
    private const int ScoresPerLowOutlier = 200;
    private const int ScoresPerHighOutlier = 50;

    /// <summary>This keeps the rows apart when all scores are alike.</summary>
    private const double MinScoreRange = 0.01;

    /// <summary>A few units understate how much units differ, so the spread grows by this over their number.</summary>
    private const double FewUnitsWidening = 3;

    /// <param name="scores">Each comes from a regression that had not seen its unit.</param>
    public static List<double[]> Build(double[] scores, double[] livesLeft, int units)
    {
        var count = scores.Length;
        var byScore = Enumerable.Range(0, count).OrderBy(i => scores[i]).ToArray();
        var neighbours = Math.Max(count / Rows, Math.Min(MinNeighbours, count / 2));
        var lowest = scores[byScore[count / ScoresPerLowOutlier]];
        var highest = Math.Max(scores[byScore[^(1 + (count / ScoresPerHighOutlier))]], lowest + MinScoreRange);
        var widening = 1 + (FewUnitsWidening / units);
        List<double[]> table = [];
        for (var i = 0; i < Rows; i++)
        {
            // Each neighbour is moved to this row's score, or the spread of scores would pass for spread of lives.
            var score = double.Lerp(lowest, highest, i / (Rows - 1.0));
            var lives = byScore
                .OrderBy(each => Math.Abs(scores[each] - score))
                .Take(neighbours)
                .Select(each => Math.Max(0, livesLeft[each] + score - scores[each]))
                .Order()
                .ToArray();
            var median = SortedArrayStatistics.Median(lives);
            var row = new double[1 + CrossingDistribution.Count];
            row[0] = score;
            for (var knot = 0; knot < CrossingDistribution.Count; knot++)
            {
                var quantile = SortedArrayStatistics.Quantile(lives, CrossingDistribution.Chances[knot]);
                var widened = median + ((quantile - median) * widening);

                // A higher score never means a shorter life.
                var inRowBefore = i == 0 ? 0 : table[^1][knot + 1];
                row[knot + 1] = Math.Max(widened, inRowBefore);
            }

            table.Add(row);
        }

        return table;
    }

    /// <summary>The remaining life in seconds, interpolated between the rows on either side of a score.</summary>
    public static CrossingDistribution LookUp(IReadOnlyList<double[]> table, double score, double medianLifeSeconds)
    {
        var row = 0;
        while (row < table.Count - 2 && table[row + 1][0] < score)
        {
            row++;
        }

        var below = table[row];
        var above = table[row + 1];
        var share = Math.Clamp((score - below[0]) / (above[0] - below[0]), 0, 1);
        var remaining = default(CrossingDistribution);
        for (var knot = 0; knot < CrossingDistribution.Count; knot++)
        {
            remaining[knot] = medianLifeSeconds * double.Lerp(below[knot + 1], above[knot + 1], share);
        }

        return remaining;
    }
}
