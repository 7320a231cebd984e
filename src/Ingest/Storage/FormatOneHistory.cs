using System.Text.Json;
using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Rebuilds the assets of a data folder of format 1 from its history. It writes nothing.</summary>
/// <remarks>
/// The journal's tail has just been played under today's rules, which can raise other alarms and send other commands
/// than operators and assets were given. So the stored alarms and commands replace those of the engine.
/// </remarks>
internal static class FormatOneHistory
{
    public static UpgradeEntry Rebuild(DurableEngine durableEngine)
    {
        var search = new AlarmSearch(Open: true, Limit: int.MaxValue - 1);
        var openAlarms = durableEngine.Store.Alarms(search).Alarms.Reverse().ToLookup(alarm => alarm.Asset);
        var rebuilt = new List<JsonElement>();
        foreach (var asset in durableEngine.Engine.Assets)
        {
            var hasHistory = Array.Exists(asset.Blocks, HasSwitchedOrFailed);
            if (!hasHistory && asset.Alarms.Open.Count == 0 && !openAlarms.Contains(asset.Id))
            {
                continue;
            }

            var state = CopyOf(asset.State);
            var history = ChangesOf(durableEngine.Store, state);
            AdoptCommands(state, history);
            AdoptAlarms(state, asset.Compiled, [.. openAlarms[asset.Id]]);
            new FormatOneUnits(durableEngine, state, history).Rebuild();
            rebuilt.Add(JsonSerializer.SerializeToElement(state, Json.Stored));
        }

        return new UpgradeEntry(rebuilt);
    }

    /// <summary>Journals the rebuilt state, so that a restart and a replay reach it too.</summary>
    public static void Upgrade(DurableEngine engine, UpgradeEntry upgrade)
    {
        // The clock moves on a moment, so that no new alarm can have the id of an old one.
        engine.Write(new JournalEntry(EntryKind.Clock, engine.Applier.Clock.AddMilliseconds(1)));
        engine.Write(JournalEntry.Of(upgrade));
        engine.Write(new JournalEntry(EntryKind.Tick));
        engine.CommitLocally(store =>
        {
            foreach (var alarm in engine.Engine.OpenAlarms)
            {
                store.SaveAlarm(alarm);
            }

            store.Run($"PRAGMA user_version = {Store.FormatVersion}");
        });
        engine.Checkpoint(kept: true);
    }

    private static bool HasSwitchedOrFailed(BlockMonitor block) =>
        block.Service.Units.Values.Any(unit => unit.LeftAt is not null || unit.LastFailureAt != default);

    private static AssetState CopyOf(AssetState state) =>
        JsonSerializer.SerializeToElement(state, Json.Stored).Deserialize<AssetState>(Json.Stored)!;

    /// <summary>The asset's changes since it was last removed, in the order in which they were made.</summary>
    private static List<Change> ChangesOf(Store store, AssetState asset)
    {
        var changes = store.Rows(
            row => JsonSerializer.Deserialize<Change>(row.GetString(0), Json.Compact)!,
            "SELECT json FROM changes WHERE type IN ('block', 'event', 'switch', 'operator', 'command') "
                + "AND asset = $1 ORDER BY id",
            asset.Id
        );
        return [.. changes.Where(change => change.Time >= asset.WatchedSince)];
    }

    private static void AdoptAlarms(AssetState asset, CompiledModel compiled, List<Alarm> open)
    {
        FormatOneState.AdoptAlarms(asset, compiled.Model, open);
        if (asset.Batches.GrowingAlarm is not null)
        {
            var growing = open.FindLast(alarm => alarm is { Kind: AlarmKind.FailureBatch, Active: true });
            asset.Batches.GrowingAlarm = growing?.Id;
        }

        foreach (var alarm in open)
        {
            asset.Alarms.Shelves.RemoveAll(shelf => shelf.Kind == alarm.Kind && shelf.Block == alarm.Block);
            if (alarm.Shelved is { } shelving)
            {
                asset.Alarms.Shelves.Add(new Shelf(alarm.Kind, alarm.Block, shelving));
            }
        }
    }

    private static void AdoptCommands(AssetState asset, List<Change> history)
    {
        foreach (var (id, block) in asset.Blocks)
        {
            // A command is still outstanding unless a switch came after it.
            var lastCommandOrSwitch = history.FindLast(change =>
                (change as CommandChange)?.Command.Block == id || (change as SwitchChange)?.Block == id
            );
            block.Command = (lastCommandOrSwitch as CommandChange)?.Command;

            var published = history.OfType<BlockChange>().LastOrDefault(change => change.Block == id);
            block.LastPublished = published is null ? null : published with { Asset = "", Time = default, Order = 0 };
            block.LastPublishedConditions = null;
            block.QuotedAdvice = null;
        }
    }
}
