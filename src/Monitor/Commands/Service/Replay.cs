using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Models;
using Sparewatch.Core.Status;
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

    /// <summary>One for each engine. The first engine has the whole fleet's counters and forecast records.</summary>
    private readonly List<ReplayFindings> _findings = [];

    /// <summary>The first recorded time, and the stopwatch's reading when it was played.</summary>
    private (DateTime Time, long Timestamp)? _start;

    /// <summary>The planned contacts for a replay of files, besides those among its events.</summary>
    public ReplayContacts? Contacts { get; init; }

    /// <summary>How many shards the assets of files are spread over.</summary>
    public int Shards { get; init; } = 1;

    public ReplayResult PlayFiles(IReadOnlyList<string> files, ModelSet models, ReadOptions options, TimeSpan? maxAhead)
    {
        using var threads = new ShardThreads();
        void RunAll(List<Action> jobs)
        {
            stop.ThrowIfCancellationRequested();
            threads.RunAll(jobs);
        }

        var latest = DateTime.UtcNow + (maxAhead ?? InputValidator.DefaultMaxAhead);
        var replay = new FileReplay(() => StartShard(models), Shards, latest)
        {
            FindContacts = Contacts is null ? null : Contacts.Of,
            OnTimeReached = speed is null ? null : WaitFor,
            RunAll = RunAll,
        };
        ReadAhead.Play(
            replay,
            (sink, stopReading) => InputFiles.ReadInTimeOrder(files, models, options, sink, progress, stopReading),
            stop
        );
        RunAll(_findings.ConvertAll<Action>(findings => findings.TakeFinalStatus));
        return Finish(models);
    }

    /// <param name="otherModel">Used in place of the recording's own.</param>
    public ReplayResult PlayRecording(string path, ModelSet? otherModel)
    {
        using var recording = Recordings.Open(path);
        return Recording.ReportingDamage(path, () => PlayEntries(recording, otherModel));
    }

    private ReplayResult PlayEntries(Recording recording, ModelSet? otherModel)
    {
        var findings = AddFindings();
        var applier = new JournalApplier(recording.Start, findings.Add, otherModel);
        applier.OnSampleAccepted = findings.Follow(applier.Engine);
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

        findings.TakeFinalStatus();
        return Finish(applier.Engine.Models);
    }

    private ReplayShard StartShard(ModelSet models)
    {
        var findings = AddFindings();
        var engine = new FleetEngine(models, findings.Add);
        return new ReplayShard(engine, findings.Follow(engine));
    }

    private ReplayFindings AddFindings()
    {
        var findings = new ReplayFindings(influx is null ? null : new ReplayPoints(influx));
        _findings.Add(findings);
        return findings;
    }

    /// <summary>Joins the engines' findings. The sorts are stable, and all findings on an asset are one engine's.</summary>
    private ReplayResult Finish(ModelSet models)
    {
        var parts = _findings.ConvertAll(findings => findings.FinalStatus!);
        var status = parts[0] with
        {
            Assets = [.. parts.SelectMany(part => part.Assets).OrderBy(asset => asset.Id, StringComparer.Ordinal)],
            Alarms = FleetEngine.SortByRaisedTime(parts.SelectMany(part => part.Alarms)),
        };
        FinishInflux(status, models);

        var pages = _findings
            .SelectMany(findings => findings.Pages)
            .OrderBy(page => page.Time)
            .ThenBy(page => page.Asset, StringComparer.Ordinal);
        var commands = _findings
            .SelectMany(findings => findings.Commands)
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
        return new ReplayResult(document, models);
    }

    private void FinishInflux(StatusDocument status, ModelSet models)
    {
        if (influx is null)
        {
            return;
        }

        // The final status goes last, because it replaces any point of the same series and time.
        _findings.ForEach(findings => findings.Points!.Flush());
        var final = new ReplayPoints(influx);
        final.AddFinalStatus(status, models);
        final.Flush();
        influx.Finish();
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

            _findings.ForEach(findings => findings.Points?.SendIfIdle());
            stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Min(secondsLeft, MaxWaitSeconds)));
            stop.ThrowIfCancellationRequested();
        }
    }
}
