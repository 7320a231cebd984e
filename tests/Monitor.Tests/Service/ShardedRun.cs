using Sparewatch.Core.Inputs;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Tests.Service;

/// <summary>Shards that are driven as their write loops would drive them, but on a clock that the test moves.</summary>
internal sealed class ShardedRun : TimeProvider, IDisposable
{
    private DateTime _now;

    public ShardedRun(string folder, string model, int count)
    {
        ShardFolders.Create(folder, count, (place, shard) =>
            DurableEngine.Create(shard, Snapshot.Initial(model, place))
        );
        Reader = Open(folder);
    }

    /// <summary>Carries on with a folder that exists.</summary>
    public ShardedRun(string folder, DateTime now)
    {
        _now = now;
        Reader = Open(folder);
    }

    public MonitorReader Reader { get; }

    public IEnumerable<DurableEngine> Engines => Reader.Shards.Select(shard => shard.DurableEngine);

    public override DateTimeOffset GetUtcNow() => new(_now.Ticks, TimeSpan.Zero);

    /// <summary>Fires the timers up to a time, each in its own shard alone, and then takes the samples.</summary>
    public void Take(DateTime time, IEnumerable<(string Asset, Sample Sample)> samples)
    {
        static DateTime DueOf(DurableEngine shard) =>
            new[] { shard.Engine.NextDue, shard.Engine.Exchange.NextDue }.Min();

        while (_now != default && Engines.MinBy(DueOf) is var next && DueOf(next) < time)
        {
            var dueTicks = DueOf(next).Ticks + TimeSpan.TicksPerMillisecond - 1;
            _now = new DateTime(
                Math.Max(_now.Ticks, dueTicks - (dueTicks % TimeSpan.TicksPerMillisecond)),
                DateTimeKind.Utc
            );
            Write(next, _ => { });
        }

        _now = time;
        var byShard = samples.ToLookup(row => ShardPlace.IndexOf(row.Asset, Reader.Shards.Count));
        foreach (var shard in Engines)
        {
            Write(shard, writer =>
                byShard[shard.Place.Index].ToList().ForEach(row => writer.Add(row.Asset, row.Sample))
            );
        }
    }

    public void Write(DurableEngine shard, Action<JournalWriter> input)
    {
        var writer = WriterOf(shard);
        writer.BeginGroup(_now);
        input(writer);
        writer.EndGroup();
        shard.Commit();
        foreach (var other in Reader.Shards)
        {
            new ShardSync(other, Reader).CatchUp(WriterOf(other.DurableEngine));
            if (other.DurableEngine.PendingEntries > 0)
            {
                other.DurableEngine.Commit();
            }
        }
    }

    public void Dispose() => Engines.ToList().ForEach(engine => engine.Dispose());

    private MonitorReader Open(string folder)
    {
        var engines = ShardFolders.All(folder).Select(shard => DurableEngine.Open(shard, start: null, durable: false));
        return new MonitorReader([.. engines.Select(engine => new ShardReader(engine, this))], folder);
    }

    private static JournalWriter WriterOf(DurableEngine shard) =>
        new(shard, TimeSpan.Zero, (_, cause) => Assert.Fail(cause));
}
