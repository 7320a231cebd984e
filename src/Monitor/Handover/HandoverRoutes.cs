using Sparewatch.Monitor.Api;
using Sparewatch.Monitor.Replays;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Handover;

/// <summary>The routes that serve a handover report, of the live service or of a replay.</summary>
internal static class HandoverRoutes
{
    public static void Map(WebApplication app)
    {
        app.MapGet(ApiSetup.Root + "/report", (MonitorReader reader, string? since) =>
                AnswerAsync(reader, since, ReportSource.Live)
            )
            .Produces<string>(contentType: "text/html")
            .WithTags(OpenApiTags.General)
            .WithSummary("A shift handover as one HTML page, since a duration ago or a time. Default: 8h.");

        // The container picks the reader by the replay's id in the route.
        app.MapGet(ReplayRoutes.Root + "/{replay}/report", (MonitorReader reader, string replay, string? since) =>
                AnswerAsync(reader, since, ReportSource.Replay)
            )
            .Produces<string>(contentType: "text/html")
            .WithTags("Replays")
            .WithSummary("A shift handover as of the replay's position.");
    }

    private static async Task<IResult> AnswerAsync(MonitorReader reader, string? since, ReportSource source)
    {
        var from = new ReportPeriod("since", since).StartFor(reader.Now);
        var page = await HandoverHtml.RenderAsync(new HandoverReport(reader, from, source));
        return Results.Text(page, "text/html; charset=utf-8");
    }
}
