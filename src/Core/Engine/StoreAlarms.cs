using Sparewatch.Core.Alarms;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>
/// Publishes each store's stock, and raises <c>reserve_lost</c> where an empty store leaves no reserve.
/// </summary>
/// <remarks>
/// The block that took the last spare gets no alarm, as for any switch to a last reserve. The alarms of the others name
/// no unit, and <see cref="PagePolicy"/> groups them into one page. Like the loss of a unit, such an alarm ends when it
/// is acknowledged.
/// </remarks>
internal sealed class StoreAlarms(AssetEngine asset, AssetClock clock)
{
    /// <param name="report">The failure event that calls for the review, if one does.</param>
    public void Review(StoreMonitor store, FailureReport? report = null)
    {
        var hasStockChanged = store.State.LastPublishedStock != store.Stock;
        if (hasStockChanged)
        {
            store.State.LastPublishedStock = store.Stock;
            clock.Emit(new StoreChange(store.Store.Id, store.Stock, store.Store.Count));
        }

        var stripped = Array.FindAll(store.Sharers, block => IsLeftWithNoReserve(block, store.EmptiedBy));
        var lasting = Array.FindAll(stripped, block => !HasLostReserveSince(block, store.EmptiedBy!.Time));
        ClearEnded(store, lasting);
        foreach (var block in hasStockChanged ? stripped : lasting)
        {
            if (store.State.AlarmedBlocks.Contains(block.Block.Id))
            {
                continue;
            }

            // If the block's own last reserve was lost later but reported first, its alarm still counted on the store.
            // So this one pages, and is over at once.
            var alarm = Raise(store, block, stripped, report);
            if (!lasting.Contains(block))
            {
                asset.Alarms.Clear(alarm);
            }
        }

        store.State.AlarmedBlocks = [.. lasting.Select(block => block.Block.Id)];
    }

    /// <summary>What a batch's alarm must say of a failure that names a store, once that has been applied.</summary>
    public static string BatchRemarkOn(BlockEvent failure, StoreMonitor store) =>
        failure.Permanent
            ? $"A spare in that store has failed for good, which left {DisplayText.Count(store.Stock, "spare")}."
            : "It is not permanent, so the store's stock stays as it was.";

    /// <summary>Whether an alarm is for a store that its block no longer shares, after a change of model.</summary>
    public static bool IsOutdated(Alarm alarm, AssetEngine asset) =>
        asset.Alarms.FactsOf(alarm).Store is { } store && asset.Find(alarm.Block)?.Block.Spares != store;

    /// <summary>A block that has switched or drawn since the store ran out has used its last reserve itself.</summary>
    private static bool IsLeftWithNoReserve(BlockMonitor block, Withdrawal? last) =>
        last is not null
        && block.ReservesLeft == 0
        && block.Service.CurrentPeriod().Since < last.Time
        && block.DrawTimes.All(time => time < last.Time);

    private static bool HasLostReserveSince(BlockMonitor block, DateTime time) =>
        Array.Exists(block.IdleUnits, unit => unit.Service.Failure?.Since >= time);

    private static string Describe(StoreMonitor store, BlockMonitor[] stripped)
    {
        var last = store.EmptiedBy!;
        var cause = last.Block is { } taker ? $"went to {taker.Block.Id}" : "failed";
        var blocks = string.Join(", ", stripped.Select(block => block.Block.Id));
        return $"The last spare of {store.Store.Id} {cause} at {DisplayText.Time(last.Time)}. "
            + $"That left no reserve for {blocks}.";
    }

    /// <summary>The newest alarms go first, or they would page when the one that they are grouped under ends.</summary>
    private void ClearEnded(StoreMonitor store, BlockMonitor[] lasting)
    {
        var alarms = asset.Alarms;
        var ofStore = alarms.Open.Where(alarm => alarm.Active && alarms.FactsOf(alarm).Store == store.Store.Id);
        foreach (var alarm in ofStore.Reverse().ToList())
        {
            if (alarm.Acknowledged is not null || !Array.Exists(lasting, block => block.Block.Id == alarm.Block))
            {
                alarms.Clear(alarm);
            }
        }
    }

    private Alarm Raise(StoreMonitor store, BlockMonitor block, BlockMonitor[] stripped, FailureReport? report)
    {
        // It has no onset, because no fault of this block or of its supplies can explain it.
        var facts = new AlarmFacts
        {
            Store = store.Store.Id,
            IsReported = true,
            IsPermanent = true,
            Worsening = $"{block.Block.Id} has lost its last usable reserve",
            Batch = report?.Batch?.Alarm,
            OpensBatch = report?.Batch?.IsFirst ?? false,
        };
        var subject = new AlarmSubject(block.Block.Id);
        return asset.Alarms.Raise(AlarmKind.ReserveLost, subject, Describe(store, stripped), facts);
    }
}
