namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Lists the shapes that a trend may have, each with its prior weight.</summary>
/// <remarks>The bends and weights are tuned on measured and simulated wear; see docs/methods/forecasts.md.</remarks>
internal static class ShapePriors
{
    /// <summary>This is room for the shapes of most windows.</summary>
    private const int UsualShapeCount = 128;

    private const double LinePrior = 0.35;

    /// <summary>A change of rate needs this many points after it to show.</summary>
    private const int MinPointsAfterOnset = 3;

    /// <summary>Each of this many latest points may be an onset. Earlier ones matter less, so half are tried.</summary>
    private const int DenseOnsetPoints = 12;

    /// <summary>Shapes that span the whole window. A family's prior is shared evenly among its bends.</summary>
    private static readonly Family[] Families =
    [
        new(ShapeKind.Power, Prior: 0.2, Bends: [0.35, 0.5, 0.65, 0.8]),
        new(ShapeKind.Power, Prior: 0.03, Bends: [1.25, 1.5, 2, 3]),
        new(ShapeKind.Exponential, Prior: 0.15, Bends: [0.4, 0.7, 1, 1.4, 1.9, 2.5, 3.3, 4.5, 6.5]),
        new(ShapeKind.Exponential, Prior: 0.02, Bends: [-0.7, -1.4, -2.5, -4, -7, -12]),
        new(ShapeKind.Logarithm, Prior: 0.05, Bends: [0.5, 1, 2, 5, 15]),
        new(ShapeKind.Logarithm, Prior: 0.1, Bends: [-0.35, -0.45, -0.55, -0.65, -0.75, -0.85, -0.92]),
    ];

    /// <summary>Shapes that change their rate at an onset. Each prior is shared among the onsets.</summary>
    private static readonly (Shape Shape, double Prior)[] ShapesWithOnset =
    [
        (new Shape(ShapeKind.Knee, Bend: 0), Prior: 0.2),
        (new Shape(ShapeKind.Knee, Bend: 0.15), Prior: 0.075),
        (new Shape(ShapeKind.Knee, Bend: 0.4), Prior: 0.1),
        (new Shape(ShapeKind.Knee, Bend: 2.5), Prior: 0.1),
        (new Shape(ShapeKind.Power, Bend: 2), Prior: 0.05),
    ];

    /// <summary>The shapes to try on points at these times. The weights need not add up to 1.</summary>
    public static List<(Shape Shape, double Prior)> For(ReadOnlySpan<double> times)
    {
        List<(Shape, double)> shapes = new(UsualShapeCount) { (Shape.Line, LinePrior) };
        foreach (var family in Families)
        {
            foreach (var bend in family.Bends)
            {
                shapes.Add((new Shape(family.Kind, bend), family.Prior / family.Bends.Length));
            }
        }

        var onset = times.Length - 1 - MinPointsAfterOnset;
        while (onset > 0)
        {
            var stride = times.Length - onset > DenseOnsetPoints ? 2 : 1;
            var share = (double)stride / times.Length;
            foreach (var (shape, prior) in ShapesWithOnset)
            {
                shapes.Add((shape with { Onset = times[onset] }, prior * share));
            }

            onset -= stride;
        }

        return shapes;
    }

    private sealed record Family(ShapeKind Kind, double Prior, double[] Bends);
}
