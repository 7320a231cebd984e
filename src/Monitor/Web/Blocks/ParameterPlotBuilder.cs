using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Web.Charts;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web.Blocks;

/// <summary>Builds the chart of one parameter: its samples, expected value, limits and forecast.</summary>
internal sealed class ParameterPlotBuilder
{
    // Up to this many samples are each drawn as a dot.
    private const int MaxDots = 300;

    // One corrupt frame would flatten the trend that the overview is there to show, so one sample in this many may run
    // off each end of the scale. The newest samples always fit.
    private const int SamplesPerOutlier = 100;
    private const int NewestSamplesToFit = 3;

    // Thinning spreads samples out, so only a hole of this many mean spacings counts as a silence. It was tuned.
    private const int ThinnedGapSpacings = 6;

    private readonly ViewData _view;
    private readonly PlotFrame _frame;
    private readonly ParameterOutlook _outlook;
    private readonly DownsampledSeries _history;
    private readonly ParameterStatus _status;
    private readonly Parameter? _parameter;
    private readonly List<double> _validValues;
    private readonly List<DateTime> _invalidTimes;

    public ParameterPlotBuilder(ViewData view, PlotFrame frame, ParameterOutlook outlook, DownsampledSeries history)
    {
        _view = view;
        _frame = frame;
        _outlook = outlook;
        _history = history;
        _status = frame.Block.Parameters.First(parameter => parameter.Channel == outlook.Channel);
        _parameter = view.ParameterOf(frame.Asset, frame.Block.Id, _status.Channel);
        _validValues = [.. history.Samples.Where(IsValid).Select(sample => sample.Value)];
        _invalidTimes = [.. history.Samples.Where(sample => !IsValid(sample)).Select(sample => sample.Time)];
    }

    private bool IsThinned => _history.Count > _history.Samples.Count;

    private bool HidesOutliers => _frame.IsOverview && _outlook.Limits.HasLimits && _validValues.Count > MaxDots;

    public Plot Build() =>
        new()
        {
            Summary = $"{_status.Channel}: {DescribeSamples()}{DescribeInvalid()}.",
            Range = _frame.Range,
            ValuesToFit = ValuesToFit(),
            Series = Series(),
            Levels = [.. Levels()],
            Markers = _frame.Markers,
            InvalidTimes = _invalidTimes,
            EmptyText = _validValues.Count > 0 ? null : ExplainEmpty(),
            Caption = Caption(),
        };

    private static IEnumerable<Level> LevelsOf(Limits? limits)
    {
        if (limits is null)
        {
            yield break;
        }

        if (limits.Dangerous != limits.Critical)
        {
            yield return new Level("dangerous", "warning", limits.Dangerous);
        }

        if (limits.Critical is { } critical)
        {
            yield return new Level("critical", "critical", critical);
        }

        if (limits.Switch is { } limit && limit != limits.Dangerous && limit != limits.Critical)
        {
            yield return new Level("switch", "nominal", limit);
        }
    }

    private bool IsValid(ChartSample sample) => _parameter?.Valid?.Contains(sample.Value) != false;

    private IEnumerable<Level> Levels()
    {
        var limits = _outlook.Limits;
        var levels = LevelsOf(limits.Low).Concat(LevelsOf(limits.High));
        return limits.HasLimits ? levels.Append(new Level("nominal", "nominal", limits.Nominal)) : levels;
    }

    private List<double> ValuesToFit()
    {
        var outliers = HidesOutliers ? _validValues.Count / SamplesPerOutlier : 0;
        var (from, to) = _frame.Range;
        return
        [
            .. _validValues.Order().Skip(outliers).SkipLast(outliers),
            .. _validValues.TakeLast(NewestSamplesToFit),
            .. _outlook.Fan.Where(point => point.Time >= from && point.Time <= to).Select(point => point.P50),
        ];
    }

    private List<PlotSeries> Series()
    {
        var upper = _outlook.Fan.Select(point => new PlotPoint(point.Time, point.P95));
        var median = _outlook.Fan.Select(point => new PlotPoint(point.Time, point.P50));
        var lower = _outlook.Fan.Select(point => new PlotPoint(point.Time, point.P05));
        return
        [
            new("Forecast, 5% to 95%", "fan", [.. upper, .. lower.Reverse()]),
            new("Samples", _validValues.Count <= MaxDots ? "dots" : "samples", Line(sample => sample.Value)),
            new("Expected value", "main", Line(sample => sample.Expected)),
            new("Forecast median", "median", [.. median]),
        ];
    }

    /// <summary>A silence or an invalid sample leaves a gap: a line across it would claim unmeasured values.</summary>
    private List<PlotPoint> Line(Func<ChartSample, double?> valueOf)
    {
        var maxGap = MaxGap();
        var line = new List<PlotPoint>();
        foreach (var sample in _history.Samples)
        {
            var value = IsValid(sample) ? valueOf(sample) : double.NaN;
            if (value is null)
            {
                continue;
            }

            if (line.Count > 0 && sample.Time - line[^1].Time > maxGap)
            {
                line.Add(new PlotPoint(sample.Time, double.NaN));
            }

            line.Add(new PlotPoint(sample.Time, value.Value));
        }

        return line;
    }

    private TimeSpan MaxGap()
    {
        var staleAfter = _parameter?.StaleAfter ?? _view.ModelOf(_frame.Asset).StaleAfter;
        var spacingTicks = IsThinned ? (_frame.Range.To - _frame.Range.From).Ticks / BlockPlots.MaxPoints : 0;
        return TimeSpan.FromTicks(Math.Max(staleAfter.Ticks, spacingTicks * ThinnedGapSpacings));
    }

    private string Caption()
    {
        var thinning = IsThinned ? ", thinned to the highs and lows" : "";
        var outliers = HidesOutliers ? "; strays may run off the scale" : "";
        var mode = _status.Mode is null ? "" : $"; limits for mode {_status.Mode}";
        return DescribeSamples() + thinning + DescribeInvalid() + outliers + mode;
    }

    private string DescribeSamples()
    {
        var count = DisplayText.Count(_history.Count, "sample");
        if (_validValues.Count == 0)
        {
            return count;
        }

        var lowest = DisplayText.Number(_validValues.Min());
        return $"{count} from {lowest} to {DisplayText.Quantity(_validValues.Max(), _status.Unit)}";
    }

    /// <summary>Thinning takes an invalid value for a low or a high, and keeps it in place of the real one.</summary>
    private string DescribeInvalid()
    {
        if (_invalidTimes.Count == 0)
        {
            return "";
        }

        return IsThinned
            ? "; some invalid, which may hide a low or a high: zoom in"
            : $"; {DisplayFormat.Count(_invalidTimes.Count)} invalid";
    }

    private string ExplainEmpty()
    {
        if (_invalidTimes.Count > 0)
        {
            return "No valid sample in this range.";
        }

        var last = _status.LastAt is null
            ? "None has ever come."
            : $"The last came {DisplayFormat.Ago(_status.LastAt, _view.Now)}.";
        return $"No sample in this range. {last}";
    }
}
