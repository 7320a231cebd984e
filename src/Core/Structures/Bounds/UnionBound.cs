namespace Sparewatch.Core.Structures.Bounds;

/// <summary>Boole's inequality for one module: an OR is no likelier than the sum of its terms.</summary>
/// <remarks>It is often closer than a truncated diagram when the module is a long list of rare cut sets.</remarks>
/// <param name="Literal">The OR, in the diagram.</param>
/// <param name="Terms">Earlier literals, of which at least one is true whenever the OR is.</param>
internal sealed record UnionBound(int Literal, int[] Terms)
{
    /// <summary>Above this, subtracting the sum from 1 would lose digits.</summary>
    private const double MaxUsefulSum = 0.5;

    private const double MaxRoundingErrorPerTerm = 2.3e-16;

    public void Narrow(ProbabilityBounds[] literals)
    {
        var sum = Terms.Sum(term => literals[term].Upper) * (1 + (MaxRoundingErrorPerTerm * Terms.Length));
        if (sum < Math.Min(literals[Literal].Upper, MaxUsefulSum))
        {
            literals[Literal] = literals[Literal] with { Upper = sum };
            literals[Literal ^ 1] = literals[Literal ^ 1] with { Lower = 1 - sum };
        }
    }
}
