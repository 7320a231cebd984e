using System.Runtime.Intrinsics;
using Sparewatch.Core.Forecasts.Traces;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>A channel's own trend towards one side: every <see cref="Shape"/> fitted to a window, and weighted by its Bayesian evidence.</summary>
internal sealed class Trend : IWearForecast
{
    /// <summary>No sensor is better than this share of its range; it keeps exact data from giving infinite evidence.</summary>
    private const double MinNoise = 1e-4;

    private const int MaxFits = 20;
    private const int MinWitnesses = 4;

    private static readonly (double Z, double Weight)[] Nodes =
    [
        (-2.6, 0.013),
        (-1.9, 0.048),
        (-1.2, 0.123),
        (-0.6, 0.198),
        (0, 0.236),
        (0.6, 0.198),
        (1.2, 0.123),
        (1.9, 0.048),
        (2.6, 0.013),
    ];

    private readonly List<Fit> _fits = [];
    private readonly double _length;

    public Trend(ReadOnlySpan<SeriesBin> points, WearScale gauge, int side)
    {
        var n = points.Length;
        Side = side;
        Time = points[^1].Time;
        _length = points[^1].Time - points[0].Time;
        Span<double> times = stackalloc double[n];
        Span<double> wear = stackalloc double[n];
        for (var i = 0; i < n; i++)
        {
            (times[i], wear[i]) = ((points[i].Time - points[0].Time) / _length, gauge.Wear(points[i].Value, side));
        }

        Evidence = Weigh(new Whitener(points, times, wear, stackalloc Vector512<double>[3 * n]), times);
        foreach (var fit in _fits)
        {
            var end = fit.Shape.At(1);
            Level += fit.Weight * fit.Level;
            LevelError += fit.Weight * Math.Sqrt(fit.LevelVariance);
            Rate += fit.Weight * fit.Scale * (end - fit.Shape.At(0.999)) * 1000 / _length;
            Rise += fit.Weight * fit.Scale * (end - fit.Shape.At(0));
            Duration +=
                fit.Weight
                * _length
                * (fit.Shape.Kind == ShapeKind.Knee && fit.Shape.Bend > 0 ? 1 : 1 - fit.Shape.Onset);
        }

        HasPersisted = Persists(points, wear, gauge.Parameter.Persistence);
    }

    public int Side { get; }

    public double Time { get; }

    public double Level { get; }

    public double LevelError { get; }

    /// <summary>Wear a second, now.</summary>
    public double Rate { get; }

    /// <summary>The wear that the trend has brought so far.</summary>
    public double Rise { get; }

    /// <summary>How long it has gone on.</summary>
    public double Duration { get; }

    /// <summary>The logarithm of the Bayes factor against noise and wandering alone.</summary>
    public double Evidence { get; }

    /// <summary>Whether enough of the latest points show it that it cannot be a short run of wild samples.</summary>
    public bool HasPersisted { get; }

    public CrossingDistribution TimeTo(double wear)
    {
        Span<double> waits = stackalloc double[_fits.Count * Nodes.Length];
        Span<double> weights = stackalloc double[waits.Length];
        var count = 0;
        foreach (var fit in _fits)
        {
            var height = fit.Shape.At(1);
            var distance = wear - fit.Level;
            var middle = fit.Shape.TimeOf(height + (Math.Max(distance, 0) / fit.Scale)) - 1;
            var ahead = Math.Clamp(middle, 0, 100);

            // The distance is blurred by the level's error and the walk to come. The pace is in doubt by its standard error,
            // and because wear can change its ways: the more so, the further the forecast reaches beyond what has been seen.
            var blur = fit.LevelVariance + (fit.Walk * ahead);
            var change = 0.08 + (0.13 * Math.Sqrt(Math.Min(ahead * _length / Duration, 9)));
            var reach = Math.Max(distance, 0) + (0.5 * Math.Sqrt(blur));
            var doubt = (blur / (reach * reach)) + fit.ScaleVariance;
            var total = Math.Sqrt(doubt + (change * change));
            foreach (var (z, weight) in Nodes)
            {
                var rise = (reach * Math.Exp(z * doubt / total)) + distance - reach;
                var wait =
                    rise <= 0
                        ? 0
                        : (fit.Shape.TimeOf(height + (rise / fit.Scale)) - 1) * Math.Exp(z * change * change / total);
                waits[count] = Math.Max(0, wait) * _length;
                weights[count++] = fit.Weight * weight;
            }
        }

        return CrossingDistribution.OfWeighted(Time, waits, weights);
    }

    private static double Largest(Vector512<double> lanes)
    {
        var half = Vector256.MaxNative(lanes.GetLower(), lanes.GetUpper());
        return Math.Max(Math.Max(half[0], half[1]), Math.Max(half[2], half[3]));
    }

    private bool Persists(ReadOnlySpan<SeriesBin> points, ReadOnlySpan<double> wear, Persistence persistence)
    {
        // A fit that is dragged by wild points begins below all the calm ones, so the data have a say in what counts as risen.
        var lowest = wear[0];
        var highest = wear[0];
        foreach (var each in wear)
        {
            lowest = Math.Min(lowest, each);
            highest = Math.Max(highest, each);
        }

        var first = points.Length;
        var samples = 0.0;
        var risen = Math.Max(Level - (0.8 * Rise), double.Lerp(lowest, highest, 0.2));
        while (first > 0 && wear[first - 1] > risen)
        {
            samples += points[--first].Count;
        }

        return points.Length - first >= MinWitnesses
            && samples > persistence.Samples
            && Time - points[first].Time >= persistence.Duration.TotalSeconds;
    }

    /// <summary>Keeps the likeliest fits, and returns the evidence for them all. The level, scale and noise are integrated out.</summary>
    private double Weigh(Whitener whitener, ReadOnlySpan<double> times)
    {
        var n = times.Length;
        var floor = Vector512.Create(n * MinNoise * MinNoise) / (Vector512<double>.One + (Whitener.Walks / n));

        // No shape is the truth, and a few points can fit one by luck, so the evidence between shapes is discounted by this power.
        var tempering = 0.4 + (n / 160.0);
        var best = double.NegativeInfinity;
        double sum = 0;
        var none = (-0.5 * whitener.LogDeterminant) - (0.5 * (n - 1) * Vector512.Log(whitener.Squares + floor));
        var offset = Largest(none);
        var constant = Vector512.Create((0.5 * Math.Log(Math.Tau / (n - 2.5))) - offset);
        foreach (var (shape, prior) in Shape.Candidates(times))
        {
            var (squares, product, lag) = whitener.Regress(shape, times);
            var scale = product / squares;
            var height = shape.At(1) - shape.At(0);
            var errors = Vector512.Max(whitener.Squares - (scale * product), Vector512<double>.Zero) + floor;
            var likelihood =
                constant
                - (
                    0.5
                    * (
                        whitener.LogDeterminant
                        + Vector512.Log(squares / (height * height))
                        + ((n - 2) * Vector512.Log(errors))
                    )
                );
            likelihood = Vector512.ConditionalSelect(
                Vector512.GreaterThan(scale, Vector512<double>.Zero),
                likelihood,
                Vector512.Create(-700.0)
            );
            sum += prior * Vector512.Sum(Vector512.Exp(likelihood));

            // The lanes of one shape forecast much alike, so they are averaged into one fit.
            var top = Largest(likelihood);
            var shares = Vector512.Exp(tempering * (likelihood - Vector512.Create(top)));
            var weight = (tempering * top) + Math.Log(prior * Vector512.Sum(shares));
            if (top > -700 && weight > best - 6)
            {
                best = Math.Max(best, weight);
                shares /= Vector512.Sum(shares);

                // Dividing by fewer degrees of freedom than there are stands in for Student's wider tails.
                var noise = shares * errors / Math.Max(n - 4, 1);
                var mean = Vector512.Dot(shares, scale);
                _fits.Add(
                    new(
                        shape,
                        weight,
                        mean,
                        Math.Min(Vector512.Sum(noise / squares) / (mean * mean), 1),
                        Vector512.Dot(shares, whitener.Level + (scale * lag)),
                        Vector512.Dot(noise, whitener.LevelVariance + (lag * lag / squares)),
                        Vector512.Dot(noise, Whitener.Walks)
                    )
                );
            }
        }

        _fits.Sort((one, other) => other.Weight.CompareTo(one.Weight));
        _fits.RemoveRange(Math.Min(MaxFits, _fits.Count), Math.Max(0, _fits.Count - MaxFits));
        var total = _fits.Sum(fit => Math.Exp(fit.Weight - best));
        for (var i = 0; i < _fits.Count; i++)
        {
            _fits[i] = _fits[i] with { Weight = Math.Exp(_fits[i].Weight - best) / total };
        }

        if (_fits.Count == 0)
        {
            return double.NegativeInfinity;
        }

        return Math.Log(sum / Vector512.Sum(Vector512.Exp(none - Vector512.Create(offset))));
    }

    /// <param name="Scale">Wear for each unit of the shape's height.</param>
    /// <param name="ScaleVariance">Relative to the scale's square.</param>
    /// <param name="Walk">The variance that wandering adds over one window's length.</param>
    private readonly record struct Fit(
        Shape Shape,
        double Weight,
        double Scale,
        double ScaleVariance,
        double Level,
        double LevelVariance,
        double Walk
    );
}
