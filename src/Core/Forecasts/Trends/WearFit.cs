namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>Where wear stands at the end of a window, how fast it moves, and how fast that rate grows.</summary>
/// <remarks>
/// This is a small ensemble. Exponential curves, from levelling off to running away, are fitted to the whole window
/// and to its last half, quarter and eighth. Within a stretch, the curves are averaged by how well they fit. The
/// stretches are then averaged by their precision: a long one wins on noisy data, and a short one after a change of
/// pace. Time is counted in lengths of the window.
/// </remarks>
/// <param name="Growth">The rate grows by a factor of e to this power in one window. It is never negative.</param>
/// <param name="Scatter">The variance of the points about the curves.</param>
internal readonly record struct WearFit(Estimate Level, Estimate Rate, Estimate Growth, Estimate Scatter)
{
    /// <summary>A curve has three parameters, and two more points show how well it fits.</summary>
    private const int MinStretchPoints = 5;

    /// <summary>The shares of the window that are fitted.</summary>
    private static ReadOnlySpan<double> Stretches => [1, 0.5, 0.25, 0.125];

    /// <summary>Each is the logarithm of the factor by which a curve's rate grows over its stretch.</summary>
    private static ReadOnlySpan<double> Bends => [-6, -3, -1.5, -0.75, 0, 0.75, 1.5, 3, 6];

    public static WearFit Of(ReadOnlySpan<WearPoint> points, TrendTuning tuning)
    {
        Span<WearFit> fits = stackalloc WearFit[Stretches.Length];
        Span<double> levelPrecisions = stackalloc double[fits.Length];
        Span<double> ratePrecisions = stackalloc double[fits.Length];
        for (var i = 0; i < fits.Length; i++)
        {
            var stretch = Latest(points, Stretches[i]);
            fits[i] = OfStretch(stretch, tuning);
            levelPrecisions[i] = 1 / fits[i].Level.Variance;

            // A coarse sensor stands still between its steps. That fits perfectly, but does not show the rate.
            var isBetweenSteps = i > 0 && IsConstant(stretch);
            ratePrecisions[i] = isBetweenSteps ? 0 : 1 / fits[i].Rate.Variance;
        }

        return Mix(fits, ratePrecisions) with
        {
            Level = Mix(fits, levelPrecisions).Level,
        };
    }

    private static ReadOnlySpan<WearPoint> Latest(ReadOnlySpan<WearPoint> points, double share)
    {
        var first = 0;
        while (points.Length - first > MinStretchPoints && points[first].Age > share)
        {
            first++;
        }

        return points[first..];
    }

    private static bool IsConstant(ReadOnlySpan<WearPoint> points)
    {
        foreach (var point in points)
        {
            if (Math.Abs(point.Wear - points[^1].Wear) > WearPoint.MinNoise)
            {
                return false;
            }
        }

        return true;
    }

    private static WearFit OfStretch(ReadOnlySpan<WearPoint> points, TrendTuning tuning)
    {
        var independentPoints = Math.Min(points.Length - 2, tuning.IndependentPoints);
        Span<WearFit> fits = stackalloc WearFit[Bends.Length];
        Span<double> weights = stackalloc double[fits.Length];
        for (var i = 0; i < fits.Length; i++)
        {
            fits[i] = OfCurve(points, Bends[i] / points[0].Age, independentPoints);
            var score = Bends[i] / tuning.BendDeviation;
            var prior = Math.Exp(-0.5 * score * score);
            weights[i] = prior * Math.Pow(fits[i].Scatter.Mean, -independentPoints / 2);
        }

        return Mix(fits, weights);
    }

    /// <summary>Fits the level and the rate by weighted least squares, for one growth.</summary>
    private static WearFit OfCurve(ReadOnlySpan<WearPoint> points, double growth, double independentPoints)
    {
        // These sum the weight w, the height x of a curve that ends at 0 with a rate of 1, and the wear y.
        var w = 0.0;
        var x = 0.0;
        var y = 0.0;
        var xx = 0.0;
        var xy = 0.0;
        var yy = 0.0;
        foreach (var point in points)
        {
            var height = growth == 0 ? -point.Age : (Math.Exp(-growth * point.Age) - 1) / growth;
            var wear = point.Wear - points[^1].Wear;
            w += point.Weight;
            x += point.Weight * height;
            y += point.Weight * wear;
            xx += point.Weight * height * height;
            xy += point.Weight * height * wear;
            yy += point.Weight * wear * wear;
        }

        xx -= x * x / w;
        xy -= x * y / w;
        yy -= y * y / w;
        var rate = xy / xx;
        var level = points[^1].Wear + ((y - (rate * x)) / w);
        var squares = Math.Max(yy - (rate * xy), 0) + (w * WearPoint.MinNoise * WearPoint.MinNoise);
        var errorVariance = squares / independentPoints;

        // Wear that has been slowing often picks up again, so only a speeding up is carried into the future.
        return new WearFit(
            Level: new Estimate(level, errorVariance * ((1 / w) + (x * x / (w * w * xx)))),
            Rate: new Estimate(rate, errorVariance / xx),
            Growth: new Estimate(Math.Max(growth, 0), 0),
            Scatter: new Estimate(squares / (points.Length - 2), 0)
        );
    }

    private static WearFit Mix(ReadOnlySpan<WearFit> fits, ReadOnlySpan<double> weights) =>
        new(
            Mix(fits, weights, fit => fit.Level),
            Mix(fits, weights, fit => fit.Rate),
            Mix(fits, weights, fit => fit.Growth),
            Mix(fits, weights, fit => fit.Scatter)
        );

    private static Estimate Mix(ReadOnlySpan<WearFit> fits, ReadOnlySpan<double> weights, Func<WearFit, Estimate> part)
    {
        Span<Estimate> estimates = stackalloc Estimate[fits.Length];
        for (var i = 0; i < fits.Length; i++)
        {
            estimates[i] = part(fits[i]);
        }

        return Estimate.Mix(estimates, weights);
    }
}
