namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Weighs a trend against a channel that only wanders.</summary>
/// <remarks>
/// The errors are measurement noise plus a random walk, in several mixtures. For each mixture, a Kalman filter on the
/// level turns them into independent innovations. The likelihood then has a closed form, with the level, the rise and
/// the size of the noise integrated out.
/// </remarks>
internal static class TrendEvidence
{
    /// <summary>The variance that the walk gains over the window, over the noise's: from slight to dominant.</summary>
    private static ReadOnlySpan<double> WalkVariances => [0.2, 6, 50, 2000];

    /// <summary>The log Bayes factor of a level and then a rising line, against noise and random walk alone.</summary>
    /// <param name="onsetAge">Where the line begins; 1 for the start of the window.</param>
    public static double Of(ReadOnlySpan<WearPoint> points, double onsetAge)
    {
        var withTrend = double.NegativeInfinity;
        var without = double.NegativeInfinity;
        foreach (var walkVariance in WalkVariances)
        {
            var likelihoods = LogLikelihoods(points, onsetAge, walkVariance);
            withTrend = Math.Max(withTrend, likelihoods.WithTrend);
            without = Math.Max(without, likelihoods.Without);
        }

        return withTrend - without;
    }

    private static (double WithTrend, double Without) LogLikelihoods(
        ReadOnlySpan<WearPoint> points,
        double onsetAge,
        double walkVariance
    )
    {
        // The wear y and the line x, which rises from 0 to 1, pass through the same filter.
        var n = points.Length;
        var variance = 1 / points[0].Weight;
        var filteredY = points[0].Wear;
        var filteredX = 0.0;
        var determinant = 1.0;
        var xx = 0.0;
        var xy = 0.0;
        var yy = 0.0;
        for (var i = 1; i < n; i++)
        {
            variance += walkVariance * (points[i - 1].Age - points[i].Age);
            var innovationVariance = variance + (1 / points[i].Weight);
            var gain = variance / innovationVariance;
            var x = Math.Max(0, 1 - (points[i].Age / onsetAge)) - filteredX;
            var y = points[i].Wear - filteredY;
            filteredX += gain * x;
            filteredY += gain * y;
            variance -= gain * variance;
            determinant *= innovationVariance;
            xx += x * x / innovationVariance;
            xy += x * y / innovationVariance;
            yy += y * y / innovationVariance;
        }

        var floor = n * WearPoint.MinNoise * WearPoint.MinNoise / (1 + (walkVariance / n));
        var without = -0.5 * (Math.Log(determinant) + ((n - 1) * Math.Log(yy + floor)));
        if (xy <= 0)
        {
            return (double.NegativeInfinity, without);
        }

        // Integrating out the rise adds a ratio of gamma functions, which is close to √(2π/(n − 2.5)).
        var errors = Math.Max(yy - (xy * xy / xx), 0) + floor;
        var deviance = Math.Log(determinant * xx * (n - 2.5) / Math.Tau) + ((n - 2) * Math.Log(errors));
        return (-0.5 * deviance, without);
    }
}
