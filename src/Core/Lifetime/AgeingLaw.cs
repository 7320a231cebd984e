using MathNet.Numerics;
using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Lifetime;

/// <summary>Relates the age of a unit with no telemetry to the deviation of its imaginary parameter.</summary>
/// <remarks>
/// This is Ziniakov's model. The unit's reliability falls exponentially with age. Its parameter is normally
/// distributed, and has drifted just so far that the chance of lying outside the critical limits equals the chance of
/// having failed.
/// </remarks>
internal sealed class AgeingLaw
{
    /// <summary>A double has this many bits of fraction, so further halvings would change nothing.</summary>
    private const int Halvings = 52;

    /// <summary>This many spreads past the critical limit, failure is certain to within rounding.</summary>
    private const double MaxSpreadsPastLimit = 10;

    private readonly double _initialReliability;
    private readonly double _mtbfHours;

    public AgeingLaw(Block block, TimeSpan mtbf)
    {
        if (block.InitialReliability is <= 0 or >= 1)
        {
            throw new BadInputException(
                $"the block '{block.Id}' needs an initial_reliability above 0 and below 1 to be aged, "
                    + "since that sets the spread of its parameter"
            );
        }

        _initialReliability = block.InitialReliability;
        _mtbfHours = mtbf.TotalHours;
        Critical = block.Ageing.Critical;
        Spread = Critical / (Constants.Sqrt2 * SpecialFunctions.ErfcInv(1 - _initialReliability));
        Dangerous = DeviationOf(block.Ageing.Dangerous, "dangerous", block) ?? Limits.DangerousShare * Critical;
        Switch = DeviationOf(block.Ageing.Switch, "switch", block) ?? Critical;
    }

    /// <summary>The standard deviation that puts a new unit outside the limits as often as one fails.</summary>
    public double Spread { get; }

    public double Dangerous { get; }

    public double Switch { get; }

    public double Critical { get; }

    /// <summary>Finds by bisection the least value at which a condition holds. Once true, it must stay true.</summary>
    public static double FindFirst(double low, double high, Func<double, bool> holds)
    {
        if (holds(low))
        {
            return low;
        }

        for (var halving = 0; halving < Halvings; halving++)
        {
            var middle = (low + high) / 2;
            if (holds(middle))
            {
                high = middle;
            }
            else
            {
                low = middle;
            }
        }

        return high;
    }

    public double FailureProbability(double deviation) => LimitRisk.Outside(deviation, Spread, -Critical, Critical);

    public double DeviationAt(double ageHours)
    {
        if (ageHours <= 0)
        {
            return 0;
        }

        var failure = StandbyFormulas.UnitLoss(_initialReliability, ageHours / _mtbfHours);
        var maxDeviation = Critical + (MaxSpreadsPastLimit * Spread);
        return FindFirst(0, maxDeviation, deviation => FailureProbability(deviation) >= failure);
    }

    public double AgeAt(double deviation) =>
        Math.Max(0, _mtbfHours * Math.Log(_initialReliability / (1 - FailureProbability(deviation))));

    private double? DeviationOf(AgeingLimit? limit, string name, Block block)
    {
        var deviation = limit?.Age is { } age ? DeviationAt(age.TotalHours) : limit?.Deviation;

        if (deviation > Critical)
        {
            throw new BadInputException(
                $"the block '{block.Id}' reaches its critical limit, {DisplayText.Number(Critical)}, "
                    + $"at an age of {DisplayText.Number(AgeAt(Critical))} h, which is before its {name} limit"
            );
        }

        return deviation;
    }
}
