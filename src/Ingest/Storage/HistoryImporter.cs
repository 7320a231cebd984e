using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Writes archived input, which must be in time order, to one store's journal.</summary>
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

    private readonly DurableEngine _durable;
    private readonly JournalWriter _writer;
    private readonly DateTime _now;
    private readonly DateTime _latestAllowed;

    /// <summary>The assets that have had a new event at the time <see cref="_eventsAt"/>.</summary>
    private readonly HashSet<string> _assetsWithEvents = [];
    private DateTime _eventsAt;
    private DateTime _groupUntil;

    /// <param name="now">The wall clock, from which retention counts the history's age.</param>
    /// <param name="maxAhead">How far ahead of that a time may be.</param>
    public HistoryImporter(DurableEngine durable, DateTime now, TimeSpan maxAhead)
    {
        _durable = durable;
        _now = now;
        _latestAllowed = now + maxAhead;
        _writer = new JournalWriter(durable, maxAhead + GroupSpan, onRejected: (_, _) => { });
    }

    /// <summary>Says which assets belong in this store. The input of others is passed over.</summary>
    public Predicate<string> TakesAsset { get; init; } = _ => true;

    public ImportTally Tally { get; } = new();

    private ImportIntake Imports => _durable.Applier.Imports;

    public void Add(string asset, in Sample sample)
    {
        if (!TakesAsset(asset))
        {
            return;
        }

        if ((FaultOf(asset, sample.Time) ?? ChannelFault(asset, sample.Channel)) is { } fault)
        {
            Reject($"{asset} at {DisplayText.Iso(sample.Time)}", fault);
            return;
        }

        if (_writer.Has(asset, sample))
        {
            Tally.Input.Duplicate++;
            return;
        }

        Prepare(asset, sample.Time);
        var counters = _durable.Engine.Input;
        var acceptedBefore = counters.Accepted;
        var rejectedBefore = counters.Rejected;
        _writer.Add(asset, sample);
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
        if (!TakesAsset(asset))
        {
            return;
        }

        if ((FaultOf(asset, blockEvent.Time) ?? _durable.Engine.EventFault(asset, blockEvent)) is { } fault)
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
        var (ordinal, isKnown) = _durable.TimestampOrdinalOf(asset, blockEvent);
        var mayRecur = _assetsWithEvents.Contains(asset) && Imports.MayRecur(asset, blockEvent);
        if ((isKnown && !mayRecur) || ordinal >= JournalWriter.MaxTimestampOrdinal)
        {
            Tally.Input.Duplicate++;
            return;
        }

        Prepare(asset, blockEvent.Time);
        _writer.Add(asset, blockEvent);
        _assetsWithEvents.Add(asset);
        Tally.Events++;
    }

    /// <summary>A rejection is not journalled, since the files are still there to be mended.</summary>
    public void Reject(string place, string cause) =>
        Tally.Input.Reject(_now, InputCounters.Shorten(place), InputCounters.Shorten(cause));

    /// <summary>Ends the import of every asset, including those of a run that was interrupted.</summary>
    public void Finish()
    {
        if (!Imports.IsRunning)
        {
            return;
        }

        if (!_writer.IsGroupOpen)
        {
            _writer.BeginGroup(_durable.Applier.Clock);
        }

        foreach (var asset in Imports.RunningAssets)
        {
            Tally.Disagreements.AddRange(Imports.DisagreementsOf(asset));
            _writer.Write(new ImportEntry(asset, IsRunning: false));
        }

        Commit();
        _durable.Checkpoint(kept: false);
    }

    private string? FaultOf(string asset, DateTime time) =>
        InputValidator.TimeFault(time, _latestAllowed) ?? _durable.Engine.AssetFault(asset);

    private string? ChannelFault(string asset, string channel)
    {
        var known = _durable.Applier.Series.Of(asset);
        if (known?.ContainsKey(channel) == true)
        {
            return null;
        }

        return InputValidator.ChannelFault(channel, known?.Count ?? 0, _durable.Engine.CompiledModelOf(asset)!);
    }

    /// <summary>Makes sure that a group is open for an input, and that its asset is marked as importing.</summary>
    private void Prepare(string asset, DateTime time)
    {
        if (_durable.PendingEntries >= MaxEntriesInCommit)
        {
            Commit();
        }

        if (!_writer.IsGroupOpen || time > _groupUntil)
        {
            BeginGroup(time);
        }

        if (!Imports.IsRunningFor(asset))
        {
            _writer.Write(new ImportEntry(asset, IsRunning: true));
        }

        Tally.Note(asset, time);
    }

    private void BeginGroup(DateTime time)
    {
        if (_writer.IsGroupOpen)
        {
            _writer.EndGroup();
        }

        var roundedUp = time.AddTicks((GroupSpan.Ticks - (time.Ticks % GroupSpan.Ticks)) % GroupSpan.Ticks);
        var journalClock = _durable.Applier.Clock;
        var clock = Times.Later(journalClock, Times.Earlier(roundedUp, _now));
        _groupUntil = Times.Later(roundedUp, clock);

        // As at a restart, this must precede whatever moves the clock, or other assets would page for their silence.
        if (!Imports.IsRunning && journalClock != default)
        {
            _writer.BeginGroup(journalClock);
            _writer.Write(new InterruptionEntry());
            _writer.EndGroup();
        }

        _writer.WriteExchangesBefore(clock);
        _writer.BeginGroup(clock);
    }

    private void Commit()
    {
        _writer.EndGroup();
        _durable.Commit(
            Tally is { From: { } from, Until: { } until } ? [ImportedRanges.WriteOf(_now, from, until)] : []
        );
        if (_durable.IsCheckpointDue)
        {
            _durable.Checkpoint(kept: false);
        }
    }
}
