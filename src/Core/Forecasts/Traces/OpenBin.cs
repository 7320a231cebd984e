using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Forecasts.Traces;

/// <summary>The running sums of the samples that will become the next <see cref="SeriesBin"/>.</summary>
internal struct OpenBin(double start, double end, double first)
{
    private const int Phases = 64;

    private static readonly (double Sin, double Cos)[] Circle =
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
        var step = value - first;
        _count++;
        _times += time - start;
        _values += step;
        _squares += step * step;
        if (frequency > 0)
        {
            var (sin, cos) = Circle[(long)(time * frequency * Phases) & (Phases - 1)];
            _cos += cos;
            _sin += sin;
        }
    }

    public readonly SeriesBin ToPoint()
    {
        var share = 1 / _count;
        var mean = _values * share;
        var spread = Math.Sqrt(Math.Max(0, (_squares * share) - (mean * mean)));
        return new(
            start + (_times * share),
            first + mean,
            (float)_count,
            (float)spread,
            (float)(_cos * share),
            (float)(_sin * share)
        );
    }
}
