using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Api;

/// <summary>The log of notifications in the REST API.</summary>
internal static class DeliveryRoutes
{
    public static void Map(WebApplication app) =>
        app.MapGet(
                ApiSetup.Root + "/deliveries",
                (LiveService service, string? receiver, string? alarm, long? before, int? limit) =>
                    service.Reader.Query(store =>
                        store.Deliveries(receiver, alarm, before, ArgumentParser.Count("limit", limit, 100, 1000))
                    )
            )
            .WithSummary("What was sent to each receiver, and what could not be: newest first, page by page.");
}
