namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>The families of curves that wear can follow.</summary>
internal enum ShapeKind
{
    /// <summary>A straight line from the onset, with <see cref="Shape.Bend"/> times its slope before that.</summary>
    Knee,

    /// <summary>Time since the onset, to a power: diffusion below 1, fatigue above.</summary>
    Power,

    /// <summary>Wear that feeds itself, or, with a negative bend, that settles.</summary>
    Exponential,

    /// <summary>Ageing that slows but never stops. With a negative bend, it runs away as a crack does.</summary>
    Logarithm,
}

/// <summary>One curve that wear can follow.</summary>
/// <remarks>Time is 0 at the window's start and 1 at its end. The scale of the height is arbitrary.</remarks>
internal readonly record struct Shape(ShapeKind Kind, double Bend, double Onset = 0)
{
    public static Shape Line { get; } = new(ShapeKind.Knee, Bend: 0);

    public double At(double time) =>
        Kind switch
        {
            ShapeKind.Knee => (time - Onset) * (time < Onset ? Bend : 1),
            ShapeKind.Power when time <= Onset => 0,
            // Squares are the commonest power, and a product is much quicker than Math.Pow.
            ShapeKind.Power when Bend == 2 => (time - Onset) * (time - Onset),
            ShapeKind.Power => Math.Pow(time - Onset, Bend),
            ShapeKind.Exponential => (Math.Exp(Bend * time) - 1) / Bend,
            _ => Math.Log(1 + (Bend * time)) / Bend,
        };

    /// <summary>The inverse of <see cref="At"/> after the onset; infinite for a height that is never reached.</summary>
    public double TimeOf(double height) =>
        Kind switch
        {
            ShapeKind.Knee => Onset + height,
            ShapeKind.Power => Onset + Math.Pow(height, 1 / Bend),
            ShapeKind.Exponential when Bend * height <= -1 => double.PositiveInfinity,
            ShapeKind.Exponential => Math.Log(1 + (Bend * height)) / Bend,
            _ => (Math.Exp(Bend * height) - 1) / Bend,
        };
}
