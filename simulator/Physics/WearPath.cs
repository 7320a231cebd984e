using MathNet.Numerics.Distributions;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>
/// The damage of one unit against its age: 0 when new and 1 at the critical limit. The shape is run on a gamma-process clock,
/// so wear comes in fits and starts. The whole path is drawn at once, which is how the truth is known in advance.
/// </summary>
internal sealed class WearPath
{
    private const int Stretches = 40;
    private const double Growth = 3;
    private const double KneeAt = 0.7;
    private const double DamageAtKnee = 0.25;

    /// <summary>A ruined unit's reading levels off; it does not run to infinity.</summary>
    private const double MaxDamage = 1.6;

    private readonly double[] _clock = new double[Stretches + 1];
    private readonly Wear _wear;
    private readonly TimeSpan _life;

    public WearPath(Wear wear, RandomStream dice)
    {
        (_wear, _life) = (wear, dice.Around(wear.Life, wear.Scatter));
        var shape = 1 / (wear.Roughness * wear.Roughness);
        for (var stretch = 1; stretch <= Stretches; stretch++)
        {
            _clock[stretch] = _clock[stretch - 1] + (double.IsFinite(shape) ? Gamma.Sample(dice, shape, shape) : 1);
        }
    }

    /// <summary>The age after which the damage grows no more.</summary>
    public TimeSpan Settled => _wear.Onset + (_life * MaxDamage);

    public double DamageAt(TimeSpan age)
    {
        var used = Progress(Math.Clamp((age - _wear.Onset) / _life, 0, MaxDamage));
        return Math.Min(
            MaxDamage,
            _wear.Shape switch
            {
                WearShape.Accelerating => (Math.Exp(Growth * used) - 1) / (Math.Exp(Growth) - 1),
                WearShape.Knee when used < KneeAt => DamageAtKnee * used / KneeAt,
                WearShape.Knee => 1 - ((1 - DamageAtKnee) * (1 - used) / (1 - KneeAt)),
                _ => used,
            }
        );
    }

    private double Progress(double shareOfLife)
    {
        if (shareOfLife >= 1)
        {
            return shareOfLife;
        }

        var stretch = (int)(shareOfLife * Stretches);
        return double.Lerp(_clock[stretch], _clock[stretch + 1], (shareOfLife * Stretches) - stretch)
            / _clock[Stretches];
    }
}
