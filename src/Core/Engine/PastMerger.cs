using Sparewatch.Core.Derived;
using Sparewatch.Core.Health;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Adds what an asset's imported past has taught to the asset as it is now.</summary>
/// <remarks>
/// The trends and the failure counts grow. Which unit is active, and which have failed, stays as it is.
/// </remarks>
internal static class PastMerger
{
    public static void Merge(AssetEngine past, AssetEngine present)
    {
        foreach (var (earlier, block) in past.Blocks.Zip(present.Blocks))
        {
            foreach (var (unit, number) in PairUnits(earlier, block))
            {
                MergeUnit(earlier, unit, block, number, present.State.Now);
            }

            if (earlier.Use is { } use)
            {
                block.State.Use!.Counted += use.OperatingTime;
            }

            // An asset that has never been live has had the events themselves.
            if (present.State.Import!.HasBeenLive)
            {
                block.State.Log.Settled.PermanentFailures += earlier.Service.PermanentFailures;
                block.State.Log.Settled.DownTime += earlier.Service.DownTime;
                block.RebuildRecord();
            }
        }
    }

    /// <summary>Lists, in a sentence each, what the past says of the units that the present does not know.</summary>
    public static List<string> Disagreements(AssetEngine present, AssetEngine past)
    {
        var sentences = new List<string>();
        foreach (var (earlier, block) in past.Blocks.Zip(present.Blocks))
        {
            var place = $"{present.Id} / {block.Block.Id}";
            if (HasMissedSwitch(earlier, block))
            {
                sentences.Add(
                    $"{place}: the history ends on unit {earlier.Active.Name}, but the service stays on unit "
                        + $"{block.Active.Name}; if the history is right, confirm the switch"
                );
            }

            foreach (var unit in earlier.Units.Where(unit => HasMissedLoss(unit, block)))
            {
                sentences.Add(
                    $"{place}: unit {unit.Name} failed for good in the history, but the service does not count it as "
                        + "lost; if it is, report its failure"
                );
            }
        }

        return sentences;
    }

    private static bool HasMissedSwitch(BlockMonitor earlier, BlockMonitor block) =>
        block.Block.ActiveChannel is null && !block.Service.Periods.Exists(period => period.Unit == earlier.ActiveUnit);

    private static bool HasMissedLoss(UnitMonitor unit, BlockMonitor block) =>
        unit.Service.Failure is { Permanent: true }
        && !block.Units[unit.Number].IsLost
        && !IsReplacedSince(unit, block);

    private static bool IsReplacedSince(UnitMonitor unit, BlockMonitor block) =>
        block.Service.Of(unit.Number).ReplacedAt > unit.Service.ReplacedAt;

    /// <summary>
    /// Lists the past's units that are still fitted, each with the number that the present knows it by.
    /// </summary>
    private static IEnumerable<(UnitMonitor Unit, int Number)> PairUnits(BlockMonitor earlier, BlockMonitor block)
    {
        // After a switch that the service has missed, what it takes for the primary is the past's active unit.
        var hasSharedChannels = Array.TrueForAll(block.Channels, channel => channel.Owner is null);
        if (hasSharedChannels && HasMissedSwitch(earlier, block))
        {
            return block.Service.Of(0).ReplacedAt == default ? [(earlier.Active, 0)] : [];
        }

        return earlier.Units.Where(unit => !IsReplacedSince(unit, block)).Select(unit => (unit, unit.Number));
    }

    private static void MergeUnit(BlockMonitor earlier, UnitMonitor unit, BlockMonitor block, int number, DateTime now)
    {
        if (unit.History is not null)
        {
            var trends = earlier.Trends.ForecasterOf(unit.Number);
            if (earlier.Use is { } pastUse)
            {
                trends.Skip(UseClockShift(pastUse.Record, block.Use!.Record, now));
            }

            block.Trends.ForecasterOf(number).Absorb(trends);
        }

        // Without in_use, a unit's hours follow from the asset's first data, which the import has moved back.
        if (block.State.Use is { } use)
        {
            var newSince = block.Service.Of(number).ReplacedAt;
            var counted = use.Units.GetValueOrDefault(number);
            var before = counted?.NewSince == newSince ? counted.Time : TimeSpan.Zero;
            use.Units[number] = new CountedUse(newSince, before + unit.OperatingTime);
        }
    }

    /// <summary>
    /// How far the past's use clock must move to join the present's, since each started at its own first record. The
    /// block is taken to have run between the two records at the past's duty.
    /// </summary>
    private static TimeSpan UseClockShift(UseRecord past, UseRecord present, DateTime now)
    {
        var end = past.HeardAt;
        var start = present.Changes.Count > 0 ? present.Since : now;
        if (end >= start)
        {
            return present.ClockAt(end) - past.ClockAt(end);
        }

        var known = past.KnownBy(end);
        var duty = known > TimeSpan.Zero ? past.UsedBy(end) / known : 0;
        return start - ((start - end) * duty) - past.ClockAt(end);
    }
}
