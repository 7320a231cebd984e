namespace Sparewatch.Core.Flows.Analysis;

/// <summary>Each batch's size S with the interval X that follows it, from which the failure count in a long period comes.</summary>
/// <remarks>By the renewal-reward theorem, the count has mean r = ΣS/ΣX and variance Σ(S − rX)²/ΣX for each unit of time.</remarks>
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
        (_intervals, _sizes) = (grouping.Intervals(), grouping.Sizes());
        _sumX = _intervals.Sum();
        _sumXX = _intervals.Sum(interval => interval * interval);
        Count(Enumerable.Range(0, _intervals.Length), 1);
    }

    /// <summary>Takes the failures of these batches out, and leaves every other batch where it was.</summary>
    public void Prevent(IEnumerable<int> batches) => Count(batches.Where(batch => batch < _intervals.Length), -1);

    /// <returns>Null when there are too few batches to tell.</returns>
    public FailureCount? CountIn(TimeSpan period)
    {
        var rate = _sumS / _sumX;
        var periods = period.TotalSeconds / _sumX;

        if (_intervals.Length < Laws.IntervalLaws.MinIntervals)
        {
            return null;
        }

        return new FailureCount(
            _sumS * periods,
            Math.Max(0, _sumSS - (2 * rate * _sumSX) + (rate * rate * _sumXX)) * periods
        );
    }

    private void Count(IEnumerable<int> batches, int sign)
    {
        foreach (var batch in batches)
        {
            var size = sign * _sizes[batch];
            _sumS = _sumS + size;
            _sumSS = _sumSS + (size * _sizes[batch]);
            _sumSX = _sumSX + (size * _intervals[batch]);
        }
    }
}
