using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Merges the states of shards into that of a whole fleet, and divides such a state among shards.</summary>
internal static class ShardStates
{
    /// <summary>
    /// Merges engines that have the same models and reports. Their series follow each other in the order of the shards.
    /// </summary>
    public static Snapshot Merge(IReadOnlyList<JournalApplier> shards, SeriesList? series = null)
    {
        var states = shards.Select(shard => shard.Engine.State).ToList();
        var first = states[0];
        var clock = states.Max(state => state.Clock);
        var fleet = new FleetState
        {
            Clock = clock,
            ModelRevision = first.ModelRevision,
            Input = InputCounters.Sum(states.ConvertAll(state => state.Input)),
            HasFormatOneIds = first.HasFormatOneIds,
            Monitor = new MonitorState
            {
                Asset = first.Monitor.Asset,
                Episodes = first.Monitor.Episodes,
                InputIsCut = states.Exists(state => state.Monitor.InputIsCut),
            },
            UnitReports = first.UnitReports,
            WaitingReports = [.. states.SelectMany(state => state.WaitingReports)],
            HeldReports = first.HeldReports,
        };
        var assets = shards.SelectMany(shard => shard.Engine.Assets).Select(asset => asset.State);
        var engine = new FleetEngine(shards[0].Engine.Models, _ => { }, fleet, assets);
        return Snapshot.Of(engine, series ?? ListOf(shards.SelectMany(shard => shard.Series.All)));
    }

    /// <summary>
    /// Gives each shard its assets, with their series in the order that they had. The first also gets the counters of
    /// input and the monitor's own alarms.
    /// </summary>
    public static List<Snapshot> Divide(Snapshot whole, int count)
    {
        var (models, fleet, assets, series) = whole.Read();
        return ShardFolders
            .Places(count)
            .ConvertAll(place =>
            {
                var ownAssets = assets.Where(asset => place.Holds(asset.Id));
                var engine = new FleetEngine(models, _ => { }, ShareOf(fleet, place), ownAssets);
                return Snapshot.Of(engine, ListOf(series.All.Where(each => place.Holds(each.Asset))));
            });
    }

    /// <summary>Numbers series anew, in their order.</summary>
    public static SeriesList ListOf(IEnumerable<Series> series)
    {
        var list = new SeriesList();
        foreach (var each in series)
        {
            list.Add(each.Asset, each.Channel).Newest = each.Newest;
        }

        return list;
    }

    /// <summary>Every shard holds all the reports that are on their way, so none has any left to send or copy.</summary>
    private static FleetState ShareOf(FleetState fleet, ShardPlace place) =>
        new()
        {
            Clock = fleet.Clock,
            Shard = place,
            ModelRevision = fleet.ModelRevision,
            Input = place.IsFirst ? fleet.Input : new InputCounters(),
            HasFormatOneIds = fleet.HasFormatOneIds,
            Monitor = place.IsFirst ? fleet.Monitor : new MonitorState { InputIsCut = fleet.Monitor.InputIsCut },
            UnitReports = fleet.UnitReports,
            WaitingReports = fleet.WaitingReports.FindAll(waiting => place.Holds(waiting.Report.Identity.Asset)),
            HeldReports = fleet.HeldReports,
        };
}
