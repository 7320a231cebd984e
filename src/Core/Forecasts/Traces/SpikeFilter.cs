using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Forecasts.Traces;

/// <summary>
/// Holds each sample back until the next shows whether it was a lone spike. Only spikes are changed:
/// a running median would make noise look like a trend.
/// </summary>
internal struct SpikeFilter
{
    private const double SpikeSteps = 10;
    private const int Memory = 16;

    private double _before;
    private double _held;
    private double _heldTime;
    private double _usualStep;
    private long _seen;

    /// <summary>The newest sample, unless it may yet prove a spike.</summary>
    public readonly SeriesBin? Held =>
        _seen == 1 || (_seen > 1 && Math.Abs(_held - _before) <= SpikeSteps * _usualStep)
            ? new(_heldTime, _held)
            : null;

    /// <summary>Swaps a sample for the one before it, cleaned. False when there is none to give.</summary>
    /// <param name="wildStep">A first sample has no neighbour before it, and is dropped when the second is further off than this.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Exchange(ref double time, ref double value, double wildStep)
    {
        var next = value;
        var middle = _held;
        (time, _heldTime, _held) = (_heldTime, time, next);
        if (_seen < 2)
        {
            _seen = _seen == 1 && Math.Abs(next - middle) <= wildStep ? 2 : 1;
            value = middle;
            _before = middle;
            _usualStep = Math.Abs(next - middle);
            return _seen == 2;
        }

        // The least of the three distances is one that a lone spike cannot touch.
        var step = double.MinNative(
            Math.Abs(next - _before),
            double.MinNative(Math.Abs(middle - _before), Math.Abs(next - middle))
        );
        _usualStep += (step - _usualStep) * (++_seen < Memory ? 1.0 / (_seen - 2) : 1.0 / Memory);

        // A constant signal would decay it into the subnormal numbers, which are slow.
        _usualStep = _usualStep < 1e-200 ? 0 : _usualStep;
        var median = double.MaxNative(
            double.MinNative(_before, next),
            double.MinNative(double.MaxNative(_before, next), middle)
        );
        value = _before = Math.Abs(middle - median) > SpikeSteps * _usualStep ? median : middle;
        return true;
    }
}
