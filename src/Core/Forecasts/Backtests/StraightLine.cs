using Sparewatch.Core.Forecasts.Traces;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>The baseline: a least-squares line through a channel's latest samples. Running sums make each fit cost the same however many.</summary>
internal sealed class StraightLine(WearScale gauge)
{
    private const int MinSamples = 3;

    private readonly List<double> _times = [];
    private readonly List<(double T, double V, double TT, double TV)> _sums = [default];

    public void Add(double time, double value)
    {
        var last = _sums[^1];
        var v = value - gauge.Envelope.Nominal;
        _times.Add(time);
        _sums.Add((last.T + time, last.V + v, last.TT + (time * time), last.TV + (time * v)));
    }

    /// <summary>When the line through the last quarter of the samples meets a critical limit; infinite for never.</summary>
    public double CrossingOfLastQuarter() => Crossing(Math.Max(MinSamples, _times.Count / 4));

    public double CrossingSince(double time) =>
        Crossing(_times.Count - (_times.BinarySearch(time) is var at && at < 0 ? ~at : at));

    private double Crossing(int count)
    {
        if (count < MinSamples || count > _times.Count || _times[^count] == _times[^1])
        {
            return double.PositiveInfinity;
        }

        var to = _sums[^1];
        var from = _sums[^(count + 1)];
        var time = (to.T - from.T) / count;
        var value = (to.V - from.V) / count;
        var slope = (to.TV - from.TV - (count * time * value)) / (to.TT - from.TT - (count * time * time));
        var side = slope < 0 ? -1 : 1;

        if (double.IsNormal(slope) && gauge.LimitsOn(side) is not null)
        {
            return time + ((gauge.Reach(side) - value) / slope);
        }

        return double.PositiveInfinity;
    }
}
