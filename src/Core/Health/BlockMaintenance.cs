using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>
/// Says when a block's data shows planned work, on the block or on a supply, and not the block itself.
/// </summary>
internal sealed class BlockMaintenance(BlockMonitor block, AssetState asset, CompiledModel compiled)
{
    /// <summary>
    /// A trend can only be cut, so a window that is reported late also takes the good samples after it. That is worth
    /// it up to this delay.
    /// </summary>
    private static readonly TimeSpan MaxDelayToCutTrend = TimeSpan.FromDays(1);

    /// <summary>Whether a window on the block, on one of its supplies or on the asset was open at a time.</summary>
    /// <remarks>It runs for every sample.</remarks>
    public bool IsDisturbedAt(DateTime time) => asset.Maintenance is { } log && IsDisturbedAt(time, log);

    /// <summary>Marks the logged failures that fall in a window, which may have been reported after them.</summary>
    public void MarkFailures()
    {
        if (asset.Maintenance is null)
        {
            return;
        }

        var events = block.State.Log.Events;
        for (var index = 0; index < events.Count; index++)
        {
            var report = events[index].Event;
            var isInMaintenance = report.Type == EventType.Failure && IsDisturbedAt(report.Time);
            events[index] = events[index] with { IsInMaintenance = isInMaintenance };
        }
    }

    /// <summary>Takes a window's samples out of the trend, if they arrived before the window did.</summary>
    public void CutTrend(MaintenanceWindow window)
    {
        var delay = block.LastDataTime - window.Until;
        if (Reaches(window) && block.LastDataTime >= window.Start && delay <= MaxDelayToCutTrend)
        {
            block.Trends.CutActiveFrom(window.Start, asset.Now);
        }
    }

    /// <summary>Whether the window is on the block, on one of its supplies or on the asset.</summary>
    public bool Reaches(MaintenanceWindow window)
    {
        if (window.Covers(block.Block.Id))
        {
            return true;
        }

        return block.HasUpstream
            && compiled.BlockIndex.TryGetValue(window.Block!, out var supply)
            && compiled.Feeds.IsUpstream(supply, block.Index);
    }

    private bool IsDisturbedAt(DateTime time, MaintenanceLog log)
    {
        foreach (var window in log.Windows)
        {
            if (window.IsOpenAt(time) && Reaches(window))
            {
                return true;
            }
        }

        return false;
    }
}
