using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Computes how near a parameter's expected value is to its critical limits.</summary>
internal static class ParameterRisk
{
    /// <summary>
    /// During a gap, a value is assumed to follow a random walk. After one horizon, the walk's standard deviation is
    /// this share of the way to the limit.
    /// </summary>
    private const double RandomWalkSharePerHorizon = 0.25;

    /// <summary>
    /// Returns the probability that the true value is outside its critical limits, given how uncertain the expected
    /// value is by now.
    /// </summary>
    /// <param name="deviationFactor">A factor on the deviation from nominal.</param>
    public static double Outside(ParameterMonitor parameter, AssetModel model, DateTime now, double deviationFactor = 1)
    {
        var envelope = parameter.Envelope;
        if (!envelope.HasLimits || parameter.Health == HealthState.Unknown || parameter.Expected is not { } expected)
        {
            return 0;
        }

        var filter = parameter.Reading.Filter;
        var horizonsUnheard = Math.Max(0, parameter.Block.ExposureSince(filter.At, now) / model.Horizon);
        var walk = RandomWalkSharePerHorizon * parameter.CriticalDistance * Math.Sqrt(horizonsUnheard);
        var uncertainty = Math.Max(filter.Uncertainty(), LimitEvaluator.MinScatterShare * parameter.CriticalDistance);
        var spread = double.Hypot(uncertainty, walk);
        var mean = envelope.Nominal + ((expected - envelope.Nominal) * deviationFactor);
        return LimitRisk.Outside(mean, spread, envelope.Low?.Critical, envelope.High?.Critical);
    }

    /// <summary>
    /// Returns the expected value's share of the way from nominal to the critical limit on its side, without and with
    /// the stress from upstream.
    /// </summary>
    public static (double Plain, double Stressed) Wear(
        ParameterMonitor parameter,
        AssetModel model,
        int stressSteps,
        HealthState blockState
    )
    {
        var envelope = parameter.Envelope;
        var deviation = (parameter.Expected - envelope.Nominal) ?? 0;
        var limits = deviation < 0 ? envelope.Low : envelope.High;
        if (limits?.Critical is not { } criticalLimit)
        {
            return (0, 0);
        }

        var critical = criticalLimit - envelope.Nominal;
        var dangerous = limits.Dangerous - envelope.Nominal;
        var shifted = Coupling.Shift(deviation, dangerous, critical, blockState, stressSteps, model.Coupling);
        return (deviation / critical, shifted / critical);
    }
}
