using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Lets any thread read a durable engine: the present from the engine, the past from the store.</summary>
internal sealed class MonitorReader(DurableEngine durableEngine, TimeProvider time)
{
    /// <summary>The live reader's key in the container. A request's unkeyed reader may be a replay's.</summary>
    public const string LiveKey = "live";

    /// <summary>Input waits while a reader holds the engine's lock, so a long read lets go after this.</summary>
    private static readonly TimeSpan MaxLockTime = TimeSpan.FromMilliseconds(10);

    private volatile Alarm? _unstoredAlarm;

    /// <summary>The disk-full alarm as it now stands, for as long as it cannot be stored.</summary>
    public Alarm? UnstoredAlarm
    {
        get => _unstoredAlarm;
        set => _unstoredAlarm = value;
    }

    public DateTime Now => time.GetUtcNow().UtcDateTime;

    /// <summary>The models in force. <see cref="ModelOf"/> gives that of one asset.</summary>
    public ModelSet Models => durableEngine.Engine.Models;

    public string Folder => durableEngine.Store.Folder;

    /// <inheritdoc cref="ModelSet.Of"/>
    public AssetModel ModelOf(string asset) => Models.Of(asset);

    /// <summary>
    /// Reads the engine under its lock. Input waits meanwhile, so be brief, and return nothing that the engine can
    /// change.
    /// </summary>
    public T Read<T>(Func<FleetEngine, T> read)
    {
        lock (durableEngine.SyncRoot)
        {
            return read(durableEngine.Engine);
        }
    }

    /// <summary>Reads the store on a connection of its own, which does not delay input.</summary>
    public T Query<T>(Func<Store, T> query)
    {
        if (durableEngine.IsReadOnly)
        {
            return query(durableEngine.Store);
        }

        using var store = OpenStore();
        return query(store);
    }

    public Store OpenStore() =>
        Store.OpenToRead(Folder) ?? throw new IOException($"{Folder} has lost its {Store.FileName}");

    /// <summary>Reads the whole status. Its assets are at least as new as its counts and alarms.</summary>
    public StatusDocument Status()
    {
        var (alarms, input) = Read(engine => (OpenAlarms(), StatusReport.Of(engine.Input, engine.CompiledModels)));
        var assets = Read(engine => engine.Assets.Select(asset => asset.Id).Order(StringComparer.Ordinal).ToList());
        var records = Read(engine => engine.Exchange.History.Records);
        return new StatusDocument(StatusOf(assets), alarms, input, records);
    }

    /// <summary>Lists the open alarms, stored or not, with the oldest first.</summary>
    public List<Alarm> OpenAlarms() =>
        Read(engine =>
        {
            if (UnstoredAlarm is not { } unstored)
            {
                return FleetEngine.SortByRaisedTime(engine.OpenAlarms);
            }

            var others = engine.OpenAlarms.Where(alarm => alarm.Id != unstored.Id);
            return FleetEngine.SortByRaisedTime(others.Append(unstored));
        });

    public AssetStatus? StatusOf(string asset) => StatusOf([asset]).SingleOrDefault();

    /// <summary>Reads the statuses of these assets, and leaves out any that the engine does not know.</summary>
    public List<AssetStatus> StatusOf(IReadOnlyList<string> assets)
    {
        var statuses = new List<AssetStatus>(assets.Count);
        var next = 0;
        while (next < assets.Count)
        {
            lock (durableEngine.SyncRoot)
            {
                var began = Stopwatch.GetTimestamp();
                while (next < assets.Count && Stopwatch.GetElapsedTime(began) < MaxLockTime)
                {
                    if (durableEngine.Engine.Find(assets[next]) is { } asset)
                    {
                        statuses.Add(durableEngine.Engine.StatusOf(asset, Now));
                    }

                    next++;
                }
            }

            // The lock is not fair, and would come straight back to this thread.
            if (next < assets.Count)
            {
                Thread.Sleep(1);
            }
        }

        return statuses;
    }

    /// <summary>Looks up the journal's series by their numbers, together with the models in force.</summary>
    public (CompiledModelSet Models, List<Series> Series) FindSeries(List<int> numbers) =>
        Read(engine => (engine.CompiledModels, numbers.ConvertAll(number => durableEngine.Applier.Series[number])));

    /// <summary>An asset's contacts in the order of their starts, or null if there is no such asset.</summary>
    public List<ContactStatus>? ContactsOf(string asset) =>
        Read(engine => engine.Find(asset) is { } found ? ContactStatus.AllOf(found.State.Contacts) : null);

    public List<string> AssetIds() => Read(engine => engine.Assets.Select(asset => asset.Id).ToList());

    public BlockOutlook? OutlookOf(string asset, string block) =>
        Read(engine => BlockOutlookReport.Of(engine, asset, block, Now));

    /// <summary>Reads the newest changes of one type since a time, over all assets, with the oldest first.</summary>
    public List<T> ChangesSince<T>(DateTime from, int maxChanges)
        where T : Change => Query(store => store.Changes<T>(asset: null, from, DateTime.MaxValue, maxChanges));

    /// <summary>Finds an asset's last assessment up to a time.</summary>
    public SystemChange? RiskBefore(string asset, DateTime time) =>
        Query(store => store.Changes<SystemChange>(asset, from: default, time, most: 1)).SingleOrDefault();

    /// <summary>Tells from when on the stored changes are complete.</summary>
    public DateTime HistoryStart() =>
        Query(store =>
        {
            var first = store.ChangesAfter(id: 0, limit: 1) is [var stored] ? stored.Change.Time : default;
            return Times.Later(first, Pruner.PrunedBefore(store));
        });

    public DownsampledSeries Samples(string asset, string channel, DateTime from, DateTime to, int maxPoints) =>
        Query(store => DownsampledSeries.Read(durableEngine, store, asset, channel, from, to, maxPoints));
}
