using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>One unit's wear against time, smoothed so that it can say when the unit passed a level.</summary>
/// <remarks>The smoothing is local linear regression. Its window is wider the noisier the points are.</remarks>
internal sealed class WearCurve
{
    /// <summary>For normal noise, this turns the median distance from the neighbours' line into a deviation.</summary>
    private const double MedianMissToDeviation = 1.2;

    /// <summary>With this power of noise over rise, the smoothed noise is about the rise across the window.</summary>
    private const double HalfWidthExponent = 2.0 / 3;

    /// <summary>A window spans at most about half of the points.</summary>
    private const int MinPointsPerHalfWidth = 4;

    private readonly double[] _times;
    private readonly double[] _wear;

    public WearCurve(ReadOnlySpan<SeriesBin> points, WearScale scale, int side)
    {
        var n = points.Length;
        _times = new double[n];
        _wear = new double[n];
        var raw = new double[n];
        for (var i = 0; i < n; i++)
        {
            _times[i] = points[i].Time;
            raw[i] = scale.Wear(points[i].Value, side);
        }

        var noise = EstimateNoise(raw);
        var risePerPoint = (Math.Abs(raw[^1] - raw[0]) + noise) / n;
        var halfWidth = 0;
        if (noise > 0)
        {
            halfWidth = Math.Min((int)Math.Pow(noise / risePerPoint, HalfWidthExponent), n / MinPointsPerHalfWidth);
        }

        var width = (2 * halfWidth) + 1;
        for (var i = 0; i < n; i++)
        {
            var first = Math.Clamp(i - halfWidth, 0, n - width);
            _wear[i] = halfWidth == 0 ? raw[i] : FitLineAt(i, first, width, raw);
        }

        // A fitted line's error at its end is about twice that of the mean of its points.
        Error = noise * Math.Min(1, 2 / Math.Sqrt(width));
    }

    /// <summary>The time of the first point.</summary>
    public double Began => _times[0];

    /// <summary>The wear at the first point.</summary>
    public double Start => _wear[0];

    /// <summary>The time of the last point.</summary>
    public double Time => _times[^1];

    /// <summary>The wear at the last point.</summary>
    public double Level => _wear[^1];

    public double Highest => _wear.Max();

    /// <summary>The standard error of <see cref="Start"/> and <see cref="Level"/>.</summary>
    public double Error { get; }

    /// <summary>When it first reached a level; its last time if it never did.</summary>
    public double TimeOfFirstPassing(double wear)
    {
        var i = Array.FindIndex(_wear, each => each >= wear);

        if (i < 0)
        {
            return Time;
        }

        if (i == 0)
        {
            return Began;
        }

        return double.Lerp(_times[i - 1], _times[i], (wear - _wear[i - 1]) / (_wear[i] - _wear[i - 1]));
    }

    /// <summary>Estimates the noise from how far points lie off the line between their neighbours.</summary>
    private double EstimateNoise(double[] raw)
    {
        var misses = new double[Math.Max(1, raw.Length - 2)];
        for (var i = 1; i < raw.Length - 1; i++)
        {
            var share = (_times[i] - _times[i - 1]) / (_times[i + 1] - _times[i - 1]);
            misses[i - 1] = Math.Abs(raw[i] - double.Lerp(raw[i - 1], raw[i + 1], share));
        }

        Array.Sort(misses);
        return MedianMissToDeviation * misses[misses.Length / 2];
    }

    /// <summary>The value at one point of the least-squares line through a run of points.</summary>
    private double FitLineAt(int at, int first, int count, double[] raw)
    {
        var t = 0.0;
        var tt = 0.0;
        var v = 0.0;
        var tv = 0.0;
        for (var i = first; i < first + count; i++)
        {
            var time = _times[i] - _times[at];
            t += time;
            tt += time * time;
            v += raw[i];
            tv += time * raw[i];
        }

        return ((v * tt) - (t * tv)) / ((count * tt) - (t * t));
    }
}
