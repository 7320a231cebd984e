using System.Runtime.Intrinsics;
using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Does generalised least squares for errors that are measurement noise plus a random walk.</summary>
/// <remarks>
/// A Kalman filter on the level turns such errors into independent innovations. Eight mixtures of noise and walk run
/// side by side, one in each lane of a vector. Variances are in units of the noise's, and the mixtures are tuned.
/// </remarks>
internal readonly ref struct Whitener
{
    public const int VectorsPerPoint = 3;

    /// <summary>The variance that the walk gains over the whole window, from negligible to dominant.</summary>
    public static readonly Vector512<double> WalkVariances = Vector512.Create(0.2, 6, 50, 2000, 0.2, 20, 0.2, 20);

    /// <summary>In half of the lanes the walk is far stronger until this time, so a fit can ignore a run-in.</summary>
    private static readonly Vector512<double> RunInEnds = Vector512.Create(1e-9, 1e-9, 1e-9, 1e-9, 0.3, 0.3, 0.6, 0.6);

    /// <summary>The walk's extra variance at the start of a run-in. It fades as the cube of the time left.</summary>
    private const double RunInVariance = 5000;

    private readonly Span<Vector512<double>> _gains;
    private readonly Span<Vector512<double>> _precisions;
    private readonly Span<Vector512<double>> _innovations;

    /// <param name="times">From 0 at the first point to 1 at the last.</param>
    /// <param name="buffer">Holds <see cref="VectorsPerPoint"/> vectors for each point.</param>
    public Whitener(
        ReadOnlySpan<SeriesBin> points,
        ReadOnlySpan<double> times,
        ReadOnlySpan<double> values,
        Span<Vector512<double>> buffer
    )
    {
        var n = points.Length;
        _gains = buffer[..n];
        _precisions = buffer[n..(2 * n)];
        _innovations = buffer[(2 * n)..];
        Span<double> weights = stackalloc double[n];
        Window.Weigh(points, weights);
        var variance = Vector512.Create(1 / weights[0]);
        var level = Vector512.Create(values[0]);
        var determinant = Vector512<double>.One;
        for (var i = 1; i < n; i++)
        {
            var midTime = Vector512.Create((times[i] + times[i - 1]) / 2);
            var runInLeft = Vector512.Max(Vector512<double>.One - (midTime / RunInEnds), Vector512<double>.Zero);
            var walkVariance = WalkVariances + (RunInVariance * runInLeft * runInLeft * runInLeft);
            variance += walkVariance * (times[i] - times[i - 1]);
            var innovationVariance = variance + Vector512.Create(1 / weights[i]);
            _gains[i] = variance / innovationVariance;
            _precisions[i] = Vector512<double>.One / innovationVariance;
            _innovations[i] = Vector512.Create(values[i]) - level;
            level += _gains[i] * _innovations[i];
            variance -= _gains[i] * variance;
            determinant *= innovationVariance;
            Squares += _innovations[i] * _innovations[i] * _precisions[i];
        }

        Level = level;
        LevelVariance = variance;
        LogDeterminant = Vector512.Log(determinant);
    }

    /// <summary>The sum of squared errors with no trend.</summary>
    public Vector512<double> Squares { get; }

    /// <summary>The filtered level at the last point, with no trend.</summary>
    public Vector512<double> Level { get; }

    public Vector512<double> LevelVariance { get; }

    /// <summary>The logarithm of the determinant of the errors' covariance.</summary>
    public Vector512<double> LogDeterminant { get; }

    /// <summary>Runs a shape through the same filter as the values.</summary>
    /// <returns>
    /// Its whitened sum of squares, its product with the values, and how far the filter lags behind it at the end.
    /// </returns>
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
            var innovation = height - level;
            var weighted = innovation * _precisions[i];
            squares += weighted * innovation;
            product += weighted * _innovations[i];
            level += _gains[i] * innovation;
        }

        return (squares, product, height - level);
    }
}
