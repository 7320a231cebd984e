using MathNet.Numerics.LinearAlgebra;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Recovery;

/// <summary>Sharp bounds on P(β &lt; 1) over all laws of β ≥ 0 with given moments.</summary>
/// <param name="Order">How many moments told something: the rest were fixed by these, or lost in rounding.</param>
/// <remarks>
/// Solving for atoms and weights directly is badly conditioned. The moments are turned into the coefficients ζ of their Stieltjes
/// continued fraction instead, which are all positive exactly when the moments are possible. One more coefficient puts an atom at 1,
/// and the law is then read from a symmetric tridiagonal matrix, whose eigenvalues are ±√β.
/// </remarks>
internal sealed record MomentBounds(double Lower, double Upper, int Order)
{
    public const int MaxMoments = 12;

    private const double Rounding = 2.3e-16;

    /// <summary>Bounds from moments that a user states, which may be impossible.</summary>
    public static MomentBounds Of(IReadOnlyList<double> moments)
    {
        for (var j = 0; j < moments.Count; j++)
        {
            if (!double.IsFinite(moments[j]) || moments[j] <= 0)
            {
                throw new BadInputException(
                    FormattableString.Invariant(
                        $"impossible moments: moment {j + 1} is {moments[j]}, but every moment of a ratio of positive times is a positive number"
                    )
                );
            }
        }

        var fraction = new StieltjesFraction(moments, 16 * Rounding);
        if (fraction.Shortfall is { } shortfall)
        {
            var order = fraction.Coefficients.Count;
            throw new BadInputException(
                FormattableString.Invariant(
                    $"impossible moments: moment {order} is {moments[order - 1]}, but those before it make it at least {moments[order - 1] + shortfall:G10}"
                )
            );
        }

        if (fraction.FixesLaw)
        {
            RequireMomentsOf(Atoms(fraction.Coefficients[..^1]), moments, fraction.Coefficients.Count);
        }

        return Of(fraction);
    }

    /// <summary>Bounds from moments that were summed over this many values, and so are possible but for rounding.</summary>
    public static MomentBounds OfSample(IReadOnlyList<double> moments, long terms) =>
        Of(new StieltjesFraction(moments, (16 + terms) * Rounding));

    private static MomentBounds Of(StieltjesFraction fraction)
    {
        var zeta = fraction.Coefficients;
        var (lower, upper) = WithAtomAtOne(zeta);
        if (fraction.FixesLaw)
        {
            // Bounds that stay apart mean that rounding hides how the mass near 1 is spread, unless it is all at 1.
            var law = Atoms(zeta[..^1]);
            if (upper - lower < 1e-6 || law.Exists(atom => Math.Abs(atom.Value - 1) < 1e-13))
            {
                lower = upper = law.Where(atom => atom.Value < 1 - 1e-13).Sum(atom => atom.Weight);
            }
        }

        return new MomentBounds(Tidy(lower), Tidy(upper), zeta.Count);
    }

    private static (double Lower, double Upper) WithAtomAtOne(List<double> zeta)
    {
        if (zeta.Count == 0)
        {
            return (0, 1);
        }

        // A negative coefficient would be a negative atom or weight: the last moment then adds nothing.
        var next = zeta.Aggregate(1.0, (ratio, coefficient) => 1 - (coefficient / ratio));
        if (next is not (>= 0 and < 1e14))
        {
            return WithAtomAtOne(zeta[..^1]);
        }

        var law = Atoms([.. zeta, next]);
        var one = law.MinBy(atom => Math.Abs(atom.Value - 1));
        var below = law.Where(atom => atom.Value < one.Value).Sum(atom => atom.Weight);
        return (below, below + one.Weight);
    }

    /// <summary>The law whose continued fraction ends after these coefficients.</summary>
    private static List<(double Value, double Weight)> Atoms(List<double> zeta)
    {
        var size = zeta.Count + 1;
        var eigen = Matrix<double>
            .Build.Dense(size, size, (i, j) => Math.Abs(i - j) == 1 ? Math.Sqrt(zeta[Math.Min(i, j)]) : 0)
            .Evd(Symmetricity.Symmetric);
        double Weight(int i) => eigen.EigenVectors[0, i] * eigen.EigenVectors[0, i];

        // The eigenvalues are in rising order, so each atom has one from either end; an odd one out is the atom at 0.
        return
        [
            .. Enumerable
                .Range(0, (size + 1) / 2)
                .Select(i =>
                    (Math.Pow(eigen.EigenValues[i].Real, 2), Weight(i) + (i == size - 1 - i ? 0 : Weight(size - 1 - i)))
                ),
        ];
    }

    private static void RequireMomentsOf(
        List<(double Value, double Weight)> law,
        IReadOnlyList<double> moments,
        int order
    )
    {
        for (var j = order + 1; j <= moments.Count; j++)
        {
            var implied = law.Sum(atom => atom.Weight * Math.Pow(atom.Value, j));
            if (Math.Abs(moments[j - 1] - implied) > 1e-3 * implied)
            {
                throw new BadInputException(
                    FormattableString.Invariant(
                        $"impossible moments: the first {order} allow only one law, whose moment {j} is {implied:G10}, not {moments[j - 1]}"
                    )
                );
            }
        }
    }

    private static double Tidy(double probability) => Math.Clamp(Math.Round(probability, 14), 0, 1);
}
