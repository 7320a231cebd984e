using Sparewatch.Core.Inputs;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Statistics of one channel's samples, in bounded memory.</summary>
/// <remarks>The values come from all assets, and the timing from the first asset only.</remarks>
internal sealed class ChannelProfile(string name)
{
    /// <summary>The quantiles come from a random sample of this many values.</summary>
    private const int MaxValuesKept = 4096;

    /// <summary>The draft lists a status's words in a comment, so a few are enough.</summary>
    private const int MaxWordsKept = 12;

    /// <summary>Gaps are counted in logarithmic bins. Four to a doubling give a gap to within about a tenth.</summary>
    private const int GapBinsPerDoubling = 4;

    private readonly List<double> _values = [];
    private readonly SortedDictionary<int, long> _gapCountByBin = [];
    private readonly PeriodSearch _periodSearch = new();
    private string? _timedAsset;
    private DateTime _firstTime;
    private DateTime _lastTime;

    public string Name => name;

    public long Numbers { get; private set; }

    public long WordCount { get; private set; }

    /// <summary>The first few different words.</summary>
    public List<string> Words { get; } = [];

    public double Min { get; private set; } = double.MaxValue;

    public double Max { get; private set; } = double.MinValue;

    /// <summary>Whether it only ever reads 0 or 1.</summary>
    public bool IsFlag { get; private set; } = true;

    public bool IsStatus => WordCount > Numbers;

    public void Add(string asset, in Sample sample)
    {
        if (sample.Text is not null)
        {
            WordCount++;
            if (Words.Count < MaxWordsKept && !Words.Contains(sample.Text))
            {
                Words.Add(sample.Text);
            }

            return;
        }

        AddValue(sample.Value);
        if (_timedAsset is null)
        {
            _timedAsset = asset;
            _firstTime = sample.Time;
            _lastTime = sample.Time;
        }
        else if (asset == _timedAsset && sample.Time > _lastTime)
        {
            var bin = (int)Math.Round(GapBinsPerDoubling * Math.Log2((sample.Time - _lastTime).TotalSeconds));
            _gapCountByBin[bin] = _gapCountByBin.GetValueOrDefault(bin) + 1;
            _lastTime = sample.Time;
            _periodSearch.Add((sample.Time - _firstTime).TotalSeconds, sample.Value);
        }
    }

    public double Quantile(double share)
    {
        _values.Sort();
        return _values[(int)Math.Round(share * (_values.Count - 1))];
    }

    /// <summary>Gives a quantile of the time between samples, or null without two samples.</summary>
    public double? GapSeconds(double share)
    {
        var remaining = share * _gapCountByBin.Values.Sum();
        foreach (var (bin, count) in _gapCountByBin)
        {
            remaining -= count;
            if (remaining <= 0)
            {
                return Math.Pow(2, bin / (double)GapBinsPerDoubling);
            }
        }

        return null;
    }

    public double? MedianGapSeconds() => GapSeconds(0.5);

    public double? PeriodSeconds() => MedianGapSeconds() is { } gap ? _periodSearch.Find(gap) : null;

    /// <summary>Reservoir sampling: every value has the same chance of being among those kept.</summary>
    private void AddValue(double value)
    {
        Min = Math.Min(Min, value);
        Max = Math.Max(Max, value);
        IsFlag = IsFlag && value is 0 or 1;
        Numbers++;
        if (Numbers <= MaxValuesKept)
        {
            _values.Add(value);
            return;
        }

        var place = SplitMix64.Of((ulong)Numbers) % (ulong)Numbers;
        if (place < MaxValuesKept)
        {
            _values[(int)place] = value;
        }
    }
}
