using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>Simulates sunlight and shadow, and the temperature swing that they cause.</summary>
/// <remarks>
/// A body has thermal inertia, so its warmth follows the light as a first-order lag: a sawtooth with curved sides, and
/// not a sine. The shadow lengthens and shortens over a season, as the orbit's plane turns.
/// </remarks>
internal sealed class Orbit(OrbitPlan plan, RandomStream random)
{
    // These three values are chosen to be plausible for a low orbit, and are not measured.

    /// <summary>The time constant of the lag.</summary>
    private const double LagInOrbits = 0.15;

    private const double OrbitsInSeason = 900;

    /// <summary>The share by which the shadow's length departs from its mean, at most.</summary>
    private const double SeasonalShare = 0.2;

    private readonly double _firstOrbit = random.NextDouble() * OrbitsInSeason;

    /// <returns>A warmth that averages 0 over an orbit and spans about -1 to 1.</returns>
    public (bool IsSunlit, double Warmth) At(TimeSpan elapsed)
    {
        var orbits = _firstOrbit + (elapsed / plan.Period);
        var phase = orbits % 1;
        var season = Math.Sin(Math.Tau * Math.Floor(orbits) / OrbitsInSeason);
        var shadow = plan.Eclipse * (1 + (SeasonalShare * season));
        var light = 1 - shadow;

        // This is the periodic response of a first-order lag to a square wave between 0 and 1.
        var atDusk = (1 - Math.Exp(-light / LagInOrbits)) / (1 - Math.Exp(-1 / LagInOrbits));
        var atDawn = atDusk * Math.Exp(-shadow / LagInOrbits);
        var isSunlit = phase < light;
        var heat = isSunlit
            ? 1 - ((1 - atDawn) * Math.Exp(-phase / LagInOrbits))
            : atDusk * Math.Exp((light - phase) / LagInOrbits);
        return (isSunlit, 2 * (heat - light));
    }
}
