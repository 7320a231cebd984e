using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>A maintenance window that accounts for a problem, or did until it ended.</summary>
/// <param name="IsUpstream">Whether the work is on a supply of the block that has the problem.</param>
internal sealed record MaintenanceCause(MaintenanceWindow Window, bool IsUpstream)
{
    /// <summary>A sample from this time on shows how the work has left the block.</summary>
    public DateTime SettledAt => IsUpstream ? Window.Until + SupplyMonitor.SettlingTime : Window.Until;

    /// <summary>Names the work in a sentence, without its full stop.</summary>
    public string Describe()
    {
        var subject = Window.Block ?? "The asset";
        var place = IsUpstream ? ", upstream," : "";
        return $"{subject}{place} is under maintenance until {DisplayText.Time(Window.Until)}";
    }
}

/// <summary>Finds the maintenance window, if any, that accounts for a problem of a block or of its asset.</summary>
/// <remarks>
/// A window on a block accounts for all of its problems. A window on a supply accounts for a load's problem that began
/// in it, unless the supply's own samples show that it has been sound throughout.
/// </remarks>
internal sealed class MaintenanceMonitor(BlockMonitor[] blocks, AssetState asset, CompiledModel compiled)
{
    /// <summary>The next sample is expected within this many of the usual intervals.</summary>
    private const int IntervalsToWait = 2;

    /// <summary>How long to wait for the sample that shows whether a block's problem is still there.</summary>
    public static TimeSpan WaitForSample(BlockMonitor block)
    {
        var interval = block.Parameters.Max(parameter => (TimeSpan?)parameter.Log.Interval) ?? TimeSpan.Zero;
        return Times.Shorter(Onset.PacketSkew + (IntervalsToWait * interval), Onset.MaxUncertainty);
    }

    /// <summary>Finds the window that ends last among those that a problem has lasted into.</summary>
    /// <param name="began">When the problem began.</param>
    /// <param name="mayBeSymptom">False for a problem that cannot be blamed on a supply.</param>
    public MaintenanceCause? CauseOf(BlockMonitor block, DateTime began, bool mayBeSymptom = true)
    {
        if (asset.Maintenance is not { } log)
        {
            return null;
        }

        var causes = log
            .Windows.Where(window => window.Start <= asset.Now && block.Maintenance.Reaches(window))
            .Select(window => new MaintenanceCause(window, IsUpstream: !window.Covers(block.Block.Id)))
            .Where(cause => began < cause.SettledAt || cause.Window.Until > asset.Now)
            .Where(cause => !cause.IsUpstream || (mayBeSymptom && MayHaveCaused(cause.Window, began)));
        return causes.MaxBy(cause => cause.Window.Until);
    }

    /// <summary>Finds a window on the whole asset that a problem has lasted into.</summary>
    public MaintenanceCause? CauseOnAsset(DateTime began)
    {
        var window = asset.Maintenance?.LatestBy(block: null, asset.Now);
        return window?.Until > Times.Earlier(began, asset.Now) ? new MaintenanceCause(window, IsUpstream: false) : null;
    }

    /// <summary>Work accounts for the asset's silence if it reaches every block that sends samples.</summary>
    /// <returns>Of those blocks' windows, the one that ends first.</returns>
    public MaintenanceCause? CauseOfSilence(DateTime began) =>
        CauseOfAll(blocks.Where(block => block.Parameters.Length > 0), began);

    /// <returns>Null unless each block has a cause; otherwise the one that ends first.</returns>
    public MaintenanceCause? CauseOfAll(IEnumerable<BlockMonitor> affected, DateTime began)
    {
        var causes = affected.Select(block => CauseOf(block, began)).ToList();
        return causes.Contains(null) ? null : causes.MinBy(cause => cause!.Window.Until);
    }

    /// <summary>Work accounts for a rise in the system's risk if a block that it reaches is not sound.</summary>
    public MaintenanceCause? CauseOfRisk(DateTime began) =>
        blocks
            .Select(block => (Block: block, Cause: CauseOf(block, began)))
            .Where(each => each.Cause is not null && !IsSoundSince(each.Block, each.Cause.Window.Start))
            .Select(each => each.Cause)
            .MaxBy(cause => cause!.Window.Until);

    /// <summary>Whether a block has had no failure, no silence and no sample past a limit since a time.</summary>
    private bool IsSoundSince(BlockMonitor block, DateTime since)
    {
        var hasFailed =
            block.Units.Any(unit => unit.Service.LastFailureAt >= since)
            || block.Failure is not null
            || block.Service.Outages.Exists(outage => outage.Until >= since);
        var hasPassedLimit = block.Channels.Any(channel =>
            channel.Log.OnsetDuring(HealthState.Dangerous, since, DateTime.MaxValue) is not null
        );
        return !hasFailed && !hasPassedLimit && block.Health == HealthState.Normal && block.StaleAt > asset.Now;
    }

    private bool MayHaveCaused(MaintenanceWindow window, DateTime began)
    {
        if (began < window.Start - Onset.PacketSkew)
        {
            return false;
        }

        // A supply that has been switched off may send nothing at all.
        var supply = blocks[compiled.BlockIndex[window.Block!]];
        var isHeardSince = supply.Parameters.Length > 0 && supply.LastDataTime > began;
        return !isHeardSince || !IsSoundSince(supply, window.Start);
    }
}
