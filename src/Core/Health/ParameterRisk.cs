using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>How near a parameter's expected value is to its critical limits.</summary>
internal static class ParameterRisk
{
    /// <summary>Unheard for a whole horizon, a value is taken to have wandered by this share of the way to its limit, as one sigma.</summary>
    private const double WanderInHorizon = 0.25;

    /// <summary>The chance that the true value is out of limits, given how uncertain the estimate has become by then.</summary>
    /// <param name="stretch">A factor on the deviation from nominal.</param>
    public static double Outside(ParameterMonitor parameter, AssetModel model, DateTime now, double stretch = 1)
    {
        var envelope = parameter.Envelope;
        if (!envelope.HasLimits || parameter.Health == HealthState.Unknown || parameter.Expected is not { } expected)
        {
            return 0;
        }

        var estimate = parameter.Reading.Estimate;
        var wander = WanderInHorizon * parameter.Room * Math.Sqrt(Math.Max(0, (now - estimate.At) / model.Horizon));
        var spread = double.Hypot(Math.Max(estimate.Uncertainty(), LimitEvaluator.MinScatter * parameter.Room), wander);
        var mean = envelope.Nominal + ((expected - envelope.Nominal) * stretch);
        return LimitRisk.Outside(mean, spread, envelope.Low?.Critical, envelope.High?.Critical);
    }

    /// <summary>The expected value's share of the way from nominal to the critical limit on its side, before and after a neighbour's stress.</summary>
    public static (double Plain, double Stressed) Wear(
        ParameterMonitor parameter,
        AssetModel model,
        int stressSteps,
        HealthState blockState
    )
    {
        var envelope = parameter.Envelope;
        var deviation = parameter.Expected - envelope.Nominal ?? 0;
        if ((deviation < 0 ? envelope.Low : envelope.High) is not { } limits)
        {
            return (0, 0);
        }

        var critical = limits.Critical - envelope.Nominal;
        var shifted = Coupling.Shift(
            deviation,
            limits.Dangerous - envelope.Nominal,
            critical,
            blockState,
            stressSteps,
            model.Coupling
        );
        return (deviation / critical, shifted / critical);
    }
}
