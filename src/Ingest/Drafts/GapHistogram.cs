namespace Sparewatch.Ingest.Drafts;

/// <summary>Counts the gaps between a series' samples by their length, in bounded memory.</summary>
internal sealed class GapHistogram
{
    /// <summary>Gaps are counted in logarithmic bins. Four to a doubling give a gap to within about a tenth.</summary>
    private const int BinsPerDoubling = 4;

    private readonly SortedDictionary<int, long> _countByBin = [];
    private DateTime? _lastTime;

    /// <summary>Takes each sample's time, in order.</summary>
    public void Add(DateTime time)
    {
        if (_lastTime is { } last)
        {
            var bin = (int)Math.Round(BinsPerDoubling * Math.Log2((time - last).TotalSeconds));
            _countByBin[bin] = _countByBin.GetValueOrDefault(bin) + 1;
        }

        _lastTime = time;
    }

    /// <summary>Gives a quantile of the gaps, or null without two samples.</summary>
    public double? QuantileSeconds(double share)
    {
        var remaining = share * _countByBin.Values.Sum();
        foreach (var (bin, count) in _countByBin)
        {
            remaining -= count;
            if (remaining <= 0)
            {
                return Math.Pow(2, bin / (double)BinsPerDoubling);
            }
        }

        return null;
    }
}
