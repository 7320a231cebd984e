using System.Numerics;

namespace Sparewatch.Ingest.Drafts;

/// <summary>Finds the sine that best fits unevenly spaced samples. Frequencies are in cycles per second.</summary>
/// <remarks>
/// This is a least-squares (Lomb-Scargle) periodogram, taken after outliers are clipped and the straight-line trend is
/// removed. A coarse scan finds the highest peak, and a fine scan locates it.
/// </remarks>
internal sealed class Periodogram
{
    /// <summary>The samples must cover this many cycles. The value is tuned.</summary>
    public const double MinCycles = 5;

    /// <summary>A sine must explain this share of the variance. Random walks and slow noise stay below it.</summary>
    private const double MinExplainedShare = 0.4;

    /// <summary>In each half of the samples, the sine must explain nearly as much. The value is tuned.</summary>
    private const double MinExplainedShareInHalf = MinExplainedShare * 0.75;

    /// <summary>One value in this many, at each end of the range, is clipped as a possible outlier.</summary>
    private const int ValuesPerOutlier = 50;

    /// <summary>Values are scaled to a range of 1. With less than this left around the trend, nothing varies.</summary>
    private const double MinSumOfSquares = 1e-6;

    // A peak is about 1 / span wide. These tuned values set how finely it is scanned, and bound the time of a scan.
    private const double CoarseStepsPerPeak = 6;
    private const double FineStepsPerCoarseStep = 20;
    private const int MaxScanSteps = 4000;

    /// <summary>Below this, the samples lie at too few phases to tell a sine from a cosine. It is tuned.</summary>
    private const double MinRelativeDeterminant = 0.01;

    /// <summary>Samples that lie closer together than this count as one in the test against chance.</summary>
    private const double MinIndependentGapCycles = 0.25;

    private const double MaxFalseAlarmProbability = 1e-3;

    /// <summary>A cycle is cut into this many parts, and the samples must fall into all but one.</summary>
    private const int PhaseBins = 8;

    private readonly double[] _times;
    private readonly double[] _values;
    private readonly double _sumOfSquares;

    public Periodogram(List<(double Seconds, double Value)> points)
    {
        var sorted = points.Select(point => point.Value).Order().ToList();
        var outliers = sorted.Count / ValuesPerOutlier;
        var low = sorted[outliers];
        var high = sorted[^(1 + outliers)];
        _times = [.. points.Select(point => point.Seconds - points[0].Seconds)];
        double[] scaled = [.. points.Select(point => (Math.Clamp(point.Value, low, high) - low) / (high - low))];
        var (intercept, slope) = MathNet.Numerics.Fit.Line(_times, scaled);
        _values = [.. scaled.Select((value, i) => value - intercept - (slope * _times[i]))];
        _sumOfSquares = _values.Sum(value => value * value);
    }

    public double SpanSeconds => _times[^1];

    /// <returns>The frequency of the highest peak in a range, or null if it does not stand out.</returns>
    public double? FindPeak(double from, double to)
    {
        // A constant series gives NaN, which also fails this test.
        var canSearch = _sumOfSquares > MinSumOfSquares && to > from;
        if (!canSearch)
        {
            return null;
        }

        var step = Math.Max(1 / (CoarseStepsPerPeak * SpanSeconds), (to - from) / MaxScanSteps);
        var coarse = Scan(from, to, step).Frequency;
        var fit = Scan(coarse - step, coarse + step, step / FineStepsPerCoarseStep);
        var standsOut =
            fit.ExplainedShare >= MinExplainedShare
            && fit.Frequency * SpanSeconds >= MinCycles
            && IsBeyondChance(fit)
            && HoldsInBothHalves(fit);
        return standsOut ? fit.Frequency : null;
    }

    /// <summary>Fits a·cos + b·sin at each frequency, and gives the best fit.</summary>
    private SineFit Scan(double from, double to, double step)
    {
        // Each sample's phase moves to the next frequency by a rotation, which is far cheaper than a sine.
        var phases = Array.ConvertAll(_times, time => Complex.FromPolarCoordinates(1, Math.Tau * from * time));
        var rotations = Array.ConvertAll(_times, time => Complex.FromPolarCoordinates(1, Math.Tau * step * time));
        var best = new SineFit(from, ExplainedShare: 0, Complex.Zero);
        for (var index = 0; index <= Math.Min(MaxScanSteps, (to - from) / step); index++)
        {
            // These are the sums of the normal equations: c is the cosine, s the sine, and y the value.
            var cc = 0.0;
            var cs = 0.0;
            var yc = 0.0;
            var ys = 0.0;
            for (var i = 0; i < phases.Length; i++)
            {
                var cos = phases[i].Real;
                var sin = phases[i].Imaginary;
                cc += cos * cos;
                cs += cos * sin;
                yc += _values[i] * cos;
                ys += _values[i] * sin;
                phases[i] *= rotations[i];
            }

            var ss = phases.Length - cc;
            var determinant = (cc * ss) - (cs * cs);
            var a = ((yc * ss) - (ys * cs)) / determinant;
            var b = ((ys * cc) - (yc * cs)) / determinant;
            var share = ((a * yc) + (b * ys)) / _sumOfSquares;
            var isWellConditioned = determinant > MinRelativeDeterminant * phases.Length * phases.Length;
            if (isWellConditioned && share > best.ExplainedShare)
            {
                best = new SineFit(from + (index * step), share, new Complex(a, b));
            }
        }

        return best;
    }

    /// <summary>
    /// Many sines can fit a few ground passes. So the periodogram's false-alarm probability must be small, and the
    /// samples must cover the phases.
    /// </summary>
    private bool IsBeyondChance(SineFit fit)
    {
        var independent = CountIndependentSamples(fit.Frequency);
        var chanceAtOneFrequency = Math.Pow(Math.Max(0, 1 - fit.ExplainedShare), (independent - 3) / 2.0);
        var falseAlarm = fit.Frequency * SpanSeconds * chanceAtOneFrequency;
        var phasesCovered = _times.DistinctBy(time => (long)(time * fit.Frequency * PhaseBins) % PhaseBins).Count();
        return falseAlarm < MaxFalseAlarmProbability && phasesCovered >= PhaseBins - 1;
    }

    private int CountIndependentSamples(double frequency)
    {
        var count = 0;
        var nextIndependent = 0.0;
        foreach (var time in _times)
        {
            if (time >= nextIndependent)
            {
                count++;
                nextIndependent = time + (MinIndependentGapCycles / frequency);
            }
        }

        return count;
    }

    private bool HoldsInBothHalves(SineFit fit)
    {
        var halves = Enumerable.Range(0, _times.Length).GroupBy(i => _times[i] < SpanSeconds / 2);
        return halves.All(half => HoldsAt(half, fit));
    }

    private bool HoldsAt(IEnumerable<int> samples, SineFit fit)
    {
        var residual = samples.Sum(i => Math.Pow(_values[i] - fit.ValueAt(_times[i]), 2));
        var total = samples.Sum(i => _values[i] * _values[i]);
        return residual < (1 - MinExplainedShareInHalf) * total;
    }

    /// <param name="Amplitude">The cosine's amplitude is the real part, and the sine's is the imaginary part.</param>
    private readonly record struct SineFit(double Frequency, double ExplainedShare, Complex Amplitude)
    {
        public double ValueAt(double seconds) =>
            (Amplitude * Complex.FromPolarCoordinates(1, -Math.Tau * Frequency * seconds)).Real;
    }
}
