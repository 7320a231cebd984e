using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Api;

/// <summary>The route that serves the log of notifications.</summary>
internal static class DeliveryRoutes
{
    public static void Map(WebApplication app) =>
        app.MapGet(ApiSetup.Root + "/deliveries", GetDeliveries)
            .WithTags(OpenApiTags.General)
            .WithSummary("What was sent to each receiver, and what could not be: newest first, page by page.");

    private static DeliveryPage GetDeliveries(
        LiveService service,
        string? receiver,
        string? alarm,
        long? before,
        int? limit
    )
    {
        var count = ArgumentParser.Count("limit", limit, PageSizes.DefaultItems, PageSizes.MaxItems);
        return service.Reader.Deliveries(receiver, alarm, before, count);
    }
}
