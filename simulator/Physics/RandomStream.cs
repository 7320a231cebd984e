using MathNet.Numerics.Distributions;

namespace Sparewatch.Simulator.Physics;

/// <summary>A stream of random numbers that is named by a seed and a purpose.</summary>
/// <remarks>
/// Each sensor, unit and failure source has its own stream, so adding an asset or making a switch changes nothing else.
/// The generator is SplitMix64, because <see cref="Random"/>'s own sequence may change between runtimes.
/// </remarks>
internal sealed class RandomStream : Random
{
    /// <summary>This is about a thousand years, which keeps a long tail inside the calendar.</summary>
    private const double MaxMilliseconds = 3.2e13;

    private ulong _state;

    public RandomStream(int seed, string purpose)
        : base(0)
    {
        _state = (ulong)seed;
        foreach (var letter in purpose)
        {
            _state = NextBits() ^ letter;
        }
    }

    public bool Chance(double probability) => Sample() < probability;

    public double Gaussian() => Normal.Sample(this, mean: 0, stddev: 1);

    /// <summary>A log-normal duration, in whole milliseconds and at least one.</summary>
    public TimeSpan Around(TimeSpan median, double scatter) =>
        RoundedDuration(median.TotalMilliseconds * Math.Exp(scatter * Gaussian()));

    /// <summary>The wait for the next event of a Poisson flow.</summary>
    public TimeSpan Wait(TimeSpan mean) => RoundedDuration(-mean.TotalMilliseconds * Math.Log(1 - Sample()));

    /// <summary>A duration from zero to the maximum, in whole milliseconds.</summary>
    public TimeSpan UpTo(TimeSpan max) => TimeSpan.FromMilliseconds((long)(max.TotalMilliseconds * Sample()));

    public override double NextDouble() => Sample();

    /// <summary>The top 53 bits fill a double's mantissa, which gives a uniform value from 0 up to 1.</summary>
    protected override double Sample() => (NextBits() >> 11) / (double)(1UL << 53);

    private static TimeSpan RoundedDuration(double milliseconds) =>
        TimeSpan.FromMilliseconds((long)Math.Clamp(Math.Round(milliseconds), 1, MaxMilliseconds));

    /// <summary>One step of SplitMix64, with its published constants.</summary>
    private ulong NextBits()
    {
        _state += 0x9E3779B97F4A7C15;
        var bits = _state;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
