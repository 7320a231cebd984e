using System.Security.Claims;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Sparewatch.Core.Engine;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Api;

/// <summary>The routes for operators' commands. Each answers once its command is in the journal.</summary>
internal static class CommandRoutes
{
    /// <summary>Far above the longest note.</summary>
    private const int MaxBodyBytes = 64 << 10;

    /// <summary>The engine refuses a shelf that is too long, and says why. This only keeps its end from overflowing.</summary>
    private static readonly TimeSpan MaxParsedShelf = CommandValidator.MaxShelfDuration * 2;

    public static void Map(RouteGroupBuilder api)
    {
        var commands = api.MapGroup("")
            .WithTags(OpenApiTags.General)
            .WithMetadata(new RequestSizeLimitAttribute(MaxBodyBytes));
        commands
            .MapPost("/alarms/{id}/acknowledge", AcknowledgeAsync)
            .WithSummary("Acknowledges an alarm and those grouped under it.");
        commands
            .MapPost("/alarms/{id}/shelve", ShelveAsync)
            .WithSummary("Silences this kind of alarm on this block for a while.");
        commands.MapPost("/alarms/{id}/unshelve", UnshelveAsync).WithSummary("Ends a shelf early.");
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
            .MapPost("/assets/{asset}/remove", RemoveAssetAsync)
            .WithSummary("Stops watching an asset until it is heard from again. Its history stays.");
        MaintenanceRoutes.Map(commands);
        ModelRoutes.MapChanging(api);
    }

    /// <summary>A signed-in account overrides the name that the request gives.</summary>
    public static string NameOf(ClaimsPrincipal user, string? given)
    {
        if (user.Identity?.Name is { } account)
        {
            return account;
        }

        if (string.IsNullOrWhiteSpace(given))
        {
            throw new BadInputException("say who gives the command, with 'by'");
        }

        return given.Trim();
    }

    private static DateTime EndOfShelf(ShelveBody body, DateTime now)
    {
        var until = ArgumentParser.Time("until", body.Until);
        if (until is not null && body.For is null)
        {
            return until.Value;
        }

        if (
            until is null
            && body.For is not null
            && Durations.TryParse(body.For, out var duration)
            && duration.Duration() <= MaxParsedShelf
        )
        {
            return now + duration;
        }

        var longest = Durations.Exact(CommandValidator.MaxShelfDuration);
        throw new BadInputException(
            $"give either 'until', a time, or 'for', a duration such as 8h, of at most {longest}"
        );
    }

    public static void ThrowIfRefused(CommandError? error)
    {
        if (error is { NotFound: true })
        {
            throw new NotFoundException(error.Cause);
        }

        if (error is not null)
        {
            throw new BadInputException(error.Cause);
        }
    }

    private static async Task<Alarm?> AcknowledgeAsync(
        LiveService service,
        ClaimsPrincipal user,
        string id,
        CommandBody body
    )
    {
        ThrowIfRefused(await service.ExecuteAsync(OperatorAction.Acknowledge, id, NameOf(user, body.By), body.Note));
        return service.Reader.Alarm(id);
    }

    private static async Task<Alarm?> ShelveAsync(LiveService service, ClaimsPrincipal user, string id, ShelveBody body)
    {
        var by = NameOf(user, body.By);
        var until = EndOfShelf(body, service.Reader.Now);
        ThrowIfRefused(await service.ExecuteAsync(OperatorAction.Shelve, id, by, body.Note, until));
        return service.Reader.Alarm(id);
    }

    private static async Task<Alarm?> UnshelveAsync(
        LiveService service,
        ClaimsPrincipal user,
        string id,
        CommandBody body
    )
    {
        ThrowIfRefused(await service.ExecuteAsync(OperatorAction.Unshelve, id, NameOf(user, body.By), body.Note));
        return service.Reader.Alarm(id);
    }

    private static async Task<NoContent> RemoveAssetAsync(
        LiveService service,
        ClaimsPrincipal user,
        string asset,
        CommandBody body
    )
    {
        var command = new OperatorCommand(OperatorAction.Remove, asset, NameOf(user, body.By)) { Note = body.Note };
        ThrowIfRefused(await service.ExecuteAsync(command));
        return TypedResults.NoContent();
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
        return ExecuteOnUnitAsync(service, command with { At = ArgumentParser.Time("at", body.At) }, block, body.Unit);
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
        return ExecuteOnUnitAsync(service, command with { At = ArgumentParser.Time("at", body.At) }, block, body.Unit);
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
        return ExecuteOnUnitAsync(service, command, block, body.Unit);
    }

    private static async Task<AssetStatus?> ExecuteOnUnitAsync(
        LiveService service,
        OperatorCommand command,
        string blockSegment,
        UnitArgument? unit
    )
    {
        var id = ArgumentParser.Segment(blockSegment);
        var block = service.Reader.ModelOf(command.Asset).Blocks.FirstOrDefault(each => each.Id == id);
        ThrowIfRefused(await service.ExecuteAsync(command with { Block = id, Unit = unit?.NumberIn(block) }));
        return service.Reader.StatusOf(command.Asset);
    }
}
