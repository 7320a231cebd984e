using System.Security.Claims;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Storage;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Api;

/// <summary>What operators do. Each route answers once its command is in the journal.</summary>
internal static class CommandRoutes
{
    /// <summary>Far above the longest note.</summary>
    private const int MaxBody = 64 << 10;

    public static void Map(RouteGroupBuilder api)
    {
        var commands = api.MapGroup("").WithMetadata(new RequestSizeLimitAttribute(MaxBody));
        commands
            .MapPost(
                "/alarms/{id}/acknowledge",
                (LiveService service, ClaimsPrincipal user, string id, CommandBody body) =>
                    OnAlarmAsync(
                        service,
                        id,
                        service.ExecuteAsync(OperatorAction.Acknowledge, id, NameOf(user, body.By), body.Note)
                    )
            )
            .WithSummary("Acknowledges an alarm and those grouped under it.");
        commands
            .MapPost("/alarms/{id}/shelve", (LiveService service, ClaimsPrincipal user, string id, ShelveBody body) =>
                OnAlarmAsync(
                    service,
                    id,
                    service.ExecuteAsync(
                        OperatorAction.Shelve,
                        id,
                        NameOf(user, body.By),
                        body.Note,
                        EndOf(body, service.Reader.Now)
                    )
                )
            )
            .WithSummary("Silences this kind of alarm on this block for a while.");
        commands
            .MapPost(
                "/alarms/{id}/unshelve",
                (LiveService service, ClaimsPrincipal user, string id, CommandBody body) =>
                    OnAlarmAsync(
                        service,
                        id,
                        service.ExecuteAsync(OperatorAction.Unshelve, id, NameOf(user, body.By), body.Note)
                    )
            )
            .WithSummary("Ends a shelf early.");
        commands
            .MapPost("/assets/{asset}/blocks/{block}/switch", SwitchAsync)
            .WithSummary("Confirms that the block runs on this unit, from now or since the time 'at'.");
        commands
            .MapPost("/assets/{asset}/blocks/{block}/replace", ReplaceAsync)
            .WithSummary("Says that this unit is new again, from now or since the time 'at'.");
        commands
            .MapPost("/assets/{asset}/blocks/{block}/restore", RestoreAsync)
            .WithSummary("Says that a failed unit works again: the active one, unless another is named.");
        commands
            .MapPost(
                "/assets/{asset}/remove",
                async (LiveService service, ClaimsPrincipal user, string asset, CommandBody body) =>
                {
                    await DoneAsync(
                        service.ExecuteAsync(
                            new OperatorCommand(OperatorAction.Remove, asset, NameOf(user, body.By))
                            {
                                Note = body.Note,
                            }
                        )
                    );
                    return TypedResults.NoContent();
                }
            )
            .WithSummary("Stops watching an asset until it is heard from again. Its history stays.");
        api.MapPut("/model", ReplaceModelAsync)
            .WithMetadata(new RequestSizeLimitAttribute(YamlDocument.MaxCharacters))
            .WithSummary(
                "Replaces the model with the YAML in the body. A bad one is refused with all its errors; unchanged blocks keep their state."
            );
    }

    private static string NameOf(ClaimsPrincipal user, string? given) =>
        user.Identity?.Name
        ?? (
            string.IsNullOrWhiteSpace(given)
                ? throw new BadInputException("say who gives the command, with 'by'")
                : given.Trim()
        );

    private static DateTime EndOf(ShelveBody body, DateTime now) =>
        (ArgumentParser.Time("until", body.Until), body.For) switch
        {
            ({ } until, null) => until,
            (null, { } text)
                when Durations.TryParse(text, out var duration)
                    && duration.Duration() <= CommandValidator.MaxShelf * 2 => now + duration,
            _ => throw new BadInputException(
                $"give either 'until', a time, or 'for', a duration such as 8h, of at most {Durations.Exact(CommandValidator.MaxShelf)}"
            ),
        };

    private static async Task DoneAsync(Task<CommandError?> command)
    {
        if (await command is { } refusal)
        {
            throw refusal.NotFound ? new NotFoundException(refusal.Cause) : new BadInputException(refusal.Cause);
        }
    }

    private static async Task<Alarm?> OnAlarmAsync(LiveService service, string id, Task<CommandError?> command)
    {
        await DoneAsync(command);
        return service.Reader.Query(store => store.Alarm(id));
    }

    private static Task<AssetStatus?> SwitchAsync(
        LiveService service,
        ClaimsPrincipal user,
        string asset,
        string block,
        SwitchBody body
    )
    {
        var command = new OperatorCommand(OperatorAction.Switch, asset, NameOf(user, body.By)) { Note = body.Note };
        return OnUnitAsync(service, command with { At = ArgumentParser.Time("at", body.At) }, block, body.Unit);
    }

    private static Task<AssetStatus?> ReplaceAsync(
        LiveService service,
        ClaimsPrincipal user,
        string asset,
        string block,
        ReplaceBody body
    )
    {
        var command = new OperatorCommand(OperatorAction.Replace, asset, NameOf(user, body.By)) { Note = body.Note };
        return OnUnitAsync(service, command with { At = ArgumentParser.Time("at", body.At) }, block, body.Unit);
    }

    private static Task<AssetStatus?> RestoreAsync(
        LiveService service,
        ClaimsPrincipal user,
        string asset,
        string block,
        RestoreBody body
    )
    {
        var command = new OperatorCommand(OperatorAction.Restore, asset, NameOf(user, body.By)) { Note = body.Note };
        return OnUnitAsync(service, command, block, body.Unit);
    }

    private static async Task<AssetStatus?> OnUnitAsync(
        LiveService service,
        OperatorCommand command,
        string blockSegment,
        UnitArgument? unit
    )
    {
        var id = ArgumentParser.Segment(blockSegment);
        var block = service.Reader.Model.Blocks.FirstOrDefault(each => each.Id == id);
        await DoneAsync(service.ExecuteAsync(command with { Block = id, Unit = unit?.NumberIn(block) }));
        return service.Reader.StatusOf(command.Asset);
    }

    private static async Task<NoContent> ReplaceModelAsync(
        LiveService service,
        ClaimsPrincipal user,
        HttpRequest request,
        string? by
    )
    {
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body);
        await service.ReplaceModelAsync(ModelReader.Parse(TextFile.Decode(body.ToArray(), "model")), NameOf(user, by));
        return TypedResults.NoContent();
    }
}
