using MathNet.Numerics.Distributions;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>The damage of one unit as a function of its age: 0 when it is new, and 1 at the critical limit.</summary>
/// <remarks>
/// The wear's shape is run on the clock of a gamma process, so that wear comes in fits and starts. The whole path is
/// drawn at once, which is how the truth is known in advance.
/// </remarks>
internal sealed class WearPath
{
    /// <summary>The life is cut into this many stretches, each with its own pace of wear.</summary>
    private const int Stretches = 40;

    /// <summary>Accelerating wear speeds up by e to this power over the life. It is chosen, not measured.</summary>
    private const double GrowthExponent = 3;

    // The knee comes at this share of the life, with this much damage. Both are chosen, not measured.
    private const double KneeShareOfLife = 0.7;
    private const double DamageAtKnee = 0.25;

    /// <summary>A ruined unit's reading levels off; it does not run to infinity.</summary>
    private const double MaxDamage = 1.6;

    /// <summary>The gamma process at the end of each stretch.</summary>
    private readonly double[] _clock = new double[Stretches + 1];
    private readonly Wear _wear;
    private readonly TimeSpan _life;

    public WearPath(Wear wear, RandomStream random)
    {
        _wear = wear;
        _life = random.Around(wear.Life, wear.Scatter);

        // Each pace has a mean of 1, and the roughness is its coefficient of variation.
        // With no roughness, the shape is infinite and every pace is 1.
        var shape = 1 / (wear.Roughness * wear.Roughness);
        for (var stretch = 1; stretch <= Stretches; stretch++)
        {
            var pace = double.IsFinite(shape) ? Gamma.Sample(random, shape, rate: shape) : 1;
            _clock[stretch] = _clock[stretch - 1] + pace;
        }
    }

    /// <summary>The age after which the damage grows no more.</summary>
    public TimeSpan SettledAge => _wear.Onset + (_life * MaxDamage);

    public double DamageAt(TimeSpan age)
    {
        var shareOfLife = Math.Clamp((age - _wear.Onset) / _life, 0, MaxDamage);
        var used = Progress(shareOfLife);
        var damage = _wear.Shape switch
        {
            WearShape.Accelerating => (Math.Exp(GrowthExponent * used) - 1) / (Math.Exp(GrowthExponent) - 1),
            WearShape.Knee when used < KneeShareOfLife => DamageAtKnee * used / KneeShareOfLife,
            WearShape.Knee => 1 - ((1 - DamageAtKnee) * (1 - used) / (1 - KneeShareOfLife)),
            _ => used,
        };
        return Math.Min(MaxDamage, damage);
    }

    /// <summary>Reads the gamma process, scaled so that it reaches 1 exactly at the end of the life.</summary>
    private double Progress(double shareOfLife)
    {
        if (shareOfLife >= 1)
        {
            return shareOfLife;
        }

        var position = shareOfLife * Stretches;
        var stretch = (int)position;
        return double.Lerp(_clock[stretch], _clock[stretch + 1], position - stretch) / _clock[Stretches];
    }
}
