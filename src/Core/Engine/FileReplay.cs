using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Engine;

/// <summary>Feeds shards from input that is in time order. Each asset's clock is the time of its own data.</summary>
/// <remarks>
/// The input is played in rounds, each of which ends at a time when reports may be exchanged. Within a round no shard
/// depends on another, so their number changes no result. An asset receives the result of an exchange with its next
/// input, so one whose data has ended learns nothing from later times. At the end, the first shard's engine has the
/// whole fleet's counters and history.
/// </remarks>
internal sealed class FileReplay
{
    private readonly Func<ReplayShard> _startShard;
    private readonly DateTime _latest;

    /// <summary>A shard starts with its first asset, so that a small fleet pays for no idle ones.</summary>
    private readonly ReplayShard?[] _shardsByIndex;
    private readonly List<ReplayShard> _shards;
    private readonly long[] _exchangeIntervalTicks;

    /// <summary>Counts the rejected and unknown input of all shards, in its order, which decides the examples.</summary>
    private readonly InputCounters _input = new();
    private DateTime _now;
    private DateTime _roundEndsAt;
    private DateTime _exchangedAt;
    private long _exchanges;

    /// <param name="startShard">Makes a shard with a new engine.</param>
    /// <param name="latest">Input with a later time is rejected, as the live service would reject it.</param>
    public FileReplay(Func<ReplayShard> startShard, int shardCount, DateTime latest)
    {
        _startShard = startShard;
        _latest = latest;
        _shards = [startShard()];
        _shardsByIndex = new ReplayShard?[shardCount];
        _shardsByIndex[0] = _shards[0];
        First = _shards[0].Engine;
        _exchangeIntervalTicks = [.. First.CompiledModels.All.Select(each => each.ExchangeInterval.Ticks).Distinct()];
    }

    /// <summary>Plays the whole fleet through one engine.</summary>
    public FileReplay(FleetEngine engine, DateTime latest)
        : this(() => new ReplayShard(engine), shardCount: 1, latest) { }

    public FleetEngine First { get; }

    /// <summary>Finds those contacts of an asset that come from a plan, as against from events in the input.</summary>
    public Func<string, IReadOnlyList<BlockEvent>>? FindContacts { get; init; }

    /// <summary>Called before the input of each new time, once all before it is played. A paced replay waits here.</summary>
    public Action<DateTime>? OnTimeReached { get; init; }

    /// <summary>Does jobs that are independent, and returns when all are done. By default it does them in turn.</summary>
    public Action<List<Action>> RunAll { get; init; } = jobs => jobs.ForEach(job => job());

    /// <summary>Plays all that the source gives, and then brings each asset up to date with its last input.</summary>
    public void Play(Action<IInputSink> source)
    {
        Read(source, batch =>
        {
            Play(batch);
            return batch;
        });
        Finish();
    }

    /// <summary>Packs the source's input into batches. It uses no shard's state, so it can run beside them.</summary>
    /// <param name="handOver">Takes a batch to be played, and returns an empty one.</param>
    public void Read(Action<IInputSink> source, Func<ReplayBatch, ReplayBatch> handOver)
    {
        var router = new ReplayRouter(First.CompiledModels, _shardsByIndex.Length, _latest, FindContacts, handOver);
        var ordered = new ModeOrderingBuffer(First, router);
        source(ordered);
        ordered.Flush();
        router.Flush();
    }

    /// <summary>Plays a batch, and empties it.</summary>
    public void Play(ReplayBatch batch)
    {
        for (var index = 0; index < batch.Rows.Count; index++)
        {
            var row = batch.Rows[index];
            if (OnTimeReached is not null && row.Time != _now)
            {
                PlayPending(batch);
                OnTimeReached(row.Time);
                _now = row.Time;
            }

            if (row.Time > _roundEndsAt)
            {
                PlayPending(batch);
                ExchangeBefore(row.Time);
                _roundEndsAt = FirstExchangeTimeFrom(row.Time);
            }

            var shard = _shardsByIndex[row.Asset.Shard] ??= StartShard();
            shard.AddPending(row.Asset, index);
        }

        PlayPending(batch);
        CountUnused(batch);
        batch.Clear();
    }

    /// <summary>Brings each asset up to date with its last input, and adds up the counters.</summary>
    public void Finish()
    {
        RunAll(_shards.ConvertAll<Action>(shard => shard.Finish));

        // The record of forecasts also counts the units that ended with the data.
        ExchangeBefore(DateTime.MaxValue);
        _input.Accepted = _shards.Sum(shard => shard.Engine.Input.Accepted);
        _input.Duplicate = _shards.Sum(shard => shard.Engine.Input.Duplicate);
        _input.Late = _shards.Sum(shard => shard.Engine.Input.Late);
        First.State.Input = _input;
    }

    private ReplayShard StartShard()
    {
        var shard = _startShard();
        shard.Engine.Exchange.ShareHistoryOf(First.Exchange);
        _shards.Add(shard);
        return shard;
    }

    private void PlayPending(ReplayBatch batch)
    {
        var busy = _shards.FindAll(shard => shard.HasPendingRows);
        RunAll(busy.ConvertAll<Action>(shard => () => shard.PlayPending(batch, _exchanges, _exchangedAt)));
    }

    private DateTime FirstExchangeTimeFrom(DateTime time)
    {
        var ticks = _exchangeIntervalTicks.Min(interval => (time.Ticks + interval - 1) / interval * interval);
        return new DateTime(Math.Min(ticks, DateTime.MaxValue.Ticks), DateTimeKind.Utc);
    }

    private void ExchangeBefore(DateTime time)
    {
        while (_shards.Min(shard => shard.Engine.Exchange.NextDue) is var due && due < time)
        {
            // An asset that has been silent may have scheduled a report for an exchange that is over.
            _exchangedAt = Times.Later(due, _exchangedAt);
            _exchanges++;
            var exchanges = _shards.ConvertAll(shard => shard.Engine.Exchange);
            var reporting = exchanges.FindAll(exchange => exchange.NextDue <= _exchangedAt);
            var reports = reporting
                .SelectMany(exchange => exchange.Collect(_exchangedAt))
                .OrderBy(report => report.Identity.Asset, StringComparer.Ordinal)
                .ToList();
            reporting.ForEach(exchange => exchange.MarkCollected(_exchangedAt));
            First.Exchange.AddToHistory(reports);
            exchanges.ForEach(exchange => exchange.ShareHistoryOf(First.Exchange));
        }
    }

    private void CountUnused(ReplayBatch batch)
    {
        // The sort is stable, and what the router rejected came before the input that took its position.
        var unused = batch.Rejected.Concat(_shards.SelectMany(shard => shard.Unused)).OrderBy(input => input.Position);
        foreach (var input in unused)
        {
            if (input.Rejection is { } rejection)
            {
                _input.Reject(rejection.Time, rejection.Place, rejection.Cause);
            }
            else
            {
                _input.AddUnknown(input.Asset, input.UnknownChannel);
            }
        }

        _shards.ForEach(shard => shard.Unused.Clear());
    }
}
