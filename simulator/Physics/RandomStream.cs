using MathNet.Numerics.Distributions;

namespace Sparewatch.Simulator.Physics;

/// <summary>
/// A SplitMix64 stream named by a seed and a purpose. Each sensor, unit and failure source has its own,
/// so adding an asset or making a switch changes nothing else. <see cref="Random"/>'s own sequence may change between runtimes.
/// </summary>
internal sealed class RandomStream : Random
{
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

    public double Gaussian() => Normal.Sample(this, 0, 1);

    /// <summary>A log-normal duration, in whole milliseconds and at least one.</summary>
    public TimeSpan Around(TimeSpan median, double scatter) =>
        Whole(median.TotalMilliseconds * Math.Exp(scatter * Gaussian()));

    /// <summary>The wait for the next event of a Poisson flow.</summary>
    public TimeSpan Wait(TimeSpan mean) => Whole(-mean.TotalMilliseconds * Math.Log(1 - Sample()));

    /// <summary>A duration from zero to the longest, in whole milliseconds.</summary>
    public TimeSpan UpTo(TimeSpan longest) => TimeSpan.FromMilliseconds((long)(longest.TotalMilliseconds * Sample()));

    public override double NextDouble() => Sample();

    protected override double Sample() => (NextBits() >> 11) / (double)(1UL << 53);

    // The cap of a thousand years keeps a long tail inside the calendar.
    private static TimeSpan Whole(double milliseconds) =>
        TimeSpan.FromMilliseconds((long)Math.Clamp(Math.Round(milliseconds), 1, 3.2e13));

    private ulong NextBits()
    {
        var bits = _state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }
}
