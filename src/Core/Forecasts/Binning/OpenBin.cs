using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Forecasts.Binning;

/// <summary>The running sums of the samples that will become the next <see cref="SeriesBin"/>.</summary>
/// <remarks>Times are summed from the bin's start and values from its first, which keeps the sums precise.</remarks>
internal struct OpenBin(double start, double end, double first)
{
    /// <summary>The size of the table of sines and cosines. A power of two lets a mask find the phase.</summary>
    private const int Phases = 64;

    private static readonly (double Sin, double Cos)[] SinCosByPhase =
    [
        .. Enumerable.Range(0, Phases).Select(phase => Math.SinCos(Math.Tau * (phase + 0.5) / Phases)),
    ];

    private double _count;
    private double _times;
    private double _values;
    private double _squares;
    private double _cos;
    private double _sin;

    public readonly bool IsEmpty => _count == 0;

    public readonly bool Covers(double time) => time >= start && time < end;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double time, double value, double frequency)
    {
        var offset = value - first;
        _count++;
        _times += time - start;
        _values += offset;
        _squares += offset * offset;
        if (frequency > 0)
        {
            var (sin, cos) = SinCosByPhase[(long)(time * frequency * Phases) & (Phases - 1)];
            _cos += cos;
            _sin += sin;
        }
    }

    public readonly SeriesBin ToPoint()
    {
        var share = 1 / _count;
        var mean = _values * share;
        var spread = Math.Sqrt(Math.Max(0, (_squares * share) - (mean * mean)));
        return new SeriesBin(
            start + (_times * share),
            first + mean,
            (float)_count,
            (float)spread,
            (float)(_cos * share),
            (float)(_sin * share)
        );
    }
}
