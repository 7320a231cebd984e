using MathNet.Numerics;
using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Lifetime;

/// <summary>
/// Ziniakov's picture of a unit with no telemetry: its reliability falls exponentially, and its parameter has drifted just so far
/// that the chance of lying outside the critical limits equals the chance of having failed.
/// </summary>
internal sealed class AgeingLaw
{
    private readonly double _initialReliability;
    private readonly double _mtbfHours;

    public AgeingLaw(Block block, TimeSpan mtbf)
    {
        if (block.InitialReliability is <= 0 or >= 1)
        {
            throw new BadInputException(
                $"the block '{block.Id}' needs an initial_reliability above 0 and below 1 to be aged, since that sets the spread of its parameter"
            );
        }

        _initialReliability = block.InitialReliability;
        _mtbfHours = mtbf.TotalHours;
        Critical = block.Ageing.Critical;
        Spread = Critical / (Constants.Sqrt2 * SpecialFunctions.ErfcInv(1 - _initialReliability));
        Dangerous = Resolve(block.Ageing.Dangerous, "dangerous", block) ?? Limits.DangerousShare * Critical;
        Switch = Resolve(block.Ageing.Switch, "switch", block) ?? Critical;
    }

    public double Spread { get; }

    public double Dangerous { get; }

    public double Switch { get; }

    public double Critical { get; }

    /// <summary>The least value at which a condition holds that, once true, stays true.</summary>
    public static double First(double low, double high, Func<double, bool> holds)
    {
        if (holds(low))
        {
            return low;
        }

        for (var halving = 0; halving < 52; halving++)
        {
            var middle = (low + high) / 2;
            (low, high) = holds(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }

    public double FailureProbability(double deviation) => LimitRisk.Outside(deviation, Spread, -Critical, Critical);

    public double DeviationAt(double ageHours)
    {
        var failure = StandbyFormulas.UnitLoss(_initialReliability, ageHours / _mtbfHours);

        if (ageHours <= 0)
        {
            return 0;
        }

        return First(0, Critical + (10 * Spread), deviation => FailureProbability(deviation) >= failure);
    }

    public double AgeAt(double deviation) =>
        Math.Max(0, _mtbfHours * Math.Log(_initialReliability / (1 - FailureProbability(deviation))));

    private double? Resolve(AgeingLimit? limit, string name, Block block)
    {
        var deviation = limit?.Age is { } age ? DeviationAt(age.TotalHours) : limit?.Deviation;

        if (deviation > Critical)
        {
            throw new BadInputException(
                $"the block '{block.Id}' reaches its critical limit, {DisplayText.Number(Critical)}, at an age of {DisplayText.Number(AgeAt(Critical))} h, "
                    + $"which is before its {name} limit"
            );
        }

        return deviation;
    }
}
