using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Decides when an asset reports its blocks' operating hours to the fleet.</summary>
/// <remarks>
/// Hours are reported only once they have grown noticeably. So the fleet's total is always a little low, which errs
/// towards a higher failure rate. Only input schedules a report, never a timer, so that the time of an exchange does
/// not depend on when ticks come.
/// </remarks>
internal sealed class ExperienceScheduler(AssetState asset, BlockMonitor[] blocks, TimeSpan minInterval)
{
    /// <summary>Hours are reported when they have grown by this share, which bounds their effect on a rate.</summary>
    private const double MinGrowthShare = 0.02;

    /// <summary>Nor are they reported within this share of an MTBF, or a new fleet would flood the journal.</summary>
    private const double MinMtbfShare = 1e-4;

    /// <returns>Null if no block has an MTBF.</returns>
    public static ExperienceScheduler? For(AssetState asset, BlockMonitor[] blocks) =>
        blocks.Min(block => block.Block.Mtbf) is { } shortest ? new(asset, blocks, shortest * MinMtbfShare) : null;

    public void NoteInput(DateTime dataTime)
    {
        if (dataTime < asset.HoursOutdatedAt)
        {
            return;
        }

        var watched = dataTime - asset.FirstDataTime ?? TimeSpan.Zero;
        asset.HoursOutdatedAt = dataTime + Times.Longer(watched * MinGrowthShare, minInterval);
        if (watched <= TimeSpan.Zero)
        {
            return;
        }

        foreach (var block in blocks)
        {
            block.Reporter.ScheduleExperience();
        }
    }
}
