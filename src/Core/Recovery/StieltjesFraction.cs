namespace Sparewatch.Core.Recovery;

/// <summary>Computes the coefficients ζ₁, ζ₂, … of the Stieltjes continued fraction of moments on [0, ∞).</summary>
/// <remarks>
/// With the polynomials S₀ = 1, S₁ = x and Sⱼ₊₁ = x·Sⱼ − ζⱼ·Sⱼ₋₁, the mean of Sⱼ(√β)² is ζ₁⋯ζⱼ. That mean is also the
/// excess of moment j over the least value that the earlier moments allow. As a minimum, it is insensitive to errors in
/// Sⱼ, and its own rounding error is easy to bound. The coefficients stop where rounding would swamp the excess.
/// </remarks>
internal sealed class StieltjesFraction
{
    // Coefficients that follow one with fewer than five good digits are not trusted.
    private const double MinSignalToNoise = 1e5;

    /// <param name="precision">The relative error of each moment.</param>
    public StieltjesFraction(IReadOnlyList<double> moments, double precision)
    {
        // A polynomial is the array of its coefficients, from the constant term up.
        double[] before = [1];
        double[] polynomial = [0, 1];
        var excessBefore = 1.0;
        while (Coefficients.Count < moments.Count)
        {
            var (excess, scale) = MeanSquare(polynomial, moments);
            var noise = precision * scale;
            if (!double.IsFinite(scale / excessBefore))
            {
                return;
            }

            if (excess <= MinSignalToNoise * noise)
            {
                // Raising the last moment can only widen the bounds, so they hold whatever the rounding was.
                Coefficients.Add((Math.Max(excess, 0) + noise) / excessBefore);
                FixesLaw = excess <= noise;
                Shortfall = excess < -noise ? -excess : null;
                return;
            }

            var zeta = excess / excessBefore;
            Coefficients.Add(zeta);
            double[] next = [0, .. polynomial];
            for (var i = 0; i < before.Length; i++)
            {
                next[i] -= zeta * before[i];
            }

            before = polynomial;
            polynomial = next;
            excessBefore = excess;
        }
    }

    public List<double> Coefficients { get; } = [];

    /// <summary>Whether the last coefficient is zero within rounding, so that the moments fix the law.</summary>
    public bool FixesLaw { get; }

    /// <summary>How far the last coefficient's moment lies below the least possible, if it does.</summary>
    public double? Shortfall { get; }

    /// <returns>The mean of the polynomial's square, and the sum of its terms' sizes, which scales its error.</returns>
    private static (double Mean, double Scale) MeanSquare(double[] polynomial, IReadOnlyList<double> moments)
    {
        var mean = 0.0;
        var scale = 0.0;

        // Every other coefficient is zero, so each power of √β in the square is a whole power of β.
        for (var a = polynomial.Length - 1; a >= 0; a -= 2)
        {
            for (var b = polynomial.Length - 1; b >= 0; b -= 2)
            {
                var order = (a + b) / 2;
                var moment = a + b == 0 ? 1 : moments[order - 1];
                var term = polynomial[a] * polynomial[b] * moment;
                mean += term;
                scale += Math.Abs(term);
            }
        }

        return (mean, scale);
    }
}
