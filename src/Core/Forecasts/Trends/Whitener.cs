using System.Runtime.Intrinsics;
using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>
/// Generalised least squares for errors that are measurement noise plus a random walk, by a Kalman filter on the level.
/// Eight mixtures of the two run side by side, one in each lane of a vector. Variances are in units of the noise's.
/// </summary>
internal readonly ref struct Whitener
{
    /// <summary>The variance that the walk gains over the whole window: from hardly any to all that there is.</summary>
    public static readonly Vector512<double> Walks = Vector512.Create(0.2, 6, 50, 2000, 0.2, 20, 0.2, 20);

    /// <summary>In half of the lanes the walk is far stronger until this time, which lets a fit ignore a run-in.</summary>
    private static readonly Vector512<double> Settled = Vector512.Create(1e-9, 1e-9, 1e-9, 1e-9, 0.3, 0.3, 0.6, 0.6);

    private const double RunInWalk = 5000;

    private readonly Span<Vector512<double>> _gains;
    private readonly Span<Vector512<double>> _precisions;
    private readonly Span<Vector512<double>> _surprises;

    /// <param name="room">Three vectors for each point.</param>
    public Whitener(
        ReadOnlySpan<SeriesBin> points,
        ReadOnlySpan<double> times,
        ReadOnlySpan<double> values,
        Span<Vector512<double>> room
    )
    {
        var n = points.Length;
        _gains = room[..n];
        _precisions = room[n..(2 * n)];
        _surprises = room[(2 * n)..];
        Span<double> weights = stackalloc double[n];
        Window.Weigh(points, weights);
        var variance = Vector512.Create(1 / weights[0]);
        var level = Vector512.Create(values[0]);
        var product = Vector512<double>.One;
        for (var i = 1; i < n; i++)
        {
            var unsettled = Vector512.Max(
                Vector512<double>.One - (Vector512.Create((times[i] + times[i - 1]) / 2) / Settled),
                Vector512<double>.Zero
            );
            variance += (Walks + (RunInWalk * unsettled * unsettled * unsettled)) * (times[i] - times[i - 1]);
            var total = variance + Vector512.Create(1 / weights[i]);
            _gains[i] = variance / total;
            _precisions[i] = Vector512<double>.One / total;
            _surprises[i] = Vector512.Create(values[i]) - level;
            level += _gains[i] * _surprises[i];
            variance -= _gains[i] * variance;
            product *= total;
            Squares += _surprises[i] * _surprises[i] * _precisions[i];
        }

        Level = level;
        LevelVariance = variance;
        LogDeterminant = Vector512.Log(product);
    }

    /// <summary>The sum of squared errors with no trend.</summary>
    public Vector512<double> Squares { get; }

    /// <summary>The filtered level at the last point, with no trend.</summary>
    public Vector512<double> Level { get; }

    public Vector512<double> LevelVariance { get; }

    public Vector512<double> LogDeterminant { get; }

    /// <summary>A shape's whitened sum of squares, its product with the values, and how far the filter lags behind it at the end.</summary>
    public (Vector512<double> Squares, Vector512<double> Product, Vector512<double> Lag) Regress(
        Shape shape,
        ReadOnlySpan<double> times
    )
    {
        var level = Vector512.Create(shape.At(0));
        var squares = Vector512<double>.Zero;
        var product = Vector512<double>.Zero;
        var height = level;
        for (var i = 1; i < times.Length; i++)
        {
            height = Vector512.Create(shape.At(times[i]));
            var surprise = height - level;
            var weighted = surprise * _precisions[i];
            squares += weighted * surprise;
            product += weighted * _surprises[i];
            level += _gains[i] * surprise;
        }

        return (squares, product, height - level);
    }
}
