using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Api;

/// <summary>The present.</summary>
internal static class StatusRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        MapReading(api);
        api.MapGet("/feed", (LiveService service) => service.Health())
            .WithSummary("The broker, the store and the outputs.");
    }

    /// <summary>The routes that a replay has too.</summary>
    public static void MapReading(RouteGroupBuilder api)
    {
        api.MapGet("/status", (MonitorReader watch) => watch.Status())
            .WithSummary("Every asset, the open alarms and what became of the input.");
        api.MapGet("/assets/{asset}", (MonitorReader watch, string asset) =>
                watch.StatusOf(asset) ?? throw NotFoundException.Of("asset", asset)
            )
            .WithSummary("One asset's part of the status.");
        api.MapGet("/assets/{asset}/blocks/{block}/outlook", (MonitorReader watch, string asset, string block) =>
                watch.OutlookOf(asset, ArgumentParser.Segment(block))
                ?? throw NotFoundException.Of("asset or block", $"{asset}/{block}")
            )
            .WithSummary(
                "A block's limits and forecast fans, and the system's probabilities if it were switched or lost now."
            );
        api.MapGet("/model", (MonitorReader watch) => Results.Text(watch.Model.Text, "application/yaml; charset=utf-8"))
            .Produces<string>(contentType: "application/yaml")
            .WithSummary("The model in force, as it was written.");
    }
}
