using MathNet.Numerics;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>Two-sided rank tests that a series is independent and identically distributed.</summary>
/// <remarks>Each returns a p-value, from the normal approximation to its statistic.</remarks>
internal sealed class RankTests
{
    private const long HashMultiplier = 1_000_003;

    // The ranks are centred on zero, and stand in the order of the series.
    private readonly double[] _ranks;

    /// <remarks>
    /// Batch sizes and rounded times are full of ties, under which these tests' variances are wrong. A shuffle breaks
    /// the ties, which makes them right again. Its seed comes from the series, so one log always gets one answer, and
    /// an unlucky shuffle does not fail every log of the same length.
    /// </remarks>
    public RankTests(double[] series)
    {
        var order = Enumerable.Range(0, series.Length).ToArray();
        new Random(SeedOf(series)).Shuffle(order);
        _ranks = new double[series.Length];
        foreach (var (rank, place) in order.OrderBy(place => series[place]).Index())
        {
            _ranks[place] = rank - ((series.Length - 1) / 2.0);
        }
    }

    private double N => _ranks.Length;

    private double SumOfSquares => N * ((N * N) - 1) / 12;

    /// <summary>Wallis and Moore's test for too few or too many runs up and down.</summary>
    public double Phases()
    {
        var turns = Enumerable
            .Range(2, _ranks.Length - 2)
            .Count(i => (_ranks[i] > _ranks[i - 1]) != (_ranks[i - 1] > _ranks[i - 2]));
        var mean = 2 * (N - 2) / 3;
        var variance = ((16 * N) - 29) / 90;

        // Half a turn is taken off as a continuity correction.
        return TwoSided(Math.Max(0, Math.Abs(turns - mean) - 0.5) / Math.Sqrt(variance));
    }

    /// <summary>The lag-1 rank correlation, with Dufour and Roy's exact mean and variance.</summary>
    public double SerialCorrelation()
    {
        var correlation = Enumerable.Range(1, _ranks.Length - 1).Sum(i => _ranks[i] * _ranks[i - 1]) / SumOfSquares;
        var variance = (N - 2) * ((5 * N * N) - (2 * N) - 9) / (5 * N * N * ((N * N) - 1));
        return TwoSided((correlation + (1 / N)) / Math.Sqrt(variance));
    }

    /// <summary>Spearman's correlation of the values with their place in the series.</summary>
    public double Trend() =>
        TwoSided(_ranks.Select((rank, place) => rank * place).Sum() / SumOfSquares * Math.Sqrt(N - 1));

    private static int SeedOf(double[] series)
    {
        var hash = 0L;
        foreach (var value in series)
        {
            hash = (hash * HashMultiplier) + (BitConverter.DoubleToInt64Bits(value) % int.MaxValue);
        }

        // The top 31 bits make a seed that is never negative.
        return (int)(hash >>> 33);
    }

    private static double TwoSided(double z) => SpecialFunctions.Erfc(Math.Abs(z) / Constants.Sqrt2);
}
