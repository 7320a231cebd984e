using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Writes archived input, which must be in time order, to the journals of a folder's shards.</summary>
/// <remarks>
/// The journal's clock follows the data wherever that is ahead of it, so a new folder sees the history as a live
/// service would have. Only what the store lacks is written, so an import can be run again, whether it ended or not.
/// </remarks>
internal sealed class HistoryImporter : IInputSink
{
    /// <summary>This bounds the memory of one transaction, and is large enough that syncing costs little.</summary>
    private const int MaxEntriesInCommit = 20_000;

    /// <summary>
    /// The input of this much time shares a group, so that a fast feed does not take a group a sample.
    /// </summary>
    private static readonly TimeSpan GroupSpan = TimeSpan.FromSeconds(1);

    private readonly ShardWriters _shards;
    private readonly DateTime _now;
    private readonly DateTime _latestAllowed;

    /// <summary>The assets that have had a new event at the time <see cref="_eventsAt"/>.</summary>
    private readonly HashSet<string> _assetsWithEvents = [];
    private DateTime _eventsAt;
    private DateTime _groupUntil;
    private bool _hasBegun;

    /// <param name="now">The wall clock, from which retention counts the history's age.</param>
    /// <param name="maxAhead">How far ahead of that a time may be.</param>
    public HistoryImporter(IReadOnlyList<DurableEngine> shards, DateTime now, TimeSpan maxAhead)
    {
        _now = now;
        _latestAllowed = now + maxAhead;
        _shards = new ShardWriters(shards, maxAhead + GroupSpan);
    }

    public ImportTally Tally { get; } = new();

    public void Add(string asset, in Sample sample)
    {
        var shard = _shards.Of(asset);
        var (durable, writer) = shard;
        if ((FaultOf(durable, asset, sample.Time) ?? ChannelFault(durable, asset, sample.Channel)) is { } fault)
        {
            Reject($"{asset} at {DisplayText.Iso(sample.Time)}", fault);
            return;
        }

        if (writer.Has(asset, sample))
        {
            Tally.Input.Duplicate++;
            return;
        }

        Prepare(shard, asset, sample.Time);
        var counters = durable.Engine.Input;
        var acceptedBefore = counters.Accepted;
        var rejectedBefore = counters.Rejected;
        writer.Add(asset, sample);
        if (counters.Accepted > acceptedBefore)
        {
            Tally.Samples++;
        }
        else if (counters.Rejected > rejectedBefore)
        {
            Reject($"{asset} at {DisplayText.Iso(sample.Time)}", counters.Recent[^1].Cause);
        }
        else
        {
            Tally.Input.AddUnknown(asset, sample.Channel);
        }
    }

    public void Add(string asset, BlockEvent blockEvent)
    {
        var shard = _shards.Of(asset);
        var (durable, writer) = shard;
        if ((FaultOf(durable, asset, blockEvent.Time) ?? durable.Engine.EventFault(asset, blockEvent)) is { } fault)
        {
            Reject($"{asset} at {DisplayText.Iso(blockEvent.Time)}", fault);
            return;
        }

        if (_eventsAt != blockEvent.Time)
        {
            _eventsAt = blockEvent.Time;
            _assetsWithEvents.Clear();
        }

        // A block can fail, be restored and fail again at one time. Such a repeat follows events that are new.
        var (ordinal, isKnown) = durable.TimestampOrdinalOf(asset, blockEvent);
        var mayRecur = _assetsWithEvents.Contains(asset) && durable.Applier.Imports.MayRecur(asset, blockEvent);
        if ((isKnown && !mayRecur) || ordinal >= JournalWriter.MaxTimestampOrdinal)
        {
            Tally.Input.Duplicate++;
            return;
        }

        Prepare(shard, asset, blockEvent.Time);
        writer.Add(asset, blockEvent);
        _assetsWithEvents.Add(asset);
        Tally.Events++;
    }

    /// <summary>A rejection is not journalled, since the files are still there to be mended.</summary>
    public void Reject(string place, string cause) =>
        Tally.Input.Reject(_now, InputCounters.Shorten(place), InputCounters.Shorten(cause));

    /// <summary>Ends the import of every asset, including those of a run that was interrupted.</summary>
    public void Finish()
    {
        if (!_shards.All.Exists(shard => shard.Durable.Applier.Imports.IsRunning))
        {
            return;
        }

        if (!_hasBegun)
        {
            Begin();
        }

        if (!_shards.IsGroupOpen)
        {
            _shards.OpenGroup(_shards.Clock);
        }

        foreach (var shard in _shards.All)
        {
            EndImportsIn(shard);
        }

        Commit();
        _shards.All.ForEach(shard => shard.Durable.Checkpoint(kept: false));
    }

    /// <summary>A shard with no input joins now, to expect the model's assets from when the others do.</summary>
    private void EndImportsIn(WrittenShard shard)
    {
        if (!shard.HasBegun)
        {
            _shards.Join(shard);
        }

        var imports = shard.Durable.Applier.Imports;
        foreach (var asset in imports.RunningAssets)
        {
            Tally.Disagreements.AddRange(imports.DisagreementsOf(asset));
            shard.Writer.Write(new ImportEntry(asset, IsRunning: false));
        }
    }

    private string? FaultOf(DurableEngine durable, string asset, DateTime time) =>
        InputValidator.TimeFault(time, _latestAllowed) ?? durable.Engine.AssetFault(asset);

    private static string? ChannelFault(DurableEngine durable, string asset, string channel)
    {
        var known = durable.Applier.Series.Of(asset);
        if (known?.ContainsKey(channel) == true)
        {
            return null;
        }

        return InputValidator.ChannelFault(channel, known?.Count ?? 0, durable.Engine.CompiledModelOf(asset)!);
    }

    /// <summary>Makes sure that a group is open for an input, and that its asset is marked as importing.</summary>
    private void Prepare(WrittenShard shard, string asset, DateTime time)
    {
        if (!_hasBegun)
        {
            Begin();
        }

        if (_shards.PendingEntries >= MaxEntriesInCommit)
        {
            Commit();
        }

        if (!_shards.IsGroupOpen || time > _groupUntil)
        {
            BeginGroup(time);
        }

        if (!shard.HasBegun)
        {
            _shards.Join(shard);
        }

        if (!shard.Durable.Applier.Imports.IsRunningFor(asset))
        {
            shard.Writer.Write(new ImportEntry(asset, IsRunning: true));
        }

        Tally.Note(asset, time);
    }

    /// <summary>As at a restart, this must precede whatever moves the clock, or other assets would page for their silence.</summary>
    private void Begin()
    {
        _hasBegun = true;
        foreach (var (durable, writer) in _shards.All.Where(shard => shard.HasBegun))
        {
            if (!durable.Applier.Imports.IsRunning)
            {
                writer.WriteGroup(durable.Applier.Clock, [new InterruptionEntry()]);
            }
        }

        _shards.Level();
    }

    private void BeginGroup(DateTime time)
    {
        if (_shards.IsGroupOpen)
        {
            _shards.EndGroup();
        }

        var roundedUp = time.AddTicks((GroupSpan.Ticks - (time.Ticks % GroupSpan.Ticks)) % GroupSpan.Ticks);
        var clock = Times.Later(_shards.Clock, Times.Earlier(roundedUp, _now));
        _groupUntil = Times.Later(roundedUp, clock);
        _shards.BeginGroup(clock);
    }

    private void Commit()
    {
        _shards.EndGroup();
        _shards.Commit(
            Tally is { From: { } from, Until: { } until } ? [ImportedRanges.WriteOf(_now, from, until)] : []
        );
        foreach (var shard in _shards.All.Where(shard => shard.Durable.IsCheckpointDue))
        {
            shard.Durable.Checkpoint(kept: false);
        }
    }
}
