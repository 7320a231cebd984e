namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>An estimate of one quantity, with the variance of its error.</summary>
internal readonly record struct Estimate(double Mean, double Variance)
{
    public double Deviation => Math.Sqrt(Variance);

    /// <summary>The weighted average of several estimates. Their disagreement adds to its variance.</summary>
    public static Estimate Mix(ReadOnlySpan<Estimate> estimates, ReadOnlySpan<double> weights)
    {
        var total = 0.0;
        var sum = 0.0;
        for (var i = 0; i < estimates.Length; i++)
        {
            total += weights[i];
            sum += weights[i] * estimates[i].Mean;
        }

        var mean = sum / total;
        var variance = 0.0;
        for (var i = 0; i < estimates.Length; i++)
        {
            var offset = estimates[i].Mean - mean;
            variance += weights[i] * (estimates[i].Variance + (offset * offset));
        }

        return new Estimate(mean, variance / total);
    }
}
