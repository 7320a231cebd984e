using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>What a replay found, and the models that were in use at its end.</summary>
internal sealed record ReplayResult(ReplayDocument Document, ModelSet Models);

/// <summary>Runs recorded input through the engine once. It cannot reach a broker or page anyone.</summary>
/// <param name="speed">A multiple of real time, or null for as fast as possible.</param>
internal sealed class Replay(double? speed, ReplayToInflux? influx, Action<double>? progress, CancellationToken stop)
{
    /// <summary>The operating system cannot wait for less than about this.</summary>
    private const double MinWaitSeconds = 0.001;

    /// <summary>A long wait is cut into steps, so that points for InfluxDB go out meanwhile.</summary>
    private const double MaxWaitSeconds = 1;

    private readonly OrderedDictionary<string, Alarm> _alarms = [];
    private readonly List<ReplayedPage> _pages = [];
    private readonly List<ReplayedCommand> _commands = [];

    /// <summary>The first recorded time, and the stopwatch's reading when it was played.</summary>
    private (DateTime Time, long Timestamp)? _start;

    /// <summary>The planned contacts for a replay of files, besides those among its events.</summary>
    public ReplayContacts? Contacts { get; init; }

    public ReplayResult PlayFiles(IReadOnlyList<string> files, ModelSet models, ReadOptions options, TimeSpan? maxAhead)
    {
        var engine = new FleetEngine(models, OnChange);
        var replay = new FileReplay(engine, DateTime.UtcNow + (maxAhead ?? InputValidator.DefaultMaxAhead))
        {
            FindContacts = Contacts is null ? null : Contacts.Of,
            OnTimeReached = speed is null ? null : WaitFor,
            OnSampleAccepted = influx?.Follow(engine),
        };
        replay.Play(sink => InputFiles.ReadInTimeOrder(files, models, options, sink, progress, stop));
        return Finish(engine);
    }

    /// <param name="otherModel">Used in place of the recording's own.</param>
    public ReplayResult PlayRecording(string path, ModelSet? otherModel)
    {
        using var recording = Recordings.Open(path);
        return Recording.ReportingDamage(path, () => PlayEntries(recording, otherModel));
    }

    private ReplayResult PlayEntries(Recording recording, ModelSet? otherModel)
    {
        var applier = new JournalApplier(recording.Start, OnChange, otherModel);
        applier.OnSampleAccepted = influx?.Follow(applier.Engine);
        foreach (var alarm in applier.Engine.OpenAlarms)
        {
            _alarms.TryAdd(alarm.Id, alarm);
        }

        foreach (var entry in recording.Entries())
        {
            if (entry.Kind == EntryKind.Clock)
            {
                stop.ThrowIfCancellationRequested();
                progress?.Invoke(recording.Progress);
                WaitFor(entry.Time);
            }

            applier.Apply(entry);
        }

        return Finish(applier.Engine);
    }

    private void OnChange(Change change)
    {
        influx?.Add(change);
        if (change is AlarmChange alarmChange)
        {
            _alarms[alarmChange.Alarm.Id] = alarmChange.Alarm;
            if (alarmChange.Pages)
            {
                _pages.Add(ReplayedPage.Of(alarmChange));
            }
        }
        else if (change is CommandChange commandChange)
        {
            _commands.Add(ReplayedCommand.Of(commandChange));
        }
    }

    private ReplayResult Finish(FleetEngine engine)
    {
        // Open alarms are taken from the engine, not from its changes, because the upgrade of a data folder replaces
        // those that this engine raised with those that operators had.
        var open = engine.OpenAlarms.ToList();
        var closed = _alarms.Values.Where(alarm => !alarm.Open);
        var order = _alarms.Keys.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        var status = engine.Status(alarms: closed.Concat(open).OrderBy(alarm => order.GetValueOrDefault(alarm.Id)));
        influx?.Finish(status, engine.Models);

        var pages = _pages.OrderBy(page => page.Time).ThenBy(page => page.Asset, StringComparer.Ordinal);
        var commands = _commands
            .OrderBy(command => command.Time)
            .ThenBy(command => command.Asset, StringComparer.Ordinal);
        var document = new ReplayDocument(
            status.Assets,
            status.Alarms,
            status.Input,
            [.. pages],
            [.. commands],
            status.ForecastRecords
        );
        return new ReplayResult(document, engine.Models);
    }

    /// <summary>Waits until a recorded time is due at the chosen speed.</summary>
    private void WaitFor(DateTime time)
    {
        if (speed is not { } factor)
        {
            return;
        }

        _start ??= (time, Stopwatch.GetTimestamp());
        var dueSeconds = (time - _start.Value.Time).TotalSeconds / factor;
        while (true)
        {
            var secondsLeft = dueSeconds - Stopwatch.GetElapsedTime(_start.Value.Timestamp).TotalSeconds;
            if (secondsLeft <= MinWaitSeconds)
            {
                return;
            }

            influx?.SendIfIdle();
            stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Min(secondsLeft, MaxWaitSeconds)));
            stop.ThrowIfCancellationRequested();
        }
    }
}
