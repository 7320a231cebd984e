namespace Sparewatch.Core.Flows.Analysis;

/// <summary>Estimates the mean and variance of the number of failures in a long period.</summary>
/// <remarks>
/// A cycle is a batch's size S with the interval X that follows it. By the renewal-reward theorem, the count has the
/// mean r = ΣS/ΣX and the variance Σ(S − rX)²/ΣX for each unit of time.
/// </remarks>
internal sealed class RenewalCycles
{
    private readonly double[] _intervals;
    private readonly double[] _sizes;
    private readonly double _sumX;
    private readonly double _sumXX;
    private double _sumS;
    private double _sumSS;
    private double _sumSX;

    public RenewalCycles(Grouping grouping)
    {
        _intervals = grouping.Intervals();
        _sizes = grouping.Sizes();
        _sumX = _intervals.Sum();
        _sumXX = _intervals.Sum(interval => interval * interval);
        AddToSums(Enumerable.Range(0, _intervals.Length), sign: 1);
    }

    /// <summary>Takes the failures of these batches out, and leaves every other batch where it was.</summary>
    public void Prevent(IEnumerable<int> batches) =>
        AddToSums(batches.Where(batch => batch < _intervals.Length), sign: -1);

    /// <returns>Null when there are too few batches to tell.</returns>
    public FailureCount? CountIn(TimeSpan period)
    {
        if (_intervals.Length < Laws.IntervalLaws.MinIntervals)
        {
            return null;
        }

        var rate = _sumS / _sumX;
        var squares = Math.Max(0, _sumSS - (2 * rate * _sumSX) + (rate * rate * _sumXX));
        var shareOfLog = period.TotalSeconds / _sumX;
        return new FailureCount(Mean: _sumS * shareOfLog, Variance: squares * shareOfLog);
    }

    private void AddToSums(IEnumerable<int> batches, int sign)
    {
        foreach (var batch in batches)
        {
            var size = sign * _sizes[batch];
            _sumS += size;
            _sumSS += size * _sizes[batch];
            _sumSX += size * _intervals[batch];
        }
    }
}
