using Sparewatch.Core.Inputs;
using Sparewatch.Ingest.Values;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Statistics of one channel's samples, in bounded memory.</summary>
/// <remarks>The values come from all assets, and the timing from the first asset only.</remarks>
internal sealed class ChannelProfile(Channel channel)
{
    /// <summary>The quantiles come from a random sample of this many values.</summary>
    private const int MaxValuesKept = 4096;

    /// <summary>The draft lists a status's words in a comment, so a few are enough.</summary>
    private const int MaxWordsKept = 12;

    /// <summary>
    /// A usual code for no reading is taken as one if it lies this many times the readings' range beyond them. Closer
    /// by, 255 or 99.9 may well be a reading. The value is a rule of thumb.
    /// </summary>
    private const double MinCodeDistanceInRanges = 3;

    /// <summary>
    /// A steady channel has hardly any range, so the range counts as at least this share of its values.
    /// </summary>
    private const double MinRangeShareOfSize = 0.25;

    /// <summary>
    /// A channel that only ever reads a usual code this low is dead. A constant of 255 or -99 may be real.
    /// </summary>
    private const double MaxLoneCode = -999;

    private readonly List<double> _values = [];

    /// <summary>How often each value came that may be a code for no reading.</summary>
    private readonly SortedDictionary<double, long> _suspectCounts = [];
    private readonly CounterSigns _counterSigns = new(channel.Name);
    private readonly GapHistogram _gaps = new();
    private readonly GapHistogram _gapsWithoutSuspects = new();
    private readonly PeriodSearch _periodSearch = new();
    private string? _timedAsset;
    private DateTime _firstTime;
    private DateTime _lastTime;

    public string Name => channel.Name;

    public long Numbers { get; private set; }

    public long WordCount { get; private set; }

    /// <summary>The first few different words.</summary>
    public List<string> Words { get; } = [];

    public double Min { get; private set; } = double.MaxValue;

    public double Max { get; private set; } = double.MinValue;

    /// <summary>Whether it only ever reads 0 or 1.</summary>
    public bool IsFlag { get; private set; } = true;

    public bool IsStatus => WordCount > Numbers + MissingCount;

    public bool IsCounter => !IsFlag && _counterSigns.ShowCounter;

    /// <summary>The numbers, as the input writes them, that stand for no reading.</summary>
    public List<double> MissingCodes { get; } = [];

    public long MissingCount { get; private set; }

    public bool HasReadings => _values.Count > 0;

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

        var isSuspect = channel.SuspectedCodeOf(sample.Value) is not null;
        if (isSuspect)
        {
            _suspectCounts[sample.Value] = _suspectCounts.GetValueOrDefault(sample.Value) + 1;
        }
        else
        {
            ExtendRange(sample.Value);
        }

        AddValue(sample.Value);
        if (_timedAsset is null)
        {
            _timedAsset = asset;
            _firstTime = sample.Time;
            AddTiming(sample, isSuspect);
        }
        else if (asset == _timedAsset && sample.Time > _lastTime)
        {
            AddTiming(sample, isSuspect);
            _periodSearch.Add((sample.Time - _firstTime).TotalSeconds, sample.Value);
        }
    }

    /// <summary>Decides, once all samples are in, which suspect values are codes, and takes those out.</summary>
    public void SettleMissingCodes()
    {
        var codes = _suspectCounts.Keys.Where(IsMissingCode).ToList();
        foreach (var (value, count) in _suspectCounts)
        {
            if (!codes.Contains(value))
            {
                ExtendRange(value);
                continue;
            }

            MissingCodes.Add(channel.SuspectedCodeOf(value)!.Value);
            MissingCount += count;
            Numbers -= count;
            _values.RemoveAll(kept => kept == value);
            _periodSearch.Remove(value);
        }

        _suspectCounts.Clear();
    }

    public double Quantile(double share)
    {
        _values.Sort();
        return _values[(int)Math.Round(share * (_values.Count - 1))];
    }

    /// <summary>Gives a quantile of the time between samples, or null without two samples.</summary>
    public double? GapSeconds(double share) =>
        (MissingCodes.Count > 0 ? _gapsWithoutSuspects : _gaps).QuantileSeconds(share);

    public double? MedianGapSeconds() => GapSeconds(0.5);

    public double? PeriodSeconds() => MedianGapSeconds() is { } gap ? _periodSearch.Find(gap) : null;

    private void AddTiming(in Sample sample, bool isSuspect)
    {
        _lastTime = sample.Time;
        _gaps.Add(sample.Time);
        if (!isSuspect)
        {
            _gapsWithoutSuspects.Add(sample.Time);
            _counterSigns.Add((sample.Time - _firstTime).TotalSeconds, sample.Value);
        }
    }

    private bool IsMissingCode(double value)
    {
        var isSurelyCode = channel.SuspectedCodeOf(value) <= MaxLoneCode;
        var hasOtherValues = Min <= Max;
        if (!hasOtherValues)
        {
            return isSurelyCode;
        }

        // A channel that is either off or full on, as 0 and 255, shows no range to judge by.
        if (Min == Max && value > 0 && Max == 0)
        {
            return false;
        }

        var range = Math.Max(Max - Min, MinRangeShareOfSize * Math.Max(Math.Abs(Min), Math.Abs(Max)));
        var distance = Math.Max(Min - value, value - Max);
        var isOnlyNegative = isSurelyCode && Min >= 0;
        return isOnlyNegative || distance > MinCodeDistanceInRanges * range;
    }

    private void ExtendRange(double value)
    {
        Min = Math.Min(Min, value);
        Max = Math.Max(Max, value);
        IsFlag = IsFlag && value is 0 or 1;
    }

    /// <summary>Reservoir sampling: every value has the same chance of being among those kept.</summary>
    private void AddValue(double value)
    {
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
