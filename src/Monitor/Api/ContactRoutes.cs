using System.Security.Claims;
using Microsoft.AspNetCore.Mvc;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Status;
using Sparewatch.Ingest.Contacts;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Values;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Api;

/// <summary>The routes that read and change the assets' plans of contacts.</summary>
internal static class ContactRoutes
{
    public static void Map(RouteGroupBuilder api)
    {
        api.MapPost("/contacts", UploadAsync)
            .WithTags(OpenApiTags.General)
            .WithMetadata(new RequestSizeLimitAttribute(ContactFile.MaxBytes))
            .WithSummary(
                "Plans, moves or cancels the contacts in the body: CSV, JSON or iCalendar. "
                    + "With 'replace', it cancels the other contacts that its assets have ahead."
            );
        api.MapPost("/assets/{asset}/contacts/{id}/cancel", CancelAsync)
            .WithTags(OpenApiTags.General)
            .WithSummary("Cancels a contact.");
    }

    /// <summary>Maps the routes that a replay has too.</summary>
    public static void MapReading(RouteGroupBuilder api) =>
        api.MapGet("/assets/{asset}/contacts", (MonitorReader reader, string asset) =>
                reader.ContactsOf(asset) ?? throw NotFoundException.Of("asset", asset)
            )
            .WithSummary("An asset's planned contacts, and what became of the last ones.");

    private static async Task<ContactUploadResult> UploadAsync(
        LiveService service,
        ClaimsPrincipal user,
        HttpRequest request,
        string? by,
        string? asset,
        string? zone,
        bool replace = false
    )
    {
        var upload = new ContactUpload(service.Reader, CommandRoutes.NameOf(user, by))
        {
            Asset = asset,
            ReplacesPlan = replace,
        };
        var options = new ReadOptions
        {
            Zone = zone is null ? service.Settings.GivenZone : Zones.Find(zone),
            Warn = upload.Warnings.Add,
        };
        var file = await ContactFile.ReadAsync(request.Body, "contacts", options, service.Reader.Now);
        return await upload.ApplyAsync(file, async command => (await service.ExecuteAsync(command))?.Cause);
    }

    private static async Task<List<ContactStatus>?> CancelAsync(
        LiveService service,
        ClaimsPrincipal user,
        string asset,
        string id,
        CommandBody body
    )
    {
        var name = ArgumentParser.Segment(id);
        var contact = service.Reader.ContactsOf(asset)?.Find(each => each.Id == name)
            ?? throw NotFoundException.Of("asset or contact", $"{asset}/{name}");
        var command = new OperatorCommand(OperatorAction.Plan, asset, CommandRoutes.NameOf(user, body.By))
        {
            Contacts = [contact.ToCancellation()],
            Note = body.Note,
        };
        CommandRoutes.ThrowIfRefused(await service.ExecuteAsync(command));
        return service.Reader.ContactsOf(asset);
    }
}
