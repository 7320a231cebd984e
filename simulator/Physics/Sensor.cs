using Sparewatch.Core.Models;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>Turns a true value into a reading. Part of the noise wanders for hours, so that it does not average out as white noise would.</summary>
internal sealed class Sensor(Signal signal, Envelope envelope, RandomStream dice)
{
    private const double WanderingShare = 0.2;
    private const int MaxDecimals = 15;

    private static readonly TimeSpan WanderingTime = TimeSpan.FromHours(3);

    // A spike is large enough to pass a critical limit, since that is the kind that pages someone.
    private readonly double _spike = (envelope.High ?? envelope.Low) is { } limits
        ? Math.Abs(limits.Critical - envelope.Nominal)
        : Math.Max(10 * signal.Noise, 1);

    private double _wander = dice.Gaussian();

    public double Read(double truth, double warmth, TimeSpan interval)
    {
        var memory = Math.Exp(-(interval / WanderingTime));
        _wander = (memory * _wander) + (Math.Sqrt(1 - (memory * memory)) * dice.Gaussian());
        var noise = (Math.Sqrt(WanderingShare) * _wander) + (Math.Sqrt(1 - WanderingShare) * dice.Gaussian());
        var value = truth + (signal.Swing * warmth) + (signal.Noise * noise);
        if (dice.Chance(signal.Spikes))
        {
            value += (dice.Chance(0.5) ? _spike : -_spike) * (1.2 + dice.NextDouble());
        }

        return signal.Resolution > 0 ? Quantise(value) : value;
    }

    /// <summary>Rounds twice, so that 811 steps of 0.01 print as 8.11; adding zero turns -0 into 0.</summary>
    private double Quantise(double value) =>
        Math.Round(
            Math.Round(value / signal.Resolution) * signal.Resolution,
            Math.Clamp(6 - (int)Math.Log10(signal.Resolution), 0, MaxDecimals)
        ) + 0.0;
}
