namespace Sparewatch.Core.Planning;

/// <summary>What a campaign of pass-or-fail tests can be expected to confirm about a level of reliability.</summary>
/// <remarks>
/// After m failures in n tests, a uniform prior leaves the probability 1 − I(level; n − m + 1, m + 1) above the level.
/// That is also the chance of more than m failures in n + 1 trials at the level, so one binomial tail serves every m.
/// </remarks>
internal sealed class DemonstrationTest
{
    public const int MaxTests = 1_000_000;

    private readonly int _tests;
    private readonly int _fewest;
    private readonly double[] _atLeast;

    public DemonstrationTest(int tests, double level)
    {
        _tests = tests;
        (_fewest, _atLeast) = Failures(tests + 1, level);
        for (var i = _atLeast.Length - 2; i >= 0; i--)
        {
            _atLeast[i] += _atLeast[i + 1];
        }
    }

    /// <returns>Null when no campaign within the limit gives this confidence.</returns>
    public static int? MinTests(double assured, double level, double confidence) =>
        Threshold.Count(tests => new DemonstrationTest(tests, level).Confidence(assured) >= confidence, 1, MaxTests);

    /// <summary>The confidence in the level, averaged over the campaign's outcomes, when this is the true reliability.</summary>
    public double Confidence(double assured)
    {
        var (fewest, chances) = Failures(_tests, assured);
        var confidence = 0.0;
        for (var i = 0; i < chances.Length && fewest + i + 1 - _fewest < _atLeast.Length; i++)
        {
            confidence += chances[i] * _atLeast[Math.Max(0, fewest + i + 1 - _fewest)];
        }

        return Math.Min(1, confidence);
    }

    /// <summary>The binomial law of the number of failures, outward from its mode as far as a double can tell.</summary>
    private static (int Fewest, double[] Chances) Failures(int trials, double reliability)
    {
        var mode = Math.Min(trials, (int)((trials + 1) * (1 - reliability)));
        var width = 16 + (int)(8 * Math.Sqrt(trials * reliability * (1 - reliability)));
        var fewest = Math.Max(0, mode - width);
        var most = Math.Min(trials, mode + width);
        var chances = new double[most - fewest + 1];
        var odds = (1 - reliability) / reliability;
        var total = chances[mode - fewest] = 1;
        for (var m = mode + 1; m <= most; m++)
        {
            total += chances[m - fewest] = chances[m - fewest - 1] * (odds * (trials - m + 1) / m);
        }

        for (var m = mode - 1; m >= fewest; m--)
        {
            total += chances[m - fewest] = chances[m - fewest + 1] * ((m + 1) / (odds * (trials - m)));
        }

        for (var i = 0; i < chances.Length; i++)
        {
            chances[i] /= total;
        }

        return (fewest, chances);
    }
}
