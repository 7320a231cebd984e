namespace Sparewatch.Core.Structures.Bounds;

/// <summary>Two numbers between which a probability is proven to lie.</summary>
internal readonly record struct ProbabilityBounds(double Lower, double Upper)
{
    public static ProbabilityBounds Exactly(double probability) => new(probability, probability);
}
