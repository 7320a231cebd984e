using MathNet.Numerics;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Planning;

/// <summary>Works out how many articles to build so that enough of them work.</summary>
internal static class FleetSizing
{
    public const int MaxRequired = 1_000_000;
    public const int MaxBuilt = 100_000_000;

    // This slack lets a guarantee that is met exactly, as 0.99 is by two articles of 0.9, survive rounding.
    private const double RelativeSlack = 1e-10;
    private const double AbsoluteSlack = 2e-16;

    /// <summary>The probability that at least the required number work.</summary>
    public static double Guarantee(int required, int built, double reliability) =>
        built < required ? 0 : SpecialFunctions.BetaRegularized(required, built - required + 1, reliability);

    /// <exception cref="BadInputException">No fleet gives the guarantee.</exception>
    public static int MinToBuild(int required, double reliability, double guarantee)
    {
        if (reliability == 0)
        {
            throw new BadInputException("the guarantee is unreachable: with a reliability of 0 no article works");
        }

        if (guarantee == 1 && reliability < 1)
        {
            throw new BadInputException(
                "a guarantee of 1 is unreachable: however many are built, all of them can fail; ask for 0.999, say"
            );
        }

        var maxRisk = ((1 - guarantee) * (1 + RelativeSlack)) + AbsoluteSlack;
        bool IsEnough(int built) => 1 - Guarantee(required, built, reliability) <= maxRisk;
        if (Threshold.FindCount(IsEnough, required, MaxBuilt) is { } count)
        {
            return count;
        }

        throw new BadInputException(
            "the guarantee is unreachable: "
                + FormattableString.Invariant(
                    $"at a reliability of {reliability} it takes more than {MaxBuilt:N0} articles"
                )
        );
    }

    /// <summary>The reliability at which this fleet just gives the guarantee.</summary>
    public static double MinReliability(int required, int built, double guarantee) =>
        Threshold.FindValue(reliability => Guarantee(required, built, reliability) >= guarantee, 0, 1);
}
