using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Lets any thread read one shard: the present from its engine, the past from its store.</summary>
internal sealed class ShardReader(DurableEngine first, TimeProvider time)
{
    /// <summary>Input waits while a reader holds the engine's lock, so a long read lets go after this.</summary>
    private static readonly TimeSpan MaxLockTime = TimeSpan.FromMilliseconds(2);

    private volatile DurableEngine _durableEngine = first;
    private volatile Alarm? _unstoredAlarm;

    /// <summary>A node opens a shard again when it loses it, and readers carry on with the new engine.</summary>
    public DurableEngine DurableEngine
    {
        get => _durableEngine;
        set => _durableEngine = value;
    }

    /// <summary>The disk-full alarm as it now stands, for as long as it cannot be stored.</summary>
    public Alarm? UnstoredAlarm
    {
        get => _unstoredAlarm;
        set => _unstoredAlarm = value;
    }

    public DateTime Now => time.GetUtcNow().UtcDateTime;

    public ModelSet Models => DurableEngine.Engine.Models;

    public CompiledModelSet CompiledModels => DurableEngine.Engine.CompiledModels;

    public ShardPlace Place => DurableEngine.Place;

    public string Folder => DurableEngine.Store.Folder;

    /// <summary>
    /// Reads the engine under its lock. Input waits meanwhile, so be brief, and return nothing that the engine can
    /// change.
    /// </summary>
    public T Read<T>(Func<FleetEngine, T> read)
    {
        var durableEngine = DurableEngine;
        lock (durableEngine.SyncRoot)
        {
            return read(durableEngine.Engine);
        }
    }

    /// <summary>Reads the store on a connection of its own, which does not delay input.</summary>
    public T Query<T>(Func<Store, T> query)
    {
        if (DurableEngine.IsReadOnly)
        {
            return query(DurableEngine.Store);
        }

        using var store = OpenStore();
        return query(store);
    }

    public Store OpenStore() =>
        Store.OpenToRead(Folder) ?? throw new IOException($"{Folder} has lost its {Store.FileName}");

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

    /// <summary>Reads the statuses of all the shard's assets.</summary>
    public List<AssetStatus> Statuses() => StatusOf(Read(engine => engine.Assets.Select(asset => asset.Id).ToList()));

    /// <summary>Reads the statuses of these assets, and leaves out any that the engine does not know.</summary>
    public List<AssetStatus> StatusOf(IReadOnlyList<string> assets)
    {
        var durableEngine = DurableEngine;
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

    /// <summary>Lists the journal's series from a number on. A number never passes to another series.</summary>
    public List<Series> SeriesFrom(int number) => Read(_ => DurableEngine.Applier.Series.All.Skip(number).ToList());
}
