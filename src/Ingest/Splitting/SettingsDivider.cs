using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Splitting;

/// <summary>Gives each stored setting to the new shards that need it.</summary>
/// <remarks>What no rule names belongs to the first shard, like the MQTT session and the decoders' state.</remarks>
internal static class SettingsDivider
{
    /// <summary>The name goes on with a receiver and an alarm's id.</summary>
    private const string ToldPrefix = "told/";

    /// <summary>These describe one store or its place in a cluster, or another part of the split writes them.</summary>
    private static readonly string[] UncopiedPrefixes =
    [
        Retention.CursorPrefix,
        SentAhead.Prefix,
        Outbox.EarlierModelPrefix,
        ChangeTables.GapsUpToSetting,
        DurableEngine.PositionSetting,
        .. Pruner.Keys,
    ];

    public static void Divide(SplitSource source, SplitTargets targets)
    {
        // The first shard comes last, so that its value stands if several have one.
        foreach (var store in Enumerable.Reverse(source.Stores))
        {
            foreach (var (name, value) in store.Rows(row => (row.GetString(0), row[1]), "SELECT * FROM settings"))
            {
                TargetsOf(name, store, targets).ForEach(target => target.Set(name, value));
            }
        }

        Pruner.CarryOver(source.Stores, targets.Stores);
    }

    private static List<Store> TargetsOf(string name, Store source, SplitTargets targets)
    {
        bool Has(string prefix) => name.StartsWith(prefix, StringComparison.Ordinal);

        if (Array.Exists(UncopiedPrefixes, Has))
        {
            return [];
        }

        if (Has(ImportedRanges.Prefix))
        {
            return targets.Stores;
        }

        if (Has(ToldPrefix) && source.Alarm(name[(name.LastIndexOf('/') + 1)..]) is { } alarm)
        {
            return [targets.Of(alarm.Asset)];
        }

        return [targets.Stores[0]];
    }
}
