using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Lets any thread read the whole fleet, as if it were one shard.</summary>
/// <remarks>A question about an asset goes to that asset's shard. Any other goes to all, and the answers are merged.</remarks>
/// <param name="folder">The data folder that holds the shards.</param>
internal sealed class MonitorReader(IReadOnlyList<ShardReader> shards, string folder)
{
    /// <summary>The live reader's key in the container. A request's unkeyed reader may be a replay's.</summary>
    public const string LiveKey = "live";

    /// <summary>Reads an engine that holds a whole fleet, such as a replay's.</summary>
    public MonitorReader(DurableEngine durableEngine, TimeProvider time)
        : this([new ShardReader(durableEngine, time)], durableEngine.Store.Folder) { }

    public IReadOnlyList<ShardReader> Shards => shards;

    public DateTime Now => shards[0].Now;

    /// <summary>The models in force. <see cref="ModelOf"/> gives that of one asset.</summary>
    public ModelSet Models => shards[0].Models;

    public string Folder => folder;

    /// <summary>Differs between two calls when the stored history does.</summary>
    public long HistoryVersion => QueryAll(store => store.LastChange()).Sum();

    /// <summary>Whether a change is stored that must wait for another shard before it can be served in order.</summary>
    public bool HasUnsettledChanges => shards.Count > 1 && NewestChange() > SettledChange;

    /// <summary>No shard will still store a change with an id up to this one.</summary>
    private long SettledChange =>
        shards.Count == 1 ? long.MaxValue : shards.Min(shard => shard.DurableEngine.ChangeNumbers.Settled);

    /// <inheritdoc cref="ModelSet.Of"/>
    public AssetModel ModelOf(string asset) => Models.Of(asset);

    public ShardReader ShardOf(string asset) => shards[ShardPlace.IndexOf(asset, shards.Count)];

    /// <summary>Reads the engine that holds an asset, as <see cref="ShardReader.Read"/> does.</summary>
    public T Read<T>(string asset, Func<FleetEngine, T> read) => ShardOf(asset).Read(read);

    /// <summary>Reads each shard's engine in turn, as <see cref="ShardReader.Read"/> does.</summary>
    public List<T> ReadAll<T>(Func<FleetEngine, T> read) => [.. shards.Select(shard => shard.Read(read))];

    public List<T> QueryAll<T>(Func<Store, T> query) => [.. shards.Select(shard => shard.Query(query))];

    /// <summary>Reads the whole status. Its assets are at least as new as its counts and alarms.</summary>
    public StatusDocument Status()
    {
        var alarms = OpenAlarms();
        var input = Input();
        var assets = shards.SelectMany(shard => shard.Statuses()).OrderBy(asset => asset.Id, StringComparer.Ordinal);
        var records = shards[0].Read(engine => engine.Exchange.History.Records);
        return new StatusDocument([.. assets], alarms, input, records);
    }

    public List<string> AssetIds() =>
        [.. ReadAll(engine => engine.Assets.Select(asset => asset.Id).ToList()).SelectMany(ids => ids)];

    /// <summary>Says what became of the input.</summary>
    public InputStatus Input()
    {
        var counters = InputCounters.Sum(ReadAll(engine => InputCounters.Sum([engine.Input])));
        return shards[0].Read(engine => StatusReport.Of(counters, engine.CompiledModels));
    }

    /// <summary>Lists the open alarms, stored or not, with the oldest first.</summary>
    public List<Alarm> OpenAlarms() => FleetEngine.SortByRaisedTime(shards.SelectMany(shard => shard.OpenAlarms()));

    public AssetStatus? StatusOf(string asset) => ShardOf(asset).StatusOf([asset]).SingleOrDefault();

    /// <summary>An asset's contacts in the order of their starts, or null if there is no such asset.</summary>
    public List<ContactStatus>? ContactsOf(string asset) =>
        Read(asset, engine => engine.Find(asset) is { } found ? ContactStatus.AllOf(found.State.Contacts) : null);

    public BlockOutlook? OutlookOf(string asset, string block) =>
        Read(asset, engine => BlockOutlookReport.Of(engine, asset, block, Now));

    public DownsampledSeries Samples(string asset, string channel, DateTime from, DateTime to, int maxPoints)
    {
        var shard = ShardOf(asset);
        return shard.Query(store =>
            DownsampledSeries.Read(shard.DurableEngine, store, asset, channel, from, to, maxPoints)
        );
    }

    /// <summary>Finds an alarm as it last stood.</summary>
    public Alarm? Alarm(string id) => QueryAll(store => store.Alarm(id)).Find(alarm => alarm is not null);

    /// <summary>Finds a page of alarms, newest first.</summary>
    public AlarmPage Alarms(AlarmSearch search) =>
        AlarmPage.Of(QueryAll(store => store.NumberedAlarms(search)).SelectMany(found => found), search.Limit);

    /// <inheritdoc cref="ChangeTables.Changes"/>
    public List<T> Changes<T>(string? asset, DateTime from, DateTime to, int most)
        where T : Change
    {
        List<T> Find(Store store) => store.Changes<T>(asset, from, to, most);

        if (asset is not null)
        {
            return ShardOf(asset).Query(Find);
        }

        return [.. QueryAll(Find).SelectMany(found => found).OrderBy(ChangeTables.TimeOf).TakeLast(most)];
    }

    /// <summary>Reads the newest changes of one type since a time, over all assets, with the oldest first.</summary>
    public List<T> ChangesSince<T>(DateTime from, int maxChanges)
        where T : Change => Changes<T>(asset: null, from, DateTime.MaxValue, maxChanges);

    /// <summary>Finds an asset's last assessment up to a time.</summary>
    public SystemChange? RiskBefore(string asset, DateTime time) =>
        Changes<SystemChange>(asset, from: default, time, most: 1).SingleOrDefault();

    /// <summary>Tells from when on the stored changes are complete.</summary>
    public DateTime HistoryStart()
    {
        var firstChanges = QueryAll(store => store.ChangesAfter(id: 0, limit: 1)).SelectMany(found => found);
        var first = firstChanges.Min(stored => (DateTime?)stored.Change.Time) ?? default;
        return Times.Later(first, QueryAll(Pruner.PrunedBefore).Max());
    }

    /// <summary>Lists the next changes of all shards, in the order of their ids.</summary>
    public List<StoredChange> ChangesAfter(long id, int limit)
    {
        // This is read first, so that the stores hold all that it covers.
        var settled = SettledChange;
        var changes = QueryAll(store => store.ChangesAfter(id, limit)).SelectMany(found => found);
        return [.. changes.Where(change => change.Id <= settled).OrderBy(change => change.Id).Take(limit)];
    }

    /// <summary>An id after which <see cref="ChangesAfter"/> gives only what is new.</summary>
    public long LastChange() => Math.Min(SettledChange, NewestChange());

    private long NewestChange() => QueryAll(store => store.LastChange()).Max();
}
