using Sparewatch.Core.Inputs;

namespace Sparewatch.Ingest.Drafts;

/// <summary>What one channel's samples look like, in bounded memory. Values come from all assets, and timing from the first.</summary>
internal sealed class ChannelProfile(string name)
{
    private const int ValuesKept = 4096;
    private const int WordsKept = 12;
    private const int GapStepsPerDoubling = 4;

    private readonly List<double> _values = [];
    private readonly SortedDictionary<int, long> _gaps = [];
    private readonly PeriodSearch _period = new();
    private string? _timedAsset;
    private DateTime _first;
    private DateTime _last;

    public string Name => name;

    public long Numbers { get; private set; }

    public long WordCount { get; private set; }

    /// <summary>The first few different words.</summary>
    public List<string> Words { get; } = [];

    public double Least { get; private set; } = double.MaxValue;

    public double Greatest { get; private set; } = double.MinValue;

    /// <summary>Whether it only ever reads 0 or 1.</summary>
    public bool IsFlag { get; private set; } = true;

    public bool IsStatus => WordCount > Numbers;

    public void Add(string asset, in Sample sample)
    {
        if (sample.Text is not null)
        {
            WordCount++;
            if (Words.Count < WordsKept && !Words.Contains(sample.Text))
            {
                Words.Add(sample.Text);
            }

            return;
        }

        Keep(sample.Value);
        if (_timedAsset is null)
        {
            _timedAsset = asset;
            _first = sample.Time;
            _last = sample.Time;
        }
        else if (asset == _timedAsset && sample.Time > _last)
        {
            var step = (int)Math.Round(GapStepsPerDoubling * Math.Log2((sample.Time - _last).TotalSeconds));
            _gaps[step] = _gaps.GetValueOrDefault(step) + 1;
            _last = sample.Time;
            _period.Add((sample.Time - _first).TotalSeconds, sample.Value);
        }
    }

    public double Quantile(double share)
    {
        _values.Sort();
        return _values[(int)Math.Round(share * (_values.Count - 1))];
    }

    /// <summary>The time between samples that this share of them keep within, to about a tenth; null without two samples.</summary>
    public double? GapSeconds(double share)
    {
        var left = share * _gaps.Values.Sum();
        foreach (var (step, count) in _gaps)
        {
            if ((left -= count) <= 0)
            {
                return Math.Pow(2, step / (double)GapStepsPerDoubling);
            }
        }

        return null;
    }

    public double? PeriodSeconds() => GapSeconds(0.5) is { } gap ? _period.Find(gap) : null;

    /// <summary>Reservoir sampling: every value has the same chance of being among those kept.</summary>
    private void Keep(double value)
    {
        Least = Math.Min(Least, value);
        Greatest = Math.Max(Greatest, value);
        IsFlag = IsFlag && value is 0 or 1;
        if (++Numbers <= ValuesKept)
        {
            _values.Add(value);
        }
        else if (SplitMix64.Of((ulong)Numbers) % (ulong)Numbers is < ValuesKept and var place)
        {
            _values[(int)place] = value;
        }
    }
}
