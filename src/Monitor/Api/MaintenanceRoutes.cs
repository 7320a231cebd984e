using System.Security.Claims;
using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Api;

/// <param name="Block">Left out for work on the whole asset.</param>
/// <param name="Start">When the work starts, if that is not now.</param>
/// <param name="Until">When it ends; or give <paramref name="For"/>, a duration from its start such as 2h.</param>
internal sealed record MaintenanceBody(
    [property: JsonPropertyName("by")] string? By = null,
    [property: JsonPropertyName("note")] string? Note = null,
    [property: JsonPropertyName("block")] string? Block = null,
    [property: JsonPropertyName("start")] string? Start = null,
    [property: JsonPropertyName("until")] string? Until = null,
    [property: JsonPropertyName("for")] string? For = null
);

/// <param name="Until">The window's new end.</param>
/// <param name="Start">Its new start, if it is to move.</param>
internal sealed record ExtendBody(
    [property: JsonPropertyName("by")] string? By = null,
    [property: JsonPropertyName("note")] string? Note = null,
    [property: JsonPropertyName("until")] string? Until = null,
    [property: JsonPropertyName("start")] string? Start = null
);

/// <summary>The routes that start, plan, extend and end maintenance windows. The asset's status lists them.</summary>
internal static class MaintenanceRoutes
{
    public static void Map(RouteGroupBuilder commands)
    {
        commands
            .MapPost("/assets/{asset}/maintenance", StartAsync)
            .WithSummary("Starts or plans maintenance of a block, or of the whole asset if no block is named.");
        commands
            .MapPost("/assets/{asset}/maintenance/{id}/extend", ExtendAsync)
            .WithSummary("Gives an open or planned maintenance window another end, or other times.");
        commands
            .MapPost("/assets/{asset}/maintenance/{id}/end", EndAsync)
            .WithSummary("Ends a maintenance window now, or cancels one that is planned.");
    }

    private static Task<AssetStatus?> StartAsync(
        LiveService service,
        ClaimsPrincipal user,
        string asset,
        MaintenanceBody body
    )
    {
        var by = CommandRoutes.NameOf(user, body.By);
        if ((body.Until is null) == (body.For is null))
        {
            throw new BadInputException("give either 'until', a time, or 'for', a duration such as 2h");
        }

        var start = ArgumentParser.Time("start", body.Start);
        var command = new OperatorCommand(OperatorAction.Maintain, asset, by)
        {
            Block = body.Block,
            At = start,
            Until = ArgumentParser.Time("until", body.Until)
                ?? MaintenanceEnd.After("'for'", body.For, start ?? service.Reader.Now),
            Note = body.Note,
        };
        return ExecuteAsync(service, command);
    }

    private static Task<AssetStatus?> ExtendAsync(
        LiveService service,
        ClaimsPrincipal user,
        string asset,
        string id,
        ExtendBody body
    )
    {
        var command = new OperatorCommand(OperatorAction.Maintain, asset, CommandRoutes.NameOf(user, body.By))
        {
            Window = ArgumentParser.Segment(id),
            At = ArgumentParser.Time("start", body.Start),
            Until = ArgumentParser.Time("until", body.Until)
                ?? throw new BadInputException("give 'until', the new end"),
            Note = body.Note,
        };
        return ExecuteAsync(service, command);
    }

    private static Task<AssetStatus?> EndAsync(
        LiveService service,
        ClaimsPrincipal user,
        string asset,
        string id,
        CommandBody body
    )
    {
        var command = new OperatorCommand(OperatorAction.EndMaintenance, asset, CommandRoutes.NameOf(user, body.By))
        {
            Window = ArgumentParser.Segment(id),
            Note = body.Note,
        };
        return ExecuteAsync(service, command);
    }

    private static async Task<AssetStatus?> ExecuteAsync(LiveService service, OperatorCommand command)
    {
        CommandRoutes.ThrowIfRefused(await service.ExecuteAsync(command));
        return service.Reader.StatusOf(command.Asset);
    }
}
