using System.Globalization;
using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Mvc;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Api;

/// <summary>The past, and changes as they come.</summary>
internal static class HistoryRoutes
{
    private const int MaxInPage = 1000,
        MaxInRange = 100_000;

    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(15);

    public static void Map(RouteGroupBuilder api)
    {
        MapReading(api);
        api.MapGet("/changes", (LiveService service, long? after, int? limit) =>
                service.Reader.Query(store =>
                    store.ChangesAfter(after ?? 0, ArgumentParser.Count("limit", limit, 100, MaxInPage))
                )
            )
            .WithSummary("Every change in order, after the one with this id.");
        api.MapGet(
                "/stream",
                (
                    LiveService service,
                    IHostApplicationLifetime lifetime,
                    long? after,
                    [FromHeader(Name = "Last-Event-ID")] long? last,
                    CancellationToken stop
                ) =>
                    TypedResults.ServerSentEvents(
                        FollowAsync(
                            service,
                            last ?? after ?? service.Reader.Query(store => store.LastChange()),
                            lifetime.ApplicationStopping,
                            stop
                        )
                    )
            )
            .WithSummary(
                "Changes as server-sent events, from now or from an id. A client that reconnects misses none."
            );
        api.MapGet("/recording", Export)
            .Produces<byte[]>(contentType: "application/octet-stream")
            .WithSummary("A range of the journal as a portable recording.");
    }

    /// <summary>The routes that a replay has too.</summary>
    public static void MapReading(RouteGroupBuilder api)
    {
        api.MapGet("/alarms", SearchAlarms)
            .WithSummary(
                "Alarms, open or not, newest first, page by page. q finds words in messages, names and notes."
            );
        api.MapGet("/alarms/{id}", (MonitorReader watch, string id) =>
                watch.Query(store => store.Alarm(id)) ?? throw NotFoundException.Of("alarm", id)
            )
            .WithSummary("One alarm as it last stood.");
        api.MapGet("/assets/{asset}/samples", Samples)
            .WithSummary(
                "A channel's samples and expected values. More than points are thinned to each slice's lowest and highest."
            );
        MapHistory<SystemChange>(api, "probabilities", "The system's probabilities at each assessment.");
        MapHistory<BlockChange>(api, "states", "Changes of blocks' states and forecasts.");
        MapHistory<EventChange>(api, "events", "Events, by their own time.");
        MapHistory<BatchChange>(api, "batches", "Closed batches of failures, by their start.");
        MapHistory<SwitchChange>(api, "switches", "Switches, with who confirmed them.");
        MapHistory<UnitChange>(api, "units", "Changes of units' conditions.");
        MapHistory<CommandChange>(api, "switch-commands", "The switch commands that were sent, each with its reason.");
        MapHistory<OperatorChange>(api, "commands", "Operators' commands, with who gave them.");
    }

    private static void MapHistory<T>(RouteGroupBuilder api, string name, string summary)
        where T : Change =>
        api.MapGet($"/history/{name}", (MonitorReader watch, string? asset, string? from, string? to, int? limit) =>
            {
                var range = ArgumentParser.Range(from, to);
                return watch.Query(store =>
                    store.Changes<T>(
                        asset,
                        range.From,
                        range.To,
                        ArgumentParser.Count("limit", limit, MaxInPage, MaxInRange)
                    )
                );
            })
            .WithSummary($"{summary} The newest up to the limit, oldest first.");

    private static AlarmPage SearchAlarms(
        MonitorReader watch,
        string? asset,
        string? block,
        string? kind,
        string? severity,
        bool? open,
        string? from,
        string? to,
        string? q,
        long? before,
        int? limit
    )
    {
        var range = ArgumentParser.Range(from, to);
        var search = new AlarmSearch(
            asset,
            block,
            ArgumentParser.Choice<AlarmKind>("kind", kind),
            ArgumentParser.Choice<Severity>("severity", severity),
            open,
            range.From,
            range.To,
            q,
            before,
            ArgumentParser.Count("limit", limit, 100, MaxInPage)
        );
        return watch.Query(store => store.Alarms(search));
    }

    private static DownsampledSeries Samples(
        MonitorReader watch,
        string asset,
        string channel,
        string? from,
        string? to,
        int? points
    )
    {
        var range = ArgumentParser.Range(from, to);
        var found = watch.Samples(
            asset,
            channel,
            range.From,
            range.To,
            ArgumentParser.Count("points", points, 2000, MaxInRange)
        );

        if (found.Count > 0)
        {
            return found;
        }

        return watch.Read(engine =>
            engine.Find(asset) is null ? throw NotFoundException.Of("asset", asset)
            : engine.CompiledModel.Routes.ContainsKey(channel) || engine.Input.UnknownChannels.ContainsKey(channel)
                ? found
            : throw NotFoundException.Of("channel", channel)
        );
    }

    private static IResult Export(LiveService service, string? from, string? to, CancellationToken stop)
    {
        var range = ArgumentParser.Range(from, to);

        // Beside the store, since the temporary folder is often memory.
        var file = TemporaryFile.Create(service.Reader.Folder);
        try
        {
            using var journal = Recordings.Open(service.Reader.Folder, range.From);
            RecordingFile.Write(journal, from is null ? null : range.From, range.To, file, stop);
            file.Position = 0;
            return Results.File(file, "application/octet-stream", "sparewatch.swr");
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private static async IAsyncEnumerable<SseItem<Change?>> FollowAsync(
        LiveService service,
        long after,
        CancellationToken stopping,
        [EnumeratorCancellation] CancellationToken gone
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(stopping, gone);
        using var store = service.Reader.OpenStore();
        var quiet = true;
        while (!stop.IsCancellationRequested)
        {
            var changed = service.WriteLoop.Changed.Next;
            var changes = store.ChangesAfter(after, MaxInPage);
            foreach (var (id, change) in changes)
            {
                yield return new SseItem<Change?>(change, ChangeTables.TypeOf(change))
                {
                    EventId = (after = id).ToString(CultureInfo.InvariantCulture),
                };
            }

            if (quiet && changes.Count == 0)
            {
                // Sends the headers at once, keeps proxies from closing the line, and gives a client its place.
                yield return new SseItem<Change?>(null, "alive")
                {
                    EventId = after.ToString(CultureInfo.InvariantCulture),
                };
            }

            if (changes.Count < MaxInPage)
            {
                await changed.WaitAsync(KeepAlive, stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            quiet = !changed.IsCompleted;
        }
    }
}
