using MathNet.Numerics.Distributions;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;
using static Sparewatch.Core.Tests.Forecasts.WatchedUnit;

namespace Sparewatch.Core.Tests.Forecasts;

/// <summary>Made-up earlier units, with lives of about 100 days.</summary>
internal static class Fleets
{
    public static AssetModel Turbines { get; } =
        ModelOf([.. "abcd".Select(name => new Parameter { Channel = name.ToString() })]);

    public static double Life(int unit) => 100 * Math.Exp(Normal.Sample(new Random(unit * 7919), 0, 0.2));

    /// <summary>Wear that slows and then runs away, which no unit's own first half can foretell.</summary>
    public static List<(double Day, double Value)> Bathtub(double life, double share, int seed) =>
        Series(day => (0.4 * Math.Sqrt(day / life)) + (0.6 * Math.Pow(day / life, 6)), share * life, 0.5, 0.004, seed);

    /// <summary>Channels with no limits: two that wear, one of noise and one constant.</summary>
    public static UnitRecord Turbine(double life, double share, int seed, double gain = 1, double oddity = 0)
    {
        double Wear(double day) => Math.Exp((day - life) / 25);
        return Record(
            Series(day => 500 + Wear(day), share * life, 1, 0.05, seed)
                .Select(sample => (sample.Day, gain * sample.Value)),
            Series(day => 20 - (8 * Wear(day)), share * life, 1, 0.5, seed + 1000),
            Series(day => oddity * day, share * life, 1, 1, seed + 2000),
            Series(_ => 3, share * life, 1)
        );
    }
}
