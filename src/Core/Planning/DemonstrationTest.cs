namespace Sparewatch.Core.Planning;

/// <summary>What a campaign of pass-or-fail tests can be expected to confirm about a level of reliability.</summary>
/// <remarks>
/// After m failures in n tests, a uniform prior leaves the probability 1 − I(level; n − m + 1, m + 1) above the level,
/// where I is the regularised beta function. That is also the chance of more than m failures in n + 1 trials at the
/// level, so one binomial tail serves every m.
/// </remarks>
internal sealed class DemonstrationTest
{
    public const int MaxTests = 1_000_000;

    // A binomial distribution is kept for this many deviations and extra counts from its mode. The rest is negligible.
    private const int TailDeviations = 8;
    private const int TailExtraCounts = 16;

    private readonly int _tests;

    /// <summary>The number of failures for which <see cref="_atLeast"/> begins.</summary>
    private readonly int _minFailures;

    /// <summary>For each number of failures, the chance of at least that many in n + 1 trials at the level.</summary>
    private readonly double[] _atLeast;

    public DemonstrationTest(int tests, double level)
    {
        _tests = tests;
        var (minFailures, chances) = FailureDistribution(tests + 1, level);
        _minFailures = minFailures;
        _atLeast = chances;
        for (var i = _atLeast.Length - 2; i >= 0; i--)
        {
            _atLeast[i] += _atLeast[i + 1];
        }
    }

    /// <returns>Null when no campaign within the limit gives this confidence.</returns>
    public static int? MinTests(double assured, double level, double confidence) =>
        Threshold.FindCount(
            tests => new DemonstrationTest(tests, level).Confidence(assured) >= confidence,
            1,
            MaxTests
        );

    /// <summary>The confidence in the level, averaged over the campaign's outcomes.</summary>
    /// <param name="assured">The true reliability.</param>
    public double Confidence(double assured)
    {
        var (minFailures, chances) = FailureDistribution(_tests, assured);
        var confidence = 0.0;

        // The entry of the tail for "more than the failures of outcome i" lies this far from i.
        var offset = minFailures + 1 - _minFailures;
        for (var i = 0; i < chances.Length && i + offset < _atLeast.Length; i++)
        {
            confidence += chances[i] * _atLeast[Math.Max(0, i + offset)];
        }

        return Math.Min(1, confidence);
    }

    /// <summary>The binomial distribution of the number of failures, built outward from its mode.</summary>
    private static (int MinFailures, double[] Chances) FailureDistribution(int trials, double reliability)
    {
        var mode = Math.Min(trials, (int)((trials + 1) * (1 - reliability)));
        var width = TailExtraCounts + (int)(TailDeviations * Math.Sqrt(trials * reliability * (1 - reliability)));
        var minFailures = Math.Max(0, mode - width);
        var maxFailures = Math.Min(trials, mode + width);
        var chances = new double[maxFailures - minFailures + 1];
        var failureOdds = (1 - reliability) / reliability;
        chances[mode - minFailures] = 1;
        var total = 1.0;
        for (var m = mode + 1; m <= maxFailures; m++)
        {
            chances[m - minFailures] = chances[m - minFailures - 1] * (failureOdds * (trials - m + 1) / m);
            total += chances[m - minFailures];
        }

        for (var m = mode - 1; m >= minFailures; m--)
        {
            chances[m - minFailures] = chances[m - minFailures + 1] * ((m + 1) / (failureOdds * (trials - m)));
            total += chances[m - minFailures];
        }

        for (var i = 0; i < chances.Length; i++)
        {
            chances[i] /= total;
        }

        return (minFailures, chances);
    }
}
