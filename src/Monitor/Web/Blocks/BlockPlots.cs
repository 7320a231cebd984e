using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Assets;
using Sparewatch.Monitor.Web.Charts;
using Sparewatch.Monitor.Web.Views;

namespace Sparewatch.Monitor.Web.Blocks;

/// <summary>What all the charts of a block share.</summary>
/// <param name="IsOverview">Whether the operator has left the range to the chart.</param>
internal sealed record PlotFrame(
    string Asset,
    BlockStatus Block,
    (DateTime From, DateTime To) Range,
    List<TimeMarker> Markers,
    bool IsOverview
);

/// <summary>Builds the charts of a block's parameters, over one common stretch of time.</summary>
internal static class BlockPlots
{
    /// <summary>This gives a lowest and a highest sample for about each pixel.</summary>
    public const int MaxPoints = 2000;

    // The future shown is at least this share of the past shown. Both shares were chosen by eye.
    private const double MinAheadShareWithForecast = 0.25;
    private const double MinAheadShareWithoutForecast = 0.03;

    // The chart reaches a little beyond the expected crossing, so that it is not drawn on the frame.
    private const double CrossingMarginFactor = 1.15;

    /// <returns>The chart of each channel, or null when the block is not being watched.</returns>
    public static Dictionary<string, Plot>? Read(
        ViewData view,
        string asset,
        BlockStatus block,
        IReadOnlyList<string> channels,
        TimeWindow window
    )
    {
        if (view.Reader.OutlookOf(asset, block.Id) is not { } outlook)
        {
            return null;
        }

        var now = view.Now;
        var horizon = block.Horizon;
        var parameters = outlook
            .Parameters.Where(parameter => channels.Contains(parameter.Channel))
            .DistinctBy(parameter => parameter.Channel)
            .ToList();
        var lastSampleTime = block.Parameters.Max(parameter => parameter.LastAt) ?? now;
        var asked = window.Range(now, (lastSampleTime - horizon, now + horizon));
        var histories = parameters.ConvertAll(parameter =>
            view.Reader.Samples(asset, parameter.Channel, asked.From, asked.To, MaxPoints)
        );

        var range = window.Fit(asked, histories.Min(FirstTimeOf), now);
        if (window.FitsData)
        {
            range.To = now + TimeAhead(view, block, parameters, past: now - range.From);
        }

        var markers = ReadMarkers(view, asset, block, range);
        var frame = new PlotFrame(asset, block, range, markers, IsOverview: window == TimeWindow.Auto);
        var plots = new Dictionary<string, Plot>();
        foreach (var (parameter, history) in parameters.Zip(histories))
        {
            plots.Add(parameter.Channel, new ParameterPlotBuilder(view, frame, parameter, history).Build());
        }

        return plots;
    }

    private static DateTime? FirstTimeOf(DownsampledSeries history) =>
        history.Samples.Count > 0 ? history.Samples[0].Time : null;

    /// <summary>Looks far enough to see the limit crossed. With nothing ahead, the samples get the room.</summary>
    private static TimeSpan TimeAhead(
        ViewData view,
        BlockStatus block,
        List<ParameterOutlook> parameters,
        TimeSpan past
    )
    {
        var hasForecast = parameters.Exists(parameter => parameter.Fan.Count > 0);
        var minAhead = past * (hasForecast ? MinAheadShareWithForecast : MinAheadShareWithoutForecast);
        var crossing = block.CriticalAt?.P95 ?? block.CriticalAt?.P50 ?? block.SwitchBy ?? view.Now;
        var toCrossing = (crossing - view.Now) * CrossingMarginFactor;
        return TimeSpan.FromTicks(Math.Min(block.Horizon.Ticks, Math.Max(minAhead.Ticks, toCrossing.Ticks)));
    }

    private static List<TimeMarker> ReadMarkers(
        ViewData view,
        string asset,
        BlockStatus block,
        (DateTime From, DateTime To) range
    )
    {
        var switches = view
            .Reader.Changes<SwitchChange>(asset, range.From, range.To, RiskPlot.MaxSwitches)
            .Where(change => change.Block == block.Id)
            .Reverse()
            .Select(change => new TimeMarker(
                $"→ unit {view.UnitName(asset, block.Id, change.Unit)}",
                "switched",
                change.At
            ));
        return [.. AdviceMarkers(block, view.AdviceFor(block)), new("now", "now", view.Now), .. switches];
    }

    private static TimeMarker[] AdviceMarkers(BlockStatus block, BlockAdvice advice)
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
}
