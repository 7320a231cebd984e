using System.Numerics;

namespace Sparewatch.Ingest.Drafts;

/// <summary>
/// Looks for a period in one unevenly sampled series, in bounded memory. It keeps the first samples in full, and ever longer
/// stretches ever more thinly, at random so that thinning makes no aliases. A least-squares periodogram of the shortest stretch
/// that shows a period finds it, and the longer ones sharpen it.
/// </summary>
internal sealed class PeriodSearch
{
    private const int Kept = 512;
    private const int ThinningBits = 3;
    private const int MinPoints = 40;
    private const double MinCycles = 5;
    private const double SamplesPerCycle = 4;
    private const double StepsPerCycle = 6;

    /// <summary>The share of the variance that a sine must explain. Random walks and slow noise stay below it.</summary>
    private const double Convincing = 0.4;

    private readonly List<List<(double Seconds, double Value)>> _stretches = [];
    private ulong _count;

    /// <summary>Takes samples in time order.</summary>
    public void Add(double seconds, double value)
    {
        var depth = Math.Min(BitOperations.TrailingZeroCount(SplitMix64.Of(++_count)) / ThinningBits, 9);
        for (var level = 0; level <= depth; level++)
        {
            if (level == _stretches.Count)
            {
                _stretches.Add([]);
            }

            if (_stretches[level].Count < Kept)
            {
                _stretches[level].Add((seconds, value));
            }
        }
    }

    /// <returns>The period in seconds, or null when none stands out.</returns>
    public double? Find(double usualGapSeconds)
    {
        (double Frequency, double Span)? found = null;
        foreach (var stretch in _stretches.TakeWhile(stretch => stretch.Count >= MinPoints))
        {
            var series = new Series(stretch);
            var (from, to) = found is var (known, span)
                ? (known - (0.5 / span), known + (0.5 / span))
                : (
                    (MinCycles - 1) / series.Span,
                    Math.Min(Kept / series.Span, 1 / (SamplesPerCycle * usualGapSeconds))
                );
            if (series.BestBetween(from, to) is { } frequency)
            {
                found = (frequency, series.Span);
            }
            else if (found is not null)
            {
                break;
            }

            if (stretch.Count < Kept)
            {
                break;
            }
        }

        return 1 / found?.Frequency;
    }

    /// <summary>A stretch with its outliers clipped and its straight-line trend removed.</summary>
    private sealed class Series
    {
        private const int MaxSteps = 4000;
        private const int Phases = 8;

        private readonly double[] _times;
        private readonly double[] _values;
        private readonly double _energy;

        public Series(List<(double Seconds, double Value)> points)
        {
            var sorted = points.Select(point => point.Value).Order().ToList();
            var low = sorted[sorted.Count / 50];
            var high = sorted[^(1 + (sorted.Count / 50))];
            _times = [.. points.Select(point => point.Seconds - points[0].Seconds)];
            double[] scaled = [.. points.Select(point => (Math.Clamp(point.Value, low, high) - low) / (high - low))];
            var (intercept, slope) = MathNet.Numerics.Fit.Line(_times, scaled);
            _values = [.. scaled.Select((value, i) => value - intercept - (slope * _times[i]))];
            _energy = _values.Sum(value => value * value);
        }

        public double Span => _times[^1];

        public double? BestBetween(double from, double to)
        {
            if (!(_energy > 1e-6 && to > from))
            {
                return null;
            }

            var step = Math.Max(1 / (StepsPerCycle * Span), (to - from) / MaxSteps);
            var rough = Scan(from, to, step).Frequency;
            var (frequency, share, amplitude) = Scan(rough - step, rough + step, step / 20);
            var holds =
                share >= Convincing
                && frequency * Span >= MinCycles
                && IsBeyondChance(frequency, share)
                && HoldsInBothHalves(frequency, amplitude);
            return holds ? frequency : null;
        }

        /// <summary>Steps each sample's phase by a rotation, which is far cheaper than a sine.</summary>
        private (double Frequency, double Share, Complex Amplitude) Scan(double from, double to, double step)
        {
            var phases = Array.ConvertAll(_times, time => Complex.FromPolarCoordinates(1, Math.Tau * from * time));
            var turns = Array.ConvertAll(_times, time => Complex.FromPolarCoordinates(1, Math.Tau * step * time));
            var best = (Frequency: from, Share: 0.0, Amplitude: Complex.Zero);
            for (var index = 0; index <= Math.Min(MaxSteps, (to - from) / step); index++)
            {
                double cc = 0,
                    cs = 0,
                    yc = 0,
                    ys = 0;
                for (var i = 0; i < phases.Length; i++)
                {
                    var cos = phases[i].Real;
                    var sin = phases[i].Imaginary;
                    cc = cc + (cos * cos);
                    cs = cs + (cos * sin);
                    yc = yc + (_values[i] * cos);
                    ys = ys + (_values[i] * sin);
                    phases[i] *= turns[i];
                }

                var ss = phases.Length - cc;
                var determinant = (cc * ss) - (cs * cs);
                var a = ((yc * ss) - (ys * cs)) / determinant;
                var b = ((ys * cc) - (yc * cs)) / determinant;
                if (
                    determinant > 0.01 * phases.Length * phases.Length
                    && ((a * yc) + (b * ys)) / _energy is var share
                    && share > best.Share
                )
                {
                    best = (from + (index * step), share, new Complex(a, b));
                }
            }

            return best;
        }

        /// <summary>
        /// A few ground passes can be fitted by many a sine. So the samples must cover the phases, and the periodogram's
        /// false-alarm probability must be small with those less than a quarter of a cycle apart counted as one.
        /// </summary>
        private bool IsBeyondChance(double frequency, double share)
        {
            var independent = 0;
            var next = 0.0;
            foreach (var time in _times.Where(time => time >= next))
            {
                independent = independent + 1;
                next = time + (0.25 / frequency);
            }

            var falseAlarm = frequency * Span * Math.Pow(Math.Max(0, 1 - share), (independent - 3) / 2.0);
            return falseAlarm < 1e-3
                && _times.DistinctBy(time => (long)(time * frequency * Phases) % Phases).Count() >= Phases - 1;
        }

        private bool HoldsInBothHalves(double frequency, Complex amplitude) =>
            _times
                .Zip(_values)
                .GroupBy(point => point.First < Span / 2)
                .All(half =>
                    half.Sum(point =>
                        Math.Pow(
                            point.Second
                                - (
                                    amplitude * Complex.FromPolarCoordinates(1, -Math.Tau * frequency * point.First)
                                ).Real,
                            2
                        )
                    )
                    < (1 - (Convincing * 0.75)) * half.Sum(point => point.Second * point.Second)
                );
    }
}
