namespace Sparewatch.Core.Recovery;

/// <summary>A sample of dwell times and one of critical times. All are positive and in one unit.</summary>
/// <param name="missed">Failures that were never repaired, and so have no dwell time.</param>
internal sealed class RecoverySamples(double[] dwell, double[] critical, int missed = 0)
{
    private readonly double[] _critical = [.. critical.Order()];

    public int Restored => dwell.Length;

    public int Missed => missed;

    public int CriticalTimes => _critical.Length;

    /// <summary>The share of all pairs of a failure and a critical time in which recovery comes first.</summary>
    public double InTime => PairsInTime() / _critical.Length / (dwell.Length + missed);

    /// <summary>The lower confidence limit, with the critical times taken as known.</summary>
    public double ConfidenceLimit => Limit(dwell.Length + missed);

    /// <summary>The lower confidence limit, with the critical times taken as a sample too.</summary>
    /// <remarks>No more pairs are independent than the smaller sample has members.</remarks>
    public double ConfidenceLimitOfBoth => Limit(Math.Min(dwell.Length + missed, _critical.Length));

    /// <summary>The moments of dwell time over critical time.</summary>
    public double[] Moments(int order) => [.. Enumerable.Range(1, order).Select(Moment)];

    public MomentBounds Bounds(int order)
    {
        // With at most half as many distinct ratios as moments, the moments fix the distribution. Counting is then
        // exact, where arithmetic is not.
        var dwells = dwell.Distinct().Take(order).ToList();
        var criticals = _critical.Distinct().Take(order).ToList();
        var ratios = dwells.SelectMany(time => criticals.Select(allowed => time / allowed)).Distinct().Count();
        if (2 * ratios <= order)
        {
            return new MomentBounds(InTime, InTime, 2 * ratios);
        }

        var bounds = MomentBounds.OfSample(Moments(order), dwell.Length + _critical.Length);
        var restoredShare = dwell.Length / ((double)dwell.Length + missed);
        return bounds with { Lower = restoredShare * bounds.Lower, Upper = restoredShare * bounds.Upper };
    }

    /// <summary>Times are taken relative to the shortest critical time, which keeps their powers in range.</summary>
    private double Moment(int power) =>
        dwell.Average(time => Math.Pow(time / _critical[0], power))
        * _critical.Average(time => Math.Pow(_critical[0] / time, power));

    private double PairsInTime()
    {
        var sorted = dwell.Order().ToArray();
        var shorter = 0;
        var pairs = 0.0;
        foreach (var allowed in _critical)
        {
            while (shorter < sorted.Length && sorted[shorter] < allowed)
            {
                shorter++;
            }

            pairs += shorter;
        }

        return pairs;
    }

    private double Limit(int trials) => RecoveryConfidence.LowerLimit(InTime * trials, trials);
}
