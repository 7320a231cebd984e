using System.Diagnostics;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Commands.Service;

/// <summary>One run of recorded input through the engine. It has no way to a broker or a pager.</summary>
/// <param name="speed">Null for as fast as possible.</param>
internal sealed class Replay(double? speed, ReplayToInflux? influx, Action<double>? progress, CancellationToken stop)
{
    private readonly OrderedDictionary<string, Alarm> _alarms = [];
    private readonly List<ReplayedPage> _pages = [];
    private readonly List<ReplayedCommand> _commands = [];
    private (DateTime Time, long Timestamp)? _began;

    public (ReplayDocument Status, AssetModel Model) OfFiles(
        IReadOnlyList<string> files,
        AssetModel model,
        ReadOptions options,
        TimeSpan? mostAhead
    )
    {
        var engine = new FleetEngine(model, Take);
        var replay = new FileReplay(engine, DateTime.UtcNow + (mostAhead ?? InputValidator.DefaultAhead))
        {
            Reaching = speed is null ? null : WaitFor,
            Took = SamplesOf(engine),
        };
        replay.Play(sink => InputFiles.ReadInTimeOrder(files, model, options, sink, progress, stop));
        return End(engine);
    }

    /// <param name="otherModel">Used in place of the recording's own.</param>
    public (ReplayDocument Status, AssetModel Model) OfRecording(string path, AssetModel? otherModel)
    {
        using var recording = Recordings.Open(path);
        return Recording.Guard(path, () =>
        {
            var player = new JournalApplier(recording.Start, Take, otherModel);
            player.Took = SamplesOf(player.Engine);
            foreach (var alarm in player.Engine.OpenAlarms)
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

                player.Play(entry);
            }

            return End(player.Engine);
        });
    }

    private SampleHandler? SamplesOf(FleetEngine engine)
    {
        if (influx is null)
        {
            return null;
        }

        return (string asset, in Sample sample, double expected, int twins) =>
            influx.Add(engine.CompiledModel, asset, sample, expected, twins);
    }

    private void Take(Change change)
    {
        influx?.Add(change);
        if (change is AlarmChange { Alarm: var alarm })
        {
            _alarms[alarm.Id] = alarm;
        }

        if (change is AlarmChange { Pages: true, Alarm: var paged })
        {
            _pages.Add(
                new(
                    change.Time,
                    paged.Asset,
                    paged.Block,
                    paged.Kind,
                    paged.Severity,
                    paged.Id,
                    paged.Message,
                    paged.Paging!.Reason
                )
            );
        }

        if (change is CommandChange { Command: var command, Reason: var reason })
        {
            _commands.Add(
                new(change.Time, change.Asset, command.Block, command.Unit, command.Id, command.Expires, reason!)
            );
        }
    }

    private (ReplayDocument, AssetModel) End(FleetEngine engine)
    {
        // The upgrade of a data folder puts the alarms that operators had in place of those that this engine would raise.
        var open = engine.OpenAlarms.ToList();
        var closed = _alarms.Values.Where(alarm => !alarm.Open);
        var order = _alarms.Keys.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        var status = engine.Status(alarms: closed.Concat(open).OrderBy(alarm => order.GetValueOrDefault(alarm.Id)));
        influx?.Finish(status, engine.Model);
        var pages = _pages.OrderBy(page => page.Time).ThenBy(page => page.Asset, StringComparer.Ordinal);
        var commands = _commands
            .OrderBy(command => command.Time)
            .ThenBy(command => command.Asset, StringComparer.Ordinal);
        return (
            new ReplayDocument(status.Assets, status.Alarms, status.Input, [.. pages], [.. commands]),
            engine.Model
        );
    }

    private void WaitFor(DateTime time)
    {
        if (speed is not { } factor)
        {
            return;
        }

        var began = _began ??= (time, Stopwatch.GetTimestamp());
        double SecondsLeft() =>
            ((time - began.Time).TotalSeconds / factor) - Stopwatch.GetElapsedTime(began.Timestamp).TotalSeconds;
        while (SecondsLeft() is > 0.001 and var seconds)
        {
            influx?.SendIfIdle();
            stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Min(seconds, 1)));
            stop.ThrowIfCancellationRequested();
        }
    }
}
