using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>
/// Compares the link, the disk and the outputs with what the engine last heard of them, and journals each difference.
/// It runs on the journal's thread, ahead of each group of input.
/// </summary>
internal sealed class FaultReporter(
    DurableEngine ledger,
    MqttTransport link,
    IReadOnlyList<Output> outputs,
    MonitorReader watch
)
{
    private const int MaxCauseLength = 400;

    /// <summary>
    /// A write loop that stood still this long, as in a paused machine, has not been hearing the assets.
    /// </summary>
    private static readonly TimeSpan MaxStall = TimeSpan.FromSeconds(5);

    private long _lastTurn = Stopwatch.GetTimestamp();
    private DiskOutage? _outage;
    private MonitorFault? _dataLoss;
    private volatile bool _isStopping;

    /// <summary>From now on the link is down on purpose.</summary>
    public void Stop() => _isStopping = true;

    /// <summary>Writes what has changed, in groups of its own. The caller holds the ledger's gate.</summary>
    public void Report(JournalWriter door)
    {
        if (_outage is { } outage)
        {
            WriteGroup(door, outage.Since, [new InterruptionEntry(), new FaultEntry(outage.Fault, IsPresent: true)]);
            _outage = null;
        }
        else if (Stopwatch.GetElapsedTime(_lastTurn) > MaxStall)
        {
            WriteGroup(door, watch.Now, [new InterruptionEntry()]);
        }

        _lastTurn = Stopwatch.GetTimestamp();
        WriteGroup(door, watch.Now, Differences());
    }

    /// <summary>
    /// Called after each failed write. Nothing can be journalled now, so a copy of the engine's part is given the
    /// entries that <see cref="Report"/> will write later. The copy's alarm is the one that the history will hold.
    /// </summary>
    public void WriteFailed(string cause)
    {
        _outage ??= BeginOutage(cause);
        _outage.Preview.AdvanceTo(watch.Now);
        watch.UnstoredAlarm = _outage.Preview.Alarms.ActiveOf(AlarmKind.DiskFull, null);
    }

    /// <summary>Called once all that was reported is in the store.</summary>
    public void Committed()
    {
        if (_outage is null)
        {
            watch.UnstoredAlarm = null;
        }
    }

    /// <summary>The size limit removed what an output had yet to send.</summary>
    /// <param name="lost">Over the life of the folder.</param>
    public void DataLost(Unsent lost)
    {
        var amounts = $"{DisplayText.Count(lost.Samples, "sample")} and {DisplayText.Count(lost.Changes, "change")}";
        var cause = $"so far {amounts} were removed before an output had sent them";
        _dataLoss = FaultOf(AlarmKind.DataLost, watch.Folder, cause);
    }

    private static MonitorFault FaultOf(AlarmKind kind, string place, string cause) =>
        new(kind, place, DisplayText.Printable(cause, MaxCauseLength));

    private static void WriteGroup(JournalWriter door, DateTime clock, List<EntryPayload> notes)
    {
        if (notes.Count == 0)
        {
            return;
        }

        door.Open(clock);
        notes.ForEach(door.Write);
        door.Close();
    }

    private DiskOutage BeginOutage(string cause)
    {
        // The alarm's id depends on the time, so this is rounded as the journal's clock is.
        var now = watch.Now;
        now = now.AddTicks(-(now.Ticks % TimeSpan.TicksPerMillisecond));
        var since = now > ledger.Applier.Clock ? now : ledger.Applier.Clock;
        var fault = FaultOf(AlarmKind.DiskFull, watch.Folder, cause);
        var preview = ledger.Engine.Monitor.Copy();
        preview.Interrupt();
        preview.Report(since, fault, isPresent: true);
        return new DiskOutage(since, fault, preview);
    }

    private List<EntryPayload> Differences()
    {
        // The flag is read last, since it is set before the link is closed.
        var inputIsCut = !link.IsReceiving;
        var seen = Observe();
        if (_isStopping)
        {
            var disk = ledger.Engine.Monitor.PresentFaults.Where(fault => fault.Kind == AlarmKind.DiskFull);
            return [.. disk.Select(fault => new FaultEntry(fault, IsPresent: false))];
        }

        var known = ledger.Engine.Monitor.PresentFaults.ToList();
        var gone = known.Where(fault => !seen.Exists(fault.IsSameAs));
        List<EntryPayload> notes =
        [
            .. gone.Select(fault => new FaultEntry(fault, IsPresent: false)),
            .. seen.Except(known).Select(fault => new FaultEntry(fault, IsPresent: true)),
        ];
        if (inputIsCut != ledger.Engine.State.Monitor.InputIsCut)
        {
            notes.Add(new InputEntry(inputIsCut));
        }

        return notes;
    }

    private List<MonitorFault> Observe()
    {
        var faults = new List<MonitorFault>();
        if (link.Status is { Ready: false } status)
        {
            var cause = status.Reason?.Replace($"{link.Address}: ", "") ?? "not subscribed";
            faults.Add(FaultOf(AlarmKind.LinkDown, link.Address, cause));
        }

        foreach (var output in outputs)
        {
            if (output.Fault is { } cause)
            {
                faults.Add(FaultOf(AlarmKind.OutputStuck, output.Name, cause));
            }
        }

        if (_dataLoss is not null)
        {
            faults.Add(_dataLoss);
            _dataLoss = null;
        }

        return faults;
    }

    private sealed record DiskOutage(DateTime Since, MonitorFault Fault, MonitorAlarms Preview);
}
