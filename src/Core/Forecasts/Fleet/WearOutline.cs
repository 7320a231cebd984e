using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Fleet;

/// <summary>Decides whether one channel's history shows real wear, and makes a path of it if so.</summary>
/// <remarks>
/// Wear is gradual and lasts. So the history is joined into cells, within which any change counts as sudden. Cells from
/// which the channel came back are left out as excursions. What is left must rise with no leap between two cells.
/// </remarks>
internal sealed class WearOutline
{
    /// <summary>A young unit's cells are shorter, so that its history has at least this many.</summary>
    private const double MinCellsPerHistory = 50;

    /// <summary>A cell is just under a period long, so that points one period apart get cells of their own.</summary>
    private const double MinCellPeriods = 0.9;

    /// <summary>More wear than this between two cells, or from the last to the limit, is a leap.</summary>
    private const double LeapWear = 0.3;

    /// <summary>A channel that spent more of its life than this in excursions swings, and does not wear.</summary>
    private const double MaxExcursionShare = 0.1;

    /// <summary>A healthy channel may drift this far, so a part-worn one must be further on.</summary>
    private const double MinPartWornWear = 1.0 / 3;

    /// <summary>A channel that has moved by less than this is steady. It is the fifth that a path needs.</summary>
    private const double MaxSteadyWear = 0.2;

    /// <summary>A swinging or noisy channel passes its limit with its mean this many deviations short.</summary>
    private const double SwingDeviations = 2;

    private readonly ChannelHistory _channel;
    private readonly WearScale _scale;
    private readonly double _endSeconds;
    private readonly int _side;
    private readonly List<SeriesBin> _cells = [];
    private readonly bool _isGradual;

    /// <param name="end">Later samples are left out.</param>
    /// <param name="suddenTime">A change within this time is sudden, and a shorter history shows no wear.</param>
    public WearOutline(ChannelHistory channel, WearScale scale, DateTime end, TimeSpan suddenTime)
    {
        _channel = channel;
        _scale = scale;
        _endSeconds = (end - channel.Origin).TotalSeconds;
        var age = Math.Min(_endSeconds, channel.Newest) - channel.Oldest;
        var cellSeconds = Math.Min(suddenTime.TotalSeconds, age / MinCellsPerHistory);
        var cells = JoinIntoCells(Math.Max(cellSeconds, MinCellPeriods * scale.PeriodSeconds));
        if (cells.Count < 2 || age < suddenTime.TotalSeconds)
        {
            return;
        }

        _side = cells[^1].Value < scale.Envelope.Nominal ? -1 : 1;
        var excursionSeconds = KeepAllButExcursions(cells);
        var hasLeap = _cells.Zip(_cells.Skip(1)).Any(pair => WearOf(pair.Second) - WearOf(pair.First) > LeapWear);
        _isGradual = scale.HasCriticalLimitOn(_side) && !hasLeap && excursionSeconds <= MaxExcursionShare * age;
    }

    /// <summary>Whether a channel is about where it began.</summary>
    public static bool IsSteady(ChannelHistory channel, WearScale scale) =>
        channel.Points is [var first, .., var last] && Math.Abs(last.Value - first.Value) < MaxSteadyWear * scale.Range;

    /// <summary>Whether a channel's peaks or troughs wore gradually to the limit, whatever its mean did.</summary>
    public static bool HasSwingWornOut(ChannelHistory channel, WearScale scale, DateTime end, TimeSpan suddenTime)
    {
        ChannelHistory?[] series = [channel.Swing?.Peaks, channel.Swing?.Troughs];
        return series
            .OfType<ChannelHistory>()
            .Any(extremes => new WearOutline(extremes, scale.OfExtremes, end, suddenTime).HasRisenToLimit());
    }

    /// <summary>The path of a channel that reached its limit at the end. It is null if it leapt there.</summary>
    public WearPath? PathToLimit()
    {
        if (!_isGradual)
        {
            return null;
        }

        var usualSpread = _cells.Select(cell => cell.Spread).Order().ElementAt(_cells.Count / 2);
        var swingWear = SwingDeviations * usualSpread / Math.Abs(_scale.DistanceToLimit(_side));
        if (WearOf(_cells[^1]) + swingWear < 1 - LeapWear)
        {
            return null;
        }

        // A path follows the mean, which is still short of the limit when the extreme of a swing reaches it.
        var atLimit = new SeriesBin(_endSeconds, _scale.Value(1, _side));
        return PathThrough(_scale.PeriodSeconds > 0 ? _cells : [.. _cells, atLimit]);
    }

    /// <summary>The path of a channel that had not reached its limit. A forecast completes it.</summary>
    public WearPath? PartWornPath() => _isGradual && WearOf(_cells[^1]) >= MinPartWornWear ? PathThrough(_cells) : null;

    /// <summary>A healthy swing may always have come near the limit, so it must also have risen.</summary>
    private bool HasRisenToLimit() =>
        _isGradual && WearOf(_cells[^1]) >= 1 - LeapWear && WearOf(_cells[^1]) - WearOf(_cells[0]) > LeapWear;

    private double WearOf(SeriesBin cell) => _scale.Wear(cell.Value, _side);

    /// <summary>Joins from the newest point back, so that the last cell is a whole one.</summary>
    private List<SeriesBin> JoinIntoCells(double cellSeconds)
    {
        var points = _channel.CopyTo(stackalloc SeriesBin[BinnedSeries.MaxPoints], _scale);
        List<SeriesBin> cells = [];
        var cellStart = double.PositiveInfinity;
        for (var i = points.Length - 1; i >= 0; i--)
        {
            if (points[i].Time >= _endSeconds)
            {
                continue;
            }

            if (points[i].Time >= cellStart)
            {
                cells[^1] = cells[^1].Join(points[i]);
            }
            else
            {
                cells.Add(points[i]);
                cellStart = points[i].Time - cellSeconds;
            }
        }

        cells.Reverse();
        return cells;
    }

    /// <returns>The time that the excursions took.</returns>
    private double KeepAllButExcursions(List<SeriesBin> cells)
    {
        var excursionSeconds = 0.0;
        var lowestLater = WearOf(cells[^1]);
        _cells.Add(cells[^1]);
        for (var i = cells.Count - 2; i >= 0; i--)
        {
            // One cell that lies far below both of its neighbours is an excursion too, and not a recovery.
            var wear = WearOf(cells[i]);
            var isDip = i > 0 && wear < Math.Min(WearOf(cells[i - 1]), WearOf(cells[i + 1])) - LeapWear;
            if (isDip || wear > lowestLater + LeapWear)
            {
                excursionSeconds += cells[i + 1].Time - cells[i].Time;
                continue;
            }

            lowestLater = Math.Min(lowestLater, wear);
            _cells.Add(cells[i]);
        }

        _cells.Reverse();
        return excursionSeconds;
    }

    /// <summary>Makes the path as the <c>learn</c> command does, so that the two kinds are alike.</summary>
    private WearPath? PathThrough(List<SeriesBin> points)
    {
        var readings = points.ConvertAll(point => new Reading(
            _channel.Origin.AddSeconds(point.Time),
            point.Value,
            Parameter: 0
        ));
        var paths = PathLearner.Learn([new UnitRecord(asset: "", unit: 0, readings)], parameter: 0, _scale);
        return paths?.Side == _side ? paths.Units[0] : null;
    }
}
