namespace Sparewatch.Core.Forecasts.Trends;

internal enum ShapeKind
{
    /// <summary>A straight line that began at the onset, with <see cref="Shape.Bend"/> times that slope before it.</summary>
    Knee,

    /// <summary>Time since the onset, to a power: diffusion below 1, fatigue above.</summary>
    Power,

    /// <summary>Wear that feeds itself, or, with a negative bend, that settles.</summary>
    Exponential,

    /// <summary>Ageing that slows but never stops, or, with a negative bend, that runs away in a finite time as a crack does.</summary>
    Logarithm,
}

/// <summary>One way for wear to grow. Time is 0 at the window's start and 1 at its end; the scale of the result is arbitrary.</summary>
internal readonly record struct Shape(ShapeKind Kind, double Bend, double Onset = 0)
{
    public static Shape Line { get; } = new(ShapeKind.Knee, 0);

    public double At(double time) =>
        Kind switch
        {
            ShapeKind.Knee => (time - Onset) * (time < Onset ? Bend : 1),
            ShapeKind.Power => time <= Onset ? 0
            : Bend == 2 ? (time - Onset) * (time - Onset)
            : Math.Pow(time - Onset, Bend),
            ShapeKind.Exponential => (Math.Exp(Bend * time) - 1) / Bend,
            _ => Math.Log(1 + (Bend * time)) / Bend,
        };

    /// <summary>The inverse of <see cref="At"/> after the onset; infinite for a height that the shape never reaches.</summary>
    public double TimeOf(double height) =>
        Kind switch
        {
            ShapeKind.Knee => Onset + height,
            ShapeKind.Power => Onset + Math.Pow(height, 1 / Bend),
            ShapeKind.Exponential => Bend * height <= -1
                ? double.PositiveInfinity
                : Math.Log(1 + (Bend * height)) / Bend,
            _ => (Math.Exp(Bend * height) - 1) / Bend,
        };

    /// <summary>The shapes to try on points at these times, each with its prior weight; only the ratios of the weights matter between shapes.</summary>
    public static List<(Shape Shape, double Prior)> Candidates(ReadOnlySpan<double> times)
    {
        List<(Shape, double)> shapes = new(128) { (Line, 0.35) };
        Add(ShapeKind.Power, 0.2, [0.35, 0.5, 0.65, 0.8]);
        Add(ShapeKind.Power, 0.03, [1.25, 1.5, 2, 3]);
        Add(ShapeKind.Exponential, 0.15, [0.4, 0.7, 1, 1.4, 1.9, 2.5, 3.3, 4.5, 6.5]);
        Add(ShapeKind.Exponential, 0.02, [-0.7, -1.4, -2.5, -4, -7, -12]);
        Add(ShapeKind.Logarithm, 0.05, [0.5, 1, 2, 5, 15]);
        Add(ShapeKind.Logarithm, 0.1, [-0.35, -0.45, -0.55, -0.65, -0.75, -0.85, -0.92]);

        // A change of pace needs three points after it; early ones matter less, and get half as many tries.
        for (var i = times.Length - 4; i > 0; i -= times.Length - i > 12 ? 2 : 1)
        {
            var share = (times.Length - i > 12 ? 2.0 : 1.0) / times.Length;
            shapes.Add((new(ShapeKind.Knee, 0, times[i]), 0.2 * share));
            shapes.Add((new(ShapeKind.Knee, 0.15, times[i]), 0.075 * share));
            shapes.Add((new(ShapeKind.Knee, 0.4, times[i]), 0.1 * share));
            shapes.Add((new(ShapeKind.Knee, 2.5, times[i]), 0.1 * share));
            shapes.Add((new(ShapeKind.Power, 2, times[i]), 0.05 * share));
        }

        return shapes;

        void Add(ShapeKind kind, double prior, ReadOnlySpan<double> bends)
        {
            foreach (var bend in bends)
            {
                shapes.Add((new(kind, bend), prior / bends.Length));
            }
        }
    }
}
