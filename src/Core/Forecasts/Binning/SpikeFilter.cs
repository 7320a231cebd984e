using System.Runtime.CompilerServices;

namespace Sparewatch.Core.Forecasts.Binning;

/// <summary>Replaces a lone spike with the nearer of its neighbours.</summary>
/// <remarks>
/// Each sample is held back until the next arrives. It is a spike if it lies many usual steps from the median of the
/// three. Only spikes are changed, because a running median would make noise look like a trend.
/// </remarks>
internal struct SpikeFilter
{
    // Tuned: how many usual steps make a spike, and over how many samples the usual step is averaged.
    private const double SpikeSteps = 10;
    private const int AveragedSamples = 16;

    /// <summary>A constant signal would decay the usual step into the subnormal numbers, which are slow.</summary>
    private const double MinUsualStep = 1e-200;

    private double _before;
    private double _held;
    private double _heldTime;
    private double _usualStep;
    private long _seen;

    /// <summary>The newest sample, unless it may yet prove a spike.</summary>
    public readonly SeriesBin? Held
    {
        get
        {
            var isTrusted = _seen == 1 || (_seen > 1 && Math.Abs(_held - _before) <= SpikeSteps * _usualStep);
            return isTrusted ? new SeriesBin(_heldTime, _held) : null;
        }
    }

    /// <summary>Swaps a sample for the one before it, cleaned. Returns false when there is none to give.</summary>
    /// <param name="maxFirstStep">
    /// The first sample has no neighbour before it, so it is dropped when the second is further off than this.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Exchange(ref double time, ref double value, double maxFirstStep)
    {
        var next = value;
        var middle = _held;
        _held = next;
        (time, _heldTime) = (_heldTime, time);
        if (_seen < 2)
        {
            var acceptsFirst = _seen == 1 && Math.Abs(next - middle) <= maxFirstStep;
            _seen = acceptsFirst ? 2 : 1;
            value = middle;
            _before = middle;
            _usualStep = Math.Abs(next - middle);
            return acceptsFirst;
        }

        // A lone spike cannot change the least of the three distances.
        var stepToNeighbour = double.MinNative(Math.Abs(middle - _before), Math.Abs(next - middle));
        var step = double.MinNative(Math.Abs(next - _before), stepToNeighbour);

        // The usual step is a plain mean at first, and then an exponential moving average.
        _seen++;
        var gain = _seen < AveragedSamples ? 1.0 / (_seen - 2) : 1.0 / AveragedSamples;
        _usualStep += (step - _usualStep) * gain;
        if (_usualStep < MinUsualStep)
        {
            _usualStep = 0;
        }

        var lowerNeighbour = double.MinNative(_before, next);
        var upperNeighbour = double.MaxNative(_before, next);
        var median = double.MaxNative(lowerNeighbour, double.MinNative(upperNeighbour, middle));
        var isSpike = Math.Abs(middle - median) > SpikeSteps * _usualStep;
        value = isSpike ? median : middle;
        _before = value;
        return true;
    }
}
