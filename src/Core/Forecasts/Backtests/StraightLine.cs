using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Backtests;

/// <summary>The baseline of a backtest: a least-squares line through a channel's latest samples.</summary>
/// <remarks>Cumulative sums make each fit cost the same, however many samples it covers.</remarks>
internal sealed class StraightLine(WearScale scale)
{
    private const int MinSamples = 3;

    private readonly List<double> _times = [];

    /// <summary>Entry i sums time T, value V and their products over the first i samples.</summary>
    private readonly List<(double T, double V, double TT, double TV)> _sums = [default];

    public void Add(double time, double value)
    {
        var last = _sums[^1];
        var v = value - scale.Envelope.Nominal;
        _times.Add(time);
        _sums.Add((last.T + time, last.V + v, last.TT + (time * time), last.TV + (time * v)));
    }

    /// <summary>When the line through the last quarter of the samples meets a critical limit, or infinity.</summary>
    public double CrossingOfLastQuarter() => Crossing(Math.Max(MinSamples, _times.Count / 4));

    /// <summary>The same for the line through the samples from a time on.</summary>
    public double CrossingSince(double time)
    {
        var found = _times.BinarySearch(time);
        var first = found < 0 ? ~found : found;
        return Crossing(_times.Count - first);
    }

    private double Crossing(int count)
    {
        if (count < MinSamples || count > _times.Count || _times[^count] == _times[^1])
        {
            return double.PositiveInfinity;
        }

        var to = _sums[^1];
        var from = _sums[^(count + 1)];
        var meanTime = (to.T - from.T) / count;
        var meanValue = (to.V - from.V) / count;
        var slope =
            (to.TV - from.TV - (count * meanTime * meanValue)) / (to.TT - from.TT - (count * meanTime * meanTime));
        var side = slope < 0 ? -1 : 1;

        if (double.IsNormal(slope) && scale.HasCriticalLimitOn(side))
        {
            return meanTime + ((scale.DistanceToLimit(side) - meanValue) / slope);
        }

        return double.PositiveInfinity;
    }
}
