using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Journals whether input can get in and, in the first shard, the monitor's own faults.</summary>
/// <remarks>
/// It compares the faults that the shards observe with those that the engine knows, and writes an entry for each
/// difference. Only the first shard has these alarms, so a fault that all shards see is one page. It runs on the write
/// loop's thread, ahead of each group of input.
/// </remarks>
internal sealed class FaultReporter(ShardReader reader, IShardHost host)
{
    /// <summary>A write loop that stood still this long, as in a paused machine, has missed input.</summary>
    private static readonly TimeSpan MaxStall = TimeSpan.FromSeconds(5);

    private readonly DurableEngine _durableEngine = reader.DurableEngine;
    private long _lastReportTimestamp = Stopwatch.GetTimestamp();
    private DiskOutage? _outage;
    private volatile bool _isStopping;

    /// <summary>Stops reporting the link and the outputs, which are about to be closed on purpose.</summary>
    public void Stop() => _isStopping = true;

    /// <summary>Writes what has changed, in groups of its own. The caller holds the engine's lock.</summary>
    public void Report(JournalWriter writer)
    {
        if (_outage is { } outage)
        {
            EntryPayload[] alarm = reader.Place.IsFirst ? [new FaultEntry(outage.Fault, IsPresent: true)] : [];
            writer.WriteGroup(outage.Since, [new InterruptionEntry(), .. alarm]);
            _outage = null;
        }
        else if (Stopwatch.GetElapsedTime(_lastReportTimestamp) > MaxStall)
        {
            writer.WriteGroup(reader.Now, [new InterruptionEntry()]);
        }

        _lastReportTimestamp = Stopwatch.GetTimestamp();
        writer.WriteGroup(reader.Now, FindDifferences());
    }

    /// <summary>
    /// Called after each failed write. Nothing can be journalled now, so a copy of the engine's part is given the
    /// entries that <see cref="Report"/> will write later. The copy's alarm is the one that the history will hold.
    /// </summary>
    public void OnWriteFailed(string cause)
    {
        _outage ??= BeginOutage(cause);
        _outage.Preview.AdvanceTo(reader.Now);
        if (reader.Place.IsFirst)
        {
            reader.UnstoredAlarm = _outage.Preview.Alarms.ActiveOf(AlarmKind.DiskFull, null);
        }
    }

    /// <summary>Called once all that was reported is in the store.</summary>
    public void OnCommitted()
    {
        if (_outage is null)
        {
            reader.UnstoredAlarm = null;
        }
    }

    private DiskOutage BeginOutage(string cause)
    {
        // The alarm's id depends on the time, so this is rounded as the journal's clock is.
        var now = reader.Now;
        now = now.AddTicks(-(now.Ticks % TimeSpan.TicksPerMillisecond));
        var since = now > _durableEngine.Applier.Clock ? now : _durableEngine.Applier.Clock;
        var fault = MonitorFault.Of(AlarmKind.DiskFull, reader.Folder, cause);
        var preview = _durableEngine.Engine.Monitor.Copy();
        preview.Interrupt();
        preview.Report(since, fault, isPresent: true);
        return new DiskOutage(since, fault, preview);
    }

    private List<EntryPayload> FindDifferences()
    {
        // _isStopping is read after the link, since it is set before the link is closed.
        var inputIsCut = host.IsInputCut;
        var observed = reader.Place.IsFirst
            ? host.Faults().DistinctBy(fault => (fault.Kind, fault.Subject())).ToList()
            : [];
        var known = _durableEngine.Engine.Monitor.PresentFaults.ToList();
        if (_isStopping)
        {
            // Only a disk fault is cleared during a stop, since being able to write shows that it is over.
            var diskFaults = known.Where(fault => fault.Kind == AlarmKind.DiskFull);
            return [.. diskFaults.Select(fault => new FaultEntry(fault, IsPresent: false))];
        }

        var gone = known.Where(fault => !observed.Exists(fault.IsSameAs));
        List<EntryPayload> entries =
        [
            .. gone.Select(fault => new FaultEntry(fault, IsPresent: false)),
            .. observed.Except(known).Select(fault => new FaultEntry(fault, IsPresent: true)),
        ];
        if (inputIsCut != _durableEngine.Engine.State.Monitor.InputIsCut)
        {
            entries.Add(new InputEntry(inputIsCut));
        }

        return entries;
    }

    /// <summary>A time in which the store cannot be written, with the copy of the alarms that runs meanwhile.</summary>
    private sealed record DiskOutage(DateTime Since, MonitorFault Fault, MonitorAlarms Preview);
}
