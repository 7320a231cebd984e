using Sparewatch.Core.Models;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>Turns a true value into a reading, with orbital swing, noise, spikes and quantisation.</summary>
/// <remarks>
/// Part of the noise is an Ornstein-Uhlenbeck process that wanders for hours, so that it does not average out as white
/// noise would.
/// </remarks>
internal sealed class Sensor(Signal signal, Envelope envelope, RandomStream random)
{
    /// <summary>The share of the noise's variance that wanders. It is chosen, not measured.</summary>
    private const double WanderingShare = 0.2;

    /// <summary>A spike is at least this many times the way to a critical limit, since that kind could page.</summary>
    private const double MinSpikeFactor = 1.2;

    /// <summary>On a channel with no limits, this many standard deviations of the noise stand for that way.</summary>
    private const double SpikeDeviations = 10;

    /// <summary>A quantised value keeps about this many decimals more than its step needs.</summary>
    private const int GuardDecimals = 6;

    /// <summary><see cref="Math.Round(double, int)"/> takes no more.</summary>
    private const int MaxDecimals = 15;

    /// <summary>The correlation time of the wandering noise. It is chosen, not measured.</summary>
    private static readonly TimeSpan WanderingTime = TimeSpan.FromHours(3);

    private readonly double _spikeScale = SpikeScaleOf(signal, envelope);
    private double _wander = random.Gaussian();

    /// <param name="warmth">The orbit's warmth, from about -1 to 1.</param>
    /// <param name="interval">The time from one reading to the next.</param>
    public double Read(double trueValue, double warmth, TimeSpan interval)
    {
        var correlation = Math.Exp(-(interval / WanderingTime));
        _wander = (correlation * _wander) + (Math.Sqrt(1 - (correlation * correlation)) * random.Gaussian());
        var noise = (Math.Sqrt(WanderingShare) * _wander) + (Math.Sqrt(1 - WanderingShare) * random.Gaussian());
        var value = trueValue + (signal.Swing * warmth) + (signal.Noise * noise);
        if (random.Chance(signal.Spikes))
        {
            var isUpward = random.Chance(0.5);
            var size = _spikeScale * (MinSpikeFactor + random.NextDouble());
            value += isUpward ? size : -size;
        }

        return signal.Resolution > 0 ? Quantise(value) : value;
    }

    private static double SpikeScaleOf(Signal signal, Envelope envelope)
    {
        if ((envelope.High ?? envelope.Low) is { } limits)
        {
            return Math.Abs(limits.FullWearValue(envelope.Nominal) - envelope.Nominal);
        }

        return Math.Max(SpikeDeviations * signal.Noise, 1);
    }

    private double Quantise(double value)
    {
        var quantised = Math.Round(value / signal.Resolution) * signal.Resolution;

        // The second rounding makes 811 steps of 0.01 print as 8.11. Adding zero turns -0 into 0.
        var decimals = Math.Clamp(GuardDecimals - (int)Math.Log10(signal.Resolution), 0, MaxDecimals);
        return Math.Round(quantised, decimals) + 0.0;
    }
}
