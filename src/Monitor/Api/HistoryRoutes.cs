using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Api;

/// <summary>The routes that serve stored history.</summary>
internal static class HistoryRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        MapReading(api);
        api.MapGet("/changes", GetChanges)
            .WithTags(OpenApiTags.General)
            .WithSummary("Every change in order, after the one with this id.");
        api.MapGet("/stream", StreamChanges)
            .WithTags(OpenApiTags.General)
            .WithSummary(
                "Changes as server-sent events, from now or from an id. A client that reconnects misses none."
            );
        api.MapGet("/recording", Export)
            .Produces<byte[]>(contentType: "application/octet-stream")
            .WithSummary("A range of the journal as a portable recording.");
    }

    /// <summary>Maps the routes that a replay has too.</summary>
    public static void MapReading(RouteGroupBuilder api)
    {
        api.MapGet("/alarms", SearchAlarms)
            .WithSummary(
                "Alarms, open or not, newest first, page by page. q finds words in messages, names and notes."
            );
        api.MapGet("/alarms/{id}", (MonitorReader reader, string id) =>
                reader.Alarm(id) ?? throw NotFoundException.Of("alarm", id)
            )
            .WithSummary("One alarm as it last stood.");
        api.MapGet("/assets/{asset}/samples", GetSamples)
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
        api.MapGet($"/history/{name}", (MonitorReader reader, string? asset, string? from, string? to, int? limit) =>
            {
                var range = ArgumentParser.Range(from, to);
                var count = ArgumentParser.Count("limit", limit, PageSizes.MaxItems, PageSizes.MaxItemsInRange);
                return reader.Changes<T>(asset, range.From, range.To, count);
            })
            .WithSummary($"{summary} The newest up to the limit, oldest first.");

    private static List<StoredChange> GetChanges(LiveService service, long? after, int? limit)
    {
        var count = ArgumentParser.Count("limit", limit, PageSizes.DefaultItems, PageSizes.MaxItems);
        return service.Reader.ChangesAfter(after ?? 0, count);
    }

    private static ServerSentEventsResult<Change?> StreamChanges(
        LiveService service,
        IHostApplicationLifetime lifetime,
        long? after,
        [FromHeader(Name = "Last-Event-ID")] long? lastSeen,
        CancellationToken stop
    )
    {
        var start = lastSeen ?? after ?? service.Reader.LastChange();
        return TypedResults.ServerSentEvents(
            ChangeStream.FollowAsync(service, start, lifetime.ApplicationStopping, stop)
        );
    }

    private static AlarmPage SearchAlarms(
        MonitorReader reader,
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
            ArgumentParser.Count("limit", limit, PageSizes.DefaultItems, PageSizes.MaxItems)
        );
        return reader.Alarms(search);
    }

    private static DownsampledSeries GetSamples(
        MonitorReader reader,
        string asset,
        string channel,
        string? from,
        string? to,
        int? points
    )
    {
        var range = ArgumentParser.Range(from, to);
        var maxPoints = ArgumentParser.Count("points", points, PageSizes.DefaultChartPoints, PageSizes.MaxItemsInRange);
        var series = reader.Samples(asset, channel, range.From, range.To, maxPoints);
        if (series.Count > 0)
        {
            return series;
        }

        // An empty range is an answer, but a misspelt name is an error.
        if (reader.Read(asset, engine => engine.Find(asset) is null))
        {
            throw NotFoundException.Of("asset", asset);
        }

        if (!reader.Read(asset, engine => IsKnown(engine, channel)))
        {
            throw NotFoundException.Of("channel", channel);
        }

        return series;
    }

    private static bool IsKnown(FleetEngine engine, string channel) =>
        engine.CompiledModels.HasChannel(channel) || engine.Input.UnknownChannels.ContainsKey(channel);

    private static IResult Export(RecordingDownloads downloads, HttpContext context, string? from, string? to)
    {
        var range = ArgumentParser.Range(from, to);
        return downloads.Download(context, from is null ? null : range.From, range.To);
    }
}
