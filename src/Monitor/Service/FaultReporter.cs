using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Journals the monitor's own faults: those of the link, the disk and the outputs.</summary>
/// <remarks>
/// It compares the faults that it observes with those that the engine knows, and writes an entry for each difference.
/// It runs on the write loop's thread, ahead of each group of input.
/// </remarks>
internal sealed class FaultReporter(
    DurableEngine durableEngine,
    MqttTransport link,
    OutputRegistry outputs,
    [FromKeyedServices(MonitorReader.LiveKey)] MonitorReader reader
)
{
    /// <summary>A cause goes into an alarm's message, which must stay readable.</summary>
    private const int MaxCauseCharacters = 400;

    /// <summary>A write loop that stood still this long, as in a paused machine, has missed input.</summary>
    private static readonly TimeSpan MaxStall = TimeSpan.FromSeconds(5);

    private long _lastReportTimestamp = Stopwatch.GetTimestamp();
    private DiskOutage? _outage;
    private MonitorFault? _dataLoss;
    private volatile bool _isStopping;

    /// <summary>Stops reporting the link and the outputs, which are about to be closed on purpose.</summary>
    public void Stop() => _isStopping = true;

    /// <summary>Writes what has changed, in groups of its own. The caller holds the engine's lock.</summary>
    public void Report(JournalWriter writer)
    {
        if (_outage is { } outage)
        {
            WriteGroup(writer, outage.Since, [new InterruptionEntry(), new FaultEntry(outage.Fault, IsPresent: true)]);
            _outage = null;
        }
        else if (Stopwatch.GetElapsedTime(_lastReportTimestamp) > MaxStall)
        {
            WriteGroup(writer, reader.Now, [new InterruptionEntry()]);
        }

        _lastReportTimestamp = Stopwatch.GetTimestamp();
        WriteGroup(writer, reader.Now, FindDifferences());
    }

    /// <summary>
    /// Called after each failed write. Nothing can be journalled now, so a copy of the engine's part is given the
    /// entries that <see cref="Report"/> will write later. The copy's alarm is the one that the history will hold.
    /// </summary>
    public void OnWriteFailed(string cause)
    {
        _outage ??= BeginOutage(cause);
        _outage.Preview.AdvanceTo(reader.Now);
        reader.UnstoredAlarm = _outage.Preview.Alarms.ActiveOf(AlarmKind.DiskFull, null);
    }

    /// <summary>Called once all that was reported is in the store.</summary>
    public void OnCommitted()
    {
        if (_outage is null)
        {
            reader.UnstoredAlarm = null;
        }
    }

    /// <summary>Reports that the size limit removed what an output had yet to send.</summary>
    /// <param name="lost">The total over the life of the folder.</param>
    public void ReportDataLoss(Unsent lost)
    {
        var amounts = $"{DisplayText.Count(lost.Samples, "sample")} and {DisplayText.Count(lost.Changes, "change")}";
        var cause = $"so far {amounts} were removed before an output had sent them";
        _dataLoss = FaultOf(AlarmKind.DataLost, reader.Folder, cause);
    }

    private static MonitorFault FaultOf(AlarmKind kind, string place, string cause) =>
        new(kind, place, DisplayText.Printable(cause, MaxCauseCharacters));

    private static void WriteGroup(JournalWriter writer, DateTime clock, List<EntryPayload> entries)
    {
        if (entries.Count == 0)
        {
            return;
        }

        writer.BeginGroup(clock);
        foreach (var entry in entries)
        {
            writer.Write(entry);
        }

        writer.EndGroup();
    }

    private DiskOutage BeginOutage(string cause)
    {
        // The alarm's id depends on the time, so this is rounded as the journal's clock is.
        var now = reader.Now;
        now = now.AddTicks(-(now.Ticks % TimeSpan.TicksPerMillisecond));
        var since = now > durableEngine.Applier.Clock ? now : durableEngine.Applier.Clock;
        var fault = FaultOf(AlarmKind.DiskFull, reader.Folder, cause);
        var preview = durableEngine.Engine.Monitor.Copy();
        preview.Interrupt();
        preview.Report(since, fault, isPresent: true);
        return new DiskOutage(since, fault, preview);
    }

    private List<EntryPayload> FindDifferences()
    {
        // _isStopping is read after the link, since it is set before the link is closed.
        var inputIsCut = !link.IsReceiving;
        var observed = ObserveFaults();
        var known = durableEngine.Engine.Monitor.PresentFaults.ToList();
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
        if (inputIsCut != durableEngine.Engine.State.Monitor.InputIsCut)
        {
            entries.Add(new InputEntry(inputIsCut));
        }

        return entries;
    }

    private List<MonitorFault> ObserveFaults()
    {
        var faults = new List<MonitorFault>();
        if (link.Status is { Ready: false } status)
        {
            var cause = status.Reason?.Replace($"{link.Address}: ", "") ?? "not subscribed";
            faults.Add(FaultOf(AlarmKind.LinkDown, link.Address, cause));
        }

        foreach (var output in outputs.All)
        {
            if (output.Fault is { } cause)
            {
                faults.Add(FaultOf(AlarmKind.OutputStuck, output.Name, cause));
            }

            if (output.RefusedPublish is { } refusal)
            {
                faults.Add(FaultOf(AlarmKind.PublishRefused, link.Address, refusal));
            }
        }

        if (_dataLoss is not null)
        {
            faults.Add(_dataLoss);
            _dataLoss = null;
        }

        return faults;
    }

    /// <summary>A time in which the store cannot be written, with the copy of the alarms that runs meanwhile.</summary>
    private sealed record DiskOutage(DateTime Since, MonitorFault Fault, MonitorAlarms Preview);
}
