using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Api;

/// <summary>The routes that serve the present state.</summary>
internal static class StatusRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        MapReading(api);
        api.MapGet("/feed", (LiveService service) => service.Health())
            .WithSummary("The broker, the store and the outputs.");
        api.MapGet("/cluster", (LiveService service) => service.Host.Status())
            .WithSummary("The shards, with each one's owner and followers, and whether the cluster is redundant.");
    }

    /// <summary>Maps the routes that a replay has too.</summary>
    public static void MapReading(RouteGroupBuilder api)
    {
        api.MapGet("/status", (MonitorReader reader) => reader.Status())
            .WithSummary("Every asset, the open alarms and what became of the input.");
        api.MapGet("/assets/{asset}", (MonitorReader reader, string asset) =>
                reader.StatusOf(asset) ?? throw NotFoundException.Of("asset", asset)
            )
            .WithSummary("One asset's part of the status.");
        api.MapGet("/assets/{asset}/blocks/{block}/outlook", (MonitorReader reader, string asset, string block) =>
                reader.OutlookOf(asset, ArgumentParser.Segment(block))
                ?? throw NotFoundException.Of("asset or block", $"{asset}/{block}")
            )
            .WithSummary(
                "A block's limits and forecast fans, and the system's probabilities if it were switched or lost now."
            );
        ContactRoutes.MapReading(api);
        ModelRoutes.MapReading(api);
    }
}
