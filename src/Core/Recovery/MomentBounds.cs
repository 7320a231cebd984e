using MathNet.Numerics.LinearAlgebra;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Recovery;

/// <summary>Sharp bounds on P(β &lt; 1) over all distributions of β ≥ 0 with given moments.</summary>
/// <param name="Order">How many moments were used. The rest were fixed by these, or lost in rounding.</param>
/// <remarks>
/// Both bounds come from the discrete distribution with these moments that has an atom at 1. Solving for its atoms and
/// weights directly is badly conditioned. So the moments are turned into the coefficients ζ of their Stieltjes
/// continued fraction, which are all positive exactly when the moments are possible. One more coefficient puts an atom
/// at 1. The distribution is then read from a symmetric tridiagonal matrix, whose eigenvalues are ±√β.
/// </remarks>
internal sealed record MomentBounds(double Lower, double Upper, int Order)
{
    public const int MaxMoments = 12;

    /// <summary>The relative error of one operation on doubles, rounded up.</summary>
    private const double Rounding = 2.3e-16;

    /// <summary>A moment is allowed this many rounding errors, and one more for each value summed into it.</summary>
    private const int BaseRoundings = 16;

    /// <summary>Bounds that are closer than this count as equal.</summary>
    private const double EqualBoundsTolerance = 1e-6;

    /// <summary>An atom that is closer to 1 than this counts as lying at 1.</summary>
    private const double AtOneTolerance = 1e-13;

    /// <summary>A larger coefficient comes of dividing by a number that is zero within rounding.</summary>
    private const double MaxCoefficient = 1e14;

    /// <summary>A stated moment may differ by this share from the one that the earlier moments imply.</summary>
    private const double StatedMomentTolerance = 1e-3;

    /// <summary>Later digits of a probability are rounding error.</summary>
    private const int ProbabilityDecimals = 14;

    /// <summary>Bounds from moments that a user states, which may be impossible.</summary>
    public static MomentBounds Of(IReadOnlyList<double> moments)
    {
        for (var j = 0; j < moments.Count; j++)
        {
            if (!double.IsFinite(moments[j]) || moments[j] <= 0)
            {
                const string Rule = "every moment of a ratio of positive times is a positive number";
                throw Impossible($"moment {j + 1} is {moments[j]}, but {Rule}");
            }
        }

        var fraction = new StieltjesFraction(moments, BaseRoundings * Rounding);
        if (fraction.Shortfall is { } shortfall)
        {
            var order = fraction.Coefficients.Count;
            var stated = moments[order - 1];
            throw Impossible(
                $"moment {order} is {stated}, but those before it make it at least {stated + shortfall:G10}"
            );
        }

        if (fraction.FixesLaw)
        {
            RequireMomentsOf(Atoms(fraction.Coefficients[..^1]), moments, fraction.Coefficients.Count);
        }

        return Of(fraction);
    }

    /// <summary>Bounds from moments that were summed over this many values. Only rounding can spoil them.</summary>
    public static MomentBounds OfSample(IReadOnlyList<double> moments, long terms) =>
        Of(new StieltjesFraction(moments, (BaseRoundings + terms) * Rounding));

    private static MomentBounds Of(StieltjesFraction fraction)
    {
        var zeta = fraction.Coefficients;
        var (lower, upper) = WithAtomAtOne(zeta);
        if (fraction.FixesLaw)
        {
            // Bounds that stay apart mean that rounding hides how the mass near 1 is spread, unless it is all at 1.
            var law = Atoms(zeta[..^1]);
            var hasAtomAtOne = law.Exists(atom => Math.Abs(atom.Value - 1) < AtOneTolerance);
            if (upper - lower < EqualBoundsTolerance || hasAtomAtOne)
            {
                lower = law.Where(atom => atom.Value < 1 - AtOneTolerance).Sum(atom => atom.Weight);
                upper = lower;
            }
        }

        return new MomentBounds(RoundProbability(lower), RoundProbability(upper), zeta.Count);
    }

    private static (double Lower, double Upper) WithAtomAtOne(List<double> zeta)
    {
        if (zeta.Count == 0)
        {
            return (0, 1);
        }

        // A negative coefficient would be a negative atom or weight: the last moment then adds nothing.
        var next = zeta.Aggregate(1.0, (ratio, coefficient) => 1 - (coefficient / ratio));
        if (next is not (>= 0 and < MaxCoefficient))
        {
            return WithAtomAtOne(zeta[..^1]);
        }

        var law = Atoms([.. zeta, next]);
        var one = law.MinBy(atom => Math.Abs(atom.Value - 1));
        var below = law.Where(atom => atom.Value < one.Value).Sum(atom => atom.Weight);
        return (below, below + one.Weight);
    }

    /// <summary>The law whose continued fraction ends after these coefficients.</summary>
    private static List<Atom> Atoms(List<double> zeta)
    {
        double Entry(int row, int column) => Math.Abs(row - column) == 1 ? Math.Sqrt(zeta[Math.Min(row, column)]) : 0;

        var size = zeta.Count + 1;
        var eigen = Matrix<double>.Build.Dense(size, size, Entry).Evd(Symmetricity.Symmetric);
        double Weight(int i) => eigen.EigenVectors[0, i] * eigen.EigenVectors[0, i];

        // The eigenvalues are in rising order, so each atom has one from either end; an odd one out is the atom at 0.
        List<Atom> atoms = [];
        for (var i = 0; i < (size + 1) / 2; i++)
        {
            var mirror = size - 1 - i;
            var weight = i == mirror ? Weight(i) : Weight(i) + Weight(mirror);
            atoms.Add(new Atom(Math.Pow(eigen.EigenValues[i].Real, 2), weight));
        }

        return atoms;
    }

    private static void RequireMomentsOf(List<Atom> law, IReadOnlyList<double> moments, int order)
    {
        for (var j = order + 1; j <= moments.Count; j++)
        {
            var implied = law.Sum(atom => atom.Weight * Math.Pow(atom.Value, j));
            if (Math.Abs(moments[j - 1] - implied) > StatedMomentTolerance * implied)
            {
                throw Impossible(
                    $"the first {order} allow only one law, whose moment {j} is {implied:G10}, not {moments[j - 1]}"
                );
            }
        }
    }

    private static BadInputException Impossible(FormattableString reason) =>
        new($"impossible moments: {FormattableString.Invariant(reason)}");

    private static double RoundProbability(double probability) =>
        Math.Clamp(Math.Round(probability, ProbabilityDecimals), 0, 1);

    /// <summary>One value of a discrete distribution, and its probability.</summary>
    private readonly record struct Atom(double Value, double Weight);
}
