using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Assets;
using Sparewatch.Monitor.Web.Charts;
using Sparewatch.Monitor.Web.Parts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web.Blocks;

/// <summary>The charts of a block's parameters, over one stretch of time: samples, expected value, limits and forecast.</summary>
internal static class BlockPlots
{
    /// <summary>A lowest and a highest for about each pixel.</summary>
    public const int MaxPoints = 2000;

    /// <summary>Up to this many samples are each drawn as a dot.</summary>
    private const int MaxDots = 300;

    public static Dictionary<string, Plot>? Read(
        ViewData picture,
        string asset,
        BlockStatus block,
        IReadOnlyList<string> channels,
        TimeWindow window
    )
    {
        if (picture.Reader.OutlookOf(asset, block.Id) is not { } outlook)
        {
            return null;
        }

        var now = picture.Now;
        var parameters = outlook
            .Parameters.Where(parameter => channels.Contains(parameter.Channel))
            .DistinctBy(parameter => parameter.Channel)
            .ToList();
        var range = window.Range(
            now,
            (
                (block.Parameters.Max(parameter => parameter.LastAt) ?? now) - picture.Model.Horizon,
                now + picture.Model.Horizon
            )
        );
        var samples = parameters.ConvertAll(parameter =>
            picture.Reader.Samples(asset, parameter.Channel, range.From, range.To, MaxPoints)
        );
        range = window.Fit(
            range,
            samples.Min(read => read.Samples.Count > 0 ? read.Samples[0].Time : (DateTime?)null),
            now
        );
        range.To = window.FitsData
            ? now + Ahead(block, parameters, now, now - range.From, picture.Model.Horizon)
            : range.To;

        var switches = picture
            .Reader.Query(store => store.Changes<SwitchChange>(asset, range.From, range.To, RiskPlot.MaxSwitches))
            .Where(made => made.Block == block.Id);
        List<Moment> moments =
        [
            .. AdviceMoments(block, picture.AdviceFor(block)),
            new("now", "now", now),
            .. switches
                .Reverse()
                .Select(made => new Moment($"→ unit {picture.UnitName(block.Id, made.Unit)}", "switched", made.At)),
        ];
        var frame = new PlotFrame(block, range, moments, IsOverview: window == TimeWindow.Auto);
        return parameters
            .Zip(samples)
            .ToDictionary(pair => pair.First.Channel, pair => PlotOf(picture, frame, pair.First, pair.Second));
    }

    private static Moment[] AdviceMoments(BlockStatus block, BlockAdvice advice)
    {
        var style = block.SwitchDue ? "warning" : "switched";
        return advice switch
        {
            { Kind: AdviceKind.Overdue, At: { } time } => [new("switch overdue", "critical", time)],
            { SwitchBy: { } time } => [new("switch by", style, time)],
            { Kind: AdviceKind.LimitAhead, At: { } time } => [new("limit expected", style, time)],
            _ => [],
        };
    }

    /// <summary>Far enough to see the limit crossed; with nothing ahead, the samples get the room.</summary>
    private static TimeSpan Ahead(
        BlockStatus block,
        List<ParameterOutlook> parameters,
        DateTime now,
        TimeSpan past,
        TimeSpan horizon
    )
    {
        var least = past * (parameters.Exists(parameter => parameter.Fan.Count > 0) ? 0.25 : 0.03);
        var crossing = ((block.CriticalAt?.P95 ?? block.CriticalAt?.P50 ?? block.SwitchBy) - now) * 1.15 ?? default;
        return TimeSpan.FromTicks(Math.Min(horizon.Ticks, Math.Max(least.Ticks, crossing.Ticks)));
    }

    private static Plot PlotOf(ViewData picture, PlotFrame frame, ParameterOutlook outlook, DownsampledSeries read)
    {
        var (block, range, moments, overview) = frame;
        var status = block.Parameters.First(each => each.Channel == outlook.Channel);
        var parameter = picture.ParameterOf(block.Id, status.Channel);
        bool IsValid(ChartSample sample) => parameter?.Valid?.Contains(sample.Value) != false;

        var samples = read.Samples.Where(IsValid).ToList();
        var invalid = read.Samples.Where(sample => !IsValid(sample)).Select(sample => sample.Time).ToList();
        var fan = outlook.Fan;
        var thinned = read.Count > read.Samples.Count;
        var staleAfter = parameter?.StaleAfter ?? picture.Model.StaleAfter;
        var gap = TimeSpan.FromTicks(
            Math.Max(staleAfter.Ticks, thinned ? (range.To - range.From).Ticks / MaxPoints * 6 : 0)
        );
        var extremes =
            samples.Count == 0
                ? ""
                : $" from {DisplayText.Number(samples.Min(sample => sample.Value))} to {DisplayText.Quantity(samples.Max(sample => sample.Value), status.Unit)}";

        // One corrupt frame would flatten the trend that the overview is there to show. The newest samples always fit.
        var strays = overview && outlook.Limits.HasLimits && samples.Count > MaxDots ? samples.Count / 100 : 0;
        List<double> scale =
        [
            .. samples.Select(sample => sample.Value).Order().Skip(strays).SkipLast(strays),
            .. samples.TakeLast(3).Select(sample => sample.Value),
            .. fan.Where(point => point.Time >= range.From && point.Time <= range.To).Select(point => point.P50),
        ];
        return new Plot
        {
            Summary =
                $"{status.Channel}: {DisplayText.Count(read.Count, "sample")}{extremes}{Omitted(invalid.Count, thinned)}.",
            Range = range,
            Scale = scale,
            Traces =
            [
                new(
                    "Forecast, 5% to 95%",
                    "fan",
                    [
                        .. fan.Select(point => new Reading(point.Time, point.P95)),
                        .. fan.Reverse().Select(point => new Reading(point.Time, point.P05)),
                    ]
                ),
                new(
                    "Samples",
                    samples.Count <= MaxDots ? "dots" : "samples",
                    Line(read.Samples, IsValid, sample => sample.Value, gap)
                ),
                new("Expected value", "main", Line(read.Samples, IsValid, sample => sample.Expected, gap)),
                new("Forecast median", "median", [.. fan.Select(point => new Reading(point.Time, point.P50))]),
            ],
            Levels =
            [
                .. LevelsOf(outlook.Limits.Low),
                .. LevelsOf(outlook.Limits.High),
                .. outlook.Limits.HasLimits
                    ? [new Level("nominal", "nominal", outlook.Limits.Nominal)]
                    : Array.Empty<Level>(),
            ],
            Moments = moments,
            Invalid = invalid,
            Notice = samples.Count > 0 ? null : WhyEmpty(status, invalid.Count > 0, picture.Now),
            Caption =
                $"{DisplayText.Count(read.Count, "sample")}{extremes}{(thinned ? ", thinned to the highs and lows" : "")}"
                + Omitted(invalid.Count, thinned)
                + $"{(strays > 0 ? "; strays may run off the scale" : "")}{(status.Mode is null ? "" : $"; limits for mode {status.Mode}")}",
        };
    }

    private static string WhyEmpty(ParameterStatus status, bool hasInvalid, DateTime now)
    {
        if (hasInvalid)
        {
            return "No valid sample in this range.";
        }

        var last = status.LastAt is null
            ? "None has ever come."
            : $"The last came {DisplayFormat.Ago(status.LastAt, now)}.";
        return $"No sample in this range. {last}";
    }

    /// <summary>Thinning takes an invalid value for a low or a high, and keeps it in place of the real one.</summary>
    private static string Omitted(int invalid, bool isThinned)
    {
        if (invalid == 0)
        {
            return "";
        }

        if (isThinned)
        {
            return "; some invalid, which may hide a low or a high: zoom in";
        }

        return $"; {DisplayFormat.Count(invalid)} invalid";
    }

    private static IEnumerable<Level> LevelsOf(Limits? limits)
    {
        if (limits is null)
        {
            return [];
        }

        return
        [
            new("dangerous", "warning", limits.Dangerous),
            new("critical", "critical", limits.Critical),
            .. limits.Switch is { } limit && limit != limits.Dangerous && limit != limits.Critical
                ? [new Level("switch", "nominal", limit)]
                : Array.Empty<Level>(),
        ];
    }

    /// <summary>A silence or an invalid sample leaves a gap: a line across it would claim unmeasured values.</summary>
    private static List<Reading> Line(
        IEnumerable<ChartSample> samples,
        Func<ChartSample, bool> isValid,
        Func<ChartSample, double?> valueOf,
        TimeSpan gap
    )
    {
        var line = new List<Reading>();
        foreach (var sample in samples.Where(sample => !isValid(sample) || valueOf(sample) is not null))
        {
            if (line.Count > 0 && sample.Time - line[^1].Time > gap)
            {
                line.Add(new(sample.Time, double.NaN));
            }

            line.Add(new(sample.Time, isValid(sample) ? valueOf(sample)!.Value : double.NaN));
        }

        return line;
    }

    /// <summary>What all the charts of a block share.</summary>
    private sealed record PlotFrame(
        BlockStatus Block,
        (DateTime From, DateTime To) Range,
        List<Moment> Moments,
        bool IsOverview
    );
}
