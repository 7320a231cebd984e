using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>A ledger as any thread may read it: the present from the engine, the past from the store.</summary>
internal sealed class MonitorReader(DurableEngine ledger, TimeProvider time)
{
    /// <summary>A reader lets the journal's thread go on after this long.</summary>
    private static readonly TimeSpan MaxHold = TimeSpan.FromMilliseconds(10);

    private volatile Alarm? _unstoredAlarm;

    /// <summary>The alarm that the store cannot be written, as it stands, until it is in the store.</summary>
    public Alarm? UnstoredAlarm
    {
        get => _unstoredAlarm;
        set => _unstoredAlarm = value;
    }

    public DateTime Now => time.GetUtcNow().UtcDateTime;

    public AssetModel Model => ledger.Engine.Model;

    public string Folder => ledger.Store.Folder;

    /// <summary>Input waits meanwhile, so be brief, and take nothing away that the engine can change.</summary>
    public T Read<T>(Func<FleetEngine, T> read)
    {
        lock (ledger.SyncRoot)
        {
            return read(ledger.Engine);
        }
    }

    /// <summary>Reads the store on a connection of its own, which holds nothing up.</summary>
    public T Query<T>(Func<Store, T> query)
    {
        using var store = OpenStore();
        return query(store);
    }

    public Store OpenStore() =>
        Store.OpenToRead(Folder) ?? throw new IOException($"{Folder} has lost its {Store.FileName}");

    /// <summary>The assets are at least as new as the counts and the alarms.</summary>
    public StatusDocument Status()
    {
        var (alarms, input) = Read(engine => (OpenAlarms(), StatusReport.Of(engine.Input, engine.CompiledModel)));
        return new StatusDocument(
            StatusOf(Read(engine => engine.Assets.Select(asset => asset.Id).Order(StringComparer.Ordinal).ToList())),
            alarms,
            input
        );
    }

    /// <summary>The oldest first.</summary>
    public List<Alarm> OpenAlarms() =>
        Read(engine =>
            FleetEngine.InOrder(
                UnstoredAlarm is { } unstored
                    ? engine.OpenAlarms.Where(alarm => alarm.Id != unstored.Id).Append(unstored)
                    : engine.OpenAlarms
            )
        );

    public AssetStatus? StatusOf(string asset) => StatusOf([asset]).SingleOrDefault();

    /// <summary>Leaves out any that is not watched.</summary>
    public List<AssetStatus> StatusOf(IReadOnlyList<string> assets)
    {
        var statuses = new List<AssetStatus>(assets.Count);
        var next = 0;
        while (next < assets.Count)
        {
            lock (ledger.SyncRoot)
            {
                for (
                    var began = Stopwatch.GetTimestamp();
                    next < assets.Count && Stopwatch.GetElapsedTime(began) < MaxHold;
                    next++
                )
                {
                    statuses.AddRange(
                        ledger.Engine.Find(assets[next]) is { } asset ? [ledger.Engine.StatusOf(asset, Now)] : []
                    );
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

    /// <summary>The assets and channels that the journal knows by these numbers, and the model that they are now read by.</summary>
    public (CompiledModel Layout, List<Series> Series) Name(List<int> series) =>
        Read(engine => (engine.CompiledModel, series.ConvertAll(number => ledger.Applier.Series[number])));

    public BlockOutlook? OutlookOf(string asset, string block) =>
        Read(engine => BlockOutlookReport.Of(engine, asset, block, Now));

    public DownsampledSeries Samples(string asset, string channel, DateTime from, DateTime to, int most) =>
        Query(store => DownsampledSeries.Read(ledger, store, asset, channel, from, to, most));
}
