using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>One unit's wear against time, smoothed just enough for its noise, so that it can be asked when it passed a level.</summary>
internal sealed class WearCurve
{
    private readonly double[] _times;
    private readonly double[] _wear;

    public WearCurve(ReadOnlySpan<SeriesBin> points, WearScale gauge, int side)
    {
        var n = points.Length;
        _times = new double[n];
        _wear = new double[n];
        var raw = new double[n];
        for (var i = 0; i < n; i++)
        {
            (_times[i], raw[i]) = (points[i].Time, gauge.Wear(points[i].Value, side));
        }

        var noise = Noise(raw);
        var pace = (Math.Abs(raw[^1] - raw[0]) + noise) / n;
        var reach = noise > 0 ? Math.Min((int)Math.Pow(noise / pace, 2.0 / 3), n / 4) : 0;
        for (var i = 0; i < n; i++)
        {
            _wear[i] =
                reach == 0 ? raw[i] : LineAt(i, Math.Clamp(i - reach, 0, n - 1 - (2 * reach)), (2 * reach) + 1, raw);
        }

        Error = noise * Math.Min(1, 2 / Math.Sqrt((2 * reach) + 1));
    }

    public double Began => _times[0];

    public double Start => _wear[0];

    public double Time => _times[^1];

    public double Level => _wear[^1];

    public double Highest => _wear.Max();

    /// <summary>The standard error of <see cref="Start"/> and <see cref="Level"/>.</summary>
    public double Error { get; }

    /// <summary>When it first reached a level; its last time if it never did.</summary>
    public double Passed(double wear)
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

    /// <summary>From how far points lie off the line between their neighbours.</summary>
    private double Noise(double[] raw)
    {
        var misses = new double[Math.Max(1, raw.Length - 2)];
        for (var i = 1; i < raw.Length - 1; i++)
        {
            misses[i - 1] = Math.Abs(
                raw[i]
                    - double.Lerp(raw[i - 1], raw[i + 1], (_times[i] - _times[i - 1]) / (_times[i + 1] - _times[i - 1]))
            );
        }

        Array.Sort(misses);
        return 1.2 * misses[misses.Length / 2];
    }

    private double LineAt(int at, int first, int count, double[] raw)
    {
        double t = 0,
            tt = 0,
            v = 0,
            tv = 0;
        for (var i = first; i < first + count; i++)
        {
            var time = _times[i] - _times[at];
            t = t + time;
            tt = tt + (time * time);
            v = v + raw[i];
            tv = tv + (time * raw[i]);
        }

        return ((v * tt) - (t * tv)) / ((count * tt) - (t * t));
    }
}
