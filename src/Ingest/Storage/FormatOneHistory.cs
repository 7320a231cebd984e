using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Rebuilds the assets of a data folder of format 1 from its history. Only reads.</summary>
/// <remarks>
/// The journal's tail has just been played under today's rules, which can raise other alarms and send other commands
/// than operators and assets were given. What the store says was given is what counts.
/// </remarks>
internal static class FormatOneHistory
{
    public static UpgradeEntry Rebuild(DurableEngine ledger)
    {
        var open = ledger
            .Store.Alarms(new AlarmSearch(Open: true, Limit: int.MaxValue - 1))
            .Alarms.Reverse()
            .ToLookup(alarm => alarm.Asset);
        var rebuilt = new List<JsonElement>();
        foreach (var asset in ledger.Engine.Assets)
        {
            var hasHistory = Array.Exists(asset.Blocks, block =>
                block.Service.Units.Values.Any(unit => unit.LeftAt is not null || unit.LastFailureAt != default)
            );
            if (hasHistory || asset.Alarms.Open.Count > 0 || open.Contains(asset.Id))
            {
                var memory = JsonSerializer
                    .SerializeToElement(asset.State, Json.Stored)
                    .Deserialize<AssetState>(Json.Stored)!;
                var history = ChangesOf(ledger.Store, memory);
                AdoptCommands(memory, history);
                AdoptAlarms(memory, ledger.Engine.CompiledModel, [.. open[asset.Id]]);
                new FormatOneUnits(ledger, memory, history).Rebuild();
                rebuilt.Add(JsonSerializer.SerializeToElement(memory, Json.Stored));
            }
        }

        return new UpgradeEntry(rebuilt);
    }

    /// <summary>In the order in which they were made, and since the asset was last removed.</summary>
    private static List<Change> ChangesOf(Store store, AssetState asset) =>
        [
            .. store
                .Rows(
                    row => JsonSerializer.Deserialize<Change>(row.GetString(0), Json.Compact)!,
                    "SELECT json FROM changes WHERE type IN ('block', 'event', 'switch', 'operator', 'command') AND asset = $1 ORDER BY id",
                    asset.Id
                )
                .Where(change => change.Time >= asset.WatchedSince),
        ];

    private static void AdoptAlarms(AssetState asset, CompiledModel layout, List<Alarm> open)
    {
        FormatOneState.AdoptAlarms(asset, layout.Model, open);
        if (asset.Batches.GrowingAlarm is not null)
        {
            asset.Batches.GrowingAlarm = open.FindLast(alarm =>
                alarm is { Kind: AlarmKind.FailureBatch, Active: true }
            )?.Id;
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
            var last = history.FindLast(change =>
                (change as CommandChange)?.Command.Block == id || (change as SwitchChange)?.Block == id
            );
            block.Command = (last as CommandChange)?.Command;
            block.LastPublished = history.OfType<BlockChange>().LastOrDefault(change => change.Block == id) is { } told
                ? told with
                {
                    Asset = "",
                    Time = default,
                    Order = 0,
                }
                : null;
            block.LastPublishedConditions = null;
            block.Quoted = null;
        }
    }
}
