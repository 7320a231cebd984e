using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>
/// Sunlight and shadow, as a body with thermal inertia feels them: a shark's fin, not a sine.
/// The shadow lengthens and shortens as the orbit's plane turns.
/// </summary>
internal sealed class Orbit(OrbitPlan plan, RandomStream dice)
{
    private const double LagInOrbits = 0.15;
    private const double OrbitsInSeason = 900;
    private const double SeasonalChange = 0.2;

    private readonly double _firstOrbit = dice.NextDouble() * OrbitsInSeason;

    /// <returns>A warmth that averages 0 over an orbit and spans about -1 to 1.</returns>
    public (bool Sunlit, double Warmth) At(TimeSpan elapsed)
    {
        var orbits = _firstOrbit + (elapsed / plan.Period);
        var phase = orbits % 1;
        var shadow = plan.Eclipse * (1 + (SeasonalChange * Math.Sin(Math.Tau * Math.Floor(orbits) / OrbitsInSeason)));
        var light = 1 - shadow;

        // The periodic answer of a first-order lag to a square wave between 0 and 1.
        var atDusk = (1 - Math.Exp(-light / LagInOrbits)) / (1 - Math.Exp(-1 / LagInOrbits));
        var atDawn = atDusk * Math.Exp(-shadow / LagInOrbits);
        var heat =
            phase < light
                ? 1 - ((1 - atDawn) * Math.Exp(-phase / LagInOrbits))
                : atDusk * Math.Exp((light - phase) / LagInOrbits);
        return (phase < light, 2 * (heat - light));
    }
}
