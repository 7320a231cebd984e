using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Trends;

/// <summary>How plainly a channel shows its trend.</summary>
internal enum TrendKind
{
    /// <summary>The move stands out from the channel's earlier ones. Only such a trend may raise the alarm.</summary>
    Clear,

    /// <summary>The channel is moving towards a limit, but it has made moves as large before.</summary>
    Tentative,

    /// <summary>The channel has no direction, but it wanders widely enough to reach a limit.</summary>
    Wandering,
}

/// <summary>A channel's own trend towards the limits on one side.</summary>
/// <remarks>
/// It joins a window's <see cref="WearFit"/>, which says where the wear is going, with its
/// <see cref="TrendEvidence"/>, which says how sure it is that the channel does not merely wander.
/// </remarks>
internal sealed class Trend : IWearForecast
{
    // A trend has persisted if this many latest points in a row have risen. A point has risen if it is above this
    // lowest share of both the fitted rise and the points' range. Both numbers are tuned.
    private const int MinRisenPoints = 4;
    private const double UnrisenShare = 0.2;

    private readonly Extrapolation _extrapolation;

    /// <param name="line">The points' change point.</param>
    public Trend(ReadOnlySpan<SeriesBin> points, ChangePointFit line, WearScale scale, int side, TrendKind kind)
    {
        Side = side;
        Kind = kind;
        Time = points[^1].Time;
        WindowSeconds = Time - points[0].Time;
        Span<double> weights = stackalloc double[points.Length];
        Window.Weigh(points, weights);
        var wear = new WearPoint[points.Length];
        for (var i = 0; i < points.Length; i++)
        {
            var age = (Time - points[i].Time) / WindowSeconds;
            wear[i] = new WearPoint(age, scale.Wear(points[i].Value, Side), weights[i]);
        }

        // A late onset was picked from among all the points, so it has only its share of the prior.
        var fromStart = TrendEvidence.Of(wear, onsetAge: 1);
        var fromOnset = TrendEvidence.Of(wear, line.Duration / WindowSeconds) - Math.Log(points.Length);
        Evidence = Math.Max(fromStart, fromOnset);
        Duration = fromStart >= fromOnset ? WindowSeconds : line.Duration;

        var fit = WearFit.Of(wear, TrendTuning.Default);
        _extrapolation = new Extrapolation(fit, Evidence, TrendTuning.Default);
        Points = wear;
        IsMoving = fit.Rate.Mean > fit.Rate.Deviation;
        Level = fit.Level.Mean;
        LevelError = fit.Level.Deviation;
        Rate = _extrapolation.Rate / WindowSeconds;
        Rise = Level - scale.Wear(line.Level - line.Rise, Side);
        HasPersisted = Persists(points, wear, scale.Parameter.Persistence);
    }

    public int Side { get; }

    public TrendKind Kind { get; }

    public double Time { get; }

    /// <summary>The window that was fitted.</summary>
    public WearPoint[] Points { get; }

    public double WindowSeconds { get; }

    public double Level { get; }

    /// <summary>The standard error of <see cref="Level"/>.</summary>
    public double LevelError { get; }

    /// <summary>The present rate, in wear a second.</summary>
    public double Rate { get; }

    /// <summary>Whether the present rate exceeds its standard error, so that the wear has not paused.</summary>
    public bool IsMoving { get; }

    /// <summary>The wear that the trend has brought so far.</summary>
    public double Rise { get; }

    /// <summary>How long the trend has lasted, in seconds.</summary>
    public double Duration { get; }

    /// <summary>The logarithm of the Bayes factor against noise and random walk alone.</summary>
    public double Evidence { get; }

    /// <summary>Whether so many of the latest points show the trend that it cannot be a run of wild samples.</summary>
    public bool HasPersisted { get; }

    public CrossingDistribution TimeTo(double wear)
    {
        var crossing = _extrapolation.WaitFor(wear);
        foreach (ref var time in crossing)
        {
            time = Time + (time * WindowSeconds);
        }

        return crossing;
    }

    private bool Persists(ReadOnlySpan<SeriesBin> points, ReadOnlySpan<WearPoint> wear, Persistence persistence)
    {
        // Wild points can drag a fit's start below all the steady ones, so the points' own range counts too.
        var lowest = wear[0].Wear;
        var highest = wear[0].Wear;
        foreach (var each in wear)
        {
            lowest = Math.Min(lowest, each.Wear);
            highest = Math.Max(highest, each.Wear);
        }

        var first = points.Length;
        var samples = 0.0;
        var risen = Math.Max(
            double.Lerp(Level - Rise, Level, UnrisenShare),
            double.Lerp(lowest, highest, UnrisenShare)
        );
        while (first > 0 && wear[first - 1].Wear > risen)
        {
            first--;
            samples += points[first].Count;
        }

        return points.Length - first >= MinRisenPoints
            && samples > persistence.Samples
            && Time - points[first].Time >= persistence.Duration.TotalSeconds;
    }
}
