using System.Numerics;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Looks for a period in one unevenly sampled series, in bounded memory.</summary>
/// <remarks>
/// It keeps the first samples in full, and ever longer stretches ever more thinly. The thinning is random, so that it
/// makes no aliases. The <see cref="Periodogram"/> of the shortest stretch that shows a period finds it, and the longer
/// stretches refine it.
/// </remarks>
internal sealed class PeriodSearch
{
    // These four values are tuned. Each stretch keeps one in 2^ThinningBits of the samples of the one before.
    private const int MaxStretchPoints = 512;
    private const int MinStretchPoints = 40;
    private const int ThinningBits = 3;
    private const int MaxThinningLevel = 9;

    /// <summary>A cycle must span this many of the usual gaps between samples. The value is tuned.</summary>
    private const double MinSamplesPerCycle = 4;

    private readonly List<List<(double Seconds, double Value)>> _stretches = [];
    private readonly HashSet<List<(double Seconds, double Value)>> _fullStretches = [];
    private ulong _count;

    /// <summary>Takes samples in time order.</summary>
    public void Add(double seconds, double value)
    {
        _count++;
        var randomZeros = BitOperations.TrailingZeroCount(SplitMix64.Of(_count));
        var lastLevel = Math.Min(randomZeros / ThinningBits, MaxThinningLevel);
        for (var level = 0; level <= lastLevel; level++)
        {
            if (level == _stretches.Count)
            {
                _stretches.Add([]);
            }

            if (_stretches[level].Count < MaxStretchPoints)
            {
                _stretches[level].Add((seconds, value));
                if (_stretches[level].Count == MaxStretchPoints)
                {
                    _fullStretches.Add(_stretches[level]);
                }
            }
        }
    }

    /// <summary>Forgets the samples that have this value.</summary>
    public void Remove(double value)
    {
        foreach (var stretch in _stretches)
        {
            stretch.RemoveAll(sample => sample.Value == value);
        }
    }

    /// <returns>The period in seconds, or null when none stands out.</returns>
    public double? Find(double usualGapSeconds)
    {
        Estimate? found = null;
        foreach (var stretch in _stretches.TakeWhile(stretch => stretch.Count >= MinStretchPoints))
        {
            var periodogram = new Periodogram(stretch);
            var peak = found is null ? Search(periodogram, usualGapSeconds) : Refine(periodogram, found);
            if (peak is { } frequency)
            {
                found = new Estimate(frequency, periodogram.SpanSeconds);
            }
            else if (found is not null)
            {
                break;
            }

            // A stretch that is not full already reaches the end of the series.
            if (!_fullStretches.Contains(stretch))
            {
                break;
            }
        }

        return 1 / found?.Frequency;
    }

    private static double? Search(Periodogram periodogram, double usualGapSeconds)
    {
        var lowest = (Periodogram.MinCycles - 1) / periodogram.SpanSeconds;
        var highest = Math.Min(MaxStretchPoints / periodogram.SpanSeconds, 1 / (MinSamplesPerCycle * usualGapSeconds));
        return periodogram.FindPeak(lowest, highest);
    }

    private static double? Refine(Periodogram periodogram, Estimate earlier)
    {
        // The earlier frequency is good to half a cycle over its own stretch.
        var uncertainty = 0.5 / earlier.SpanSeconds;
        return periodogram.FindPeak(earlier.Frequency - uncertainty, earlier.Frequency + uncertainty);
    }

    private sealed record Estimate(double Frequency, double SpanSeconds);
}
