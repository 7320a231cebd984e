using System.Security.Claims;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Api;

/// <summary>One of the models in force.</summary>
/// <param name="Assets">The names and patterns in its <c>assets</c>; null if it has none.</param>
internal sealed record ModelListing(
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("assets")] IReadOnlyList<string>? Assets,
    [property: JsonPropertyName("text")] string Text
);

/// <summary>The text of each model that is to be in force.</summary>
internal sealed record ModelsBody([property: JsonPropertyName("models")] IReadOnlyList<string?>? Models = null);

/// <summary>The routes that serve and replace the models.</summary>
internal static class ModelRoutes
{
    /// <summary>Maps the routes that a replay has too.</summary>
    public static void MapReading(RouteGroupBuilder api)
    {
        api.MapGet("/model", (MonitorReader reader, string? name) =>
                Results.Text(Choose(reader.Models, name).Text, "application/yaml; charset=utf-8")
            )
            .Produces<string>(contentType: "application/yaml")
            .WithSummary("The model in force, as it was written. Among several, 'name' says which.");
        api.MapGet("/models", (MonitorReader reader) => reader.Models.All.Select(ListingOf).ToList())
            .WithSummary("Every model in force, with its name and its assets.");
    }

    public static void MapChanging(RouteGroupBuilder api)
    {
        api.MapPut("/model", ReplaceOneAsync)
            .WithTags(OpenApiTags.Commands)
            .WithMetadata(new RequestSizeLimitAttribute(YamlDocument.MaxCharacters))
            .WithSummary(
                "Replaces the model with the YAML in the body; among several, the one with its name or with 'name'. "
                    + "A bad one is refused with all its errors; unchanged blocks keep their state."
            );
        api.MapPut("/models", ReplaceAllAsync)
            .WithTags(OpenApiTags.Commands)
            .WithMetadata(new RequestSizeLimitAttribute(YamlDocument.MaxCharacters))
            .WithSummary("Replaces all models at once, to add or drop one or to move an asset between two.");
    }

    /// <summary>Reads the texts of a request's <c>models</c>.</summary>
    public static ModelSet Parse(IReadOnlyList<string?> texts) =>
        new(texts.Select((text, index) => ModelReader.Parse(text ?? "", $"models[{index}]")));

    private static ModelListing ListingOf(AssetModel model) =>
        new(model.Name, model.Assets?.Entries.Select(entry => entry.Name).ToList(), model.Text);

    private static AssetModel Choose(ModelSet models, string? name)
    {
        if (name is not null)
        {
            return models.Named(name) ?? throw new NotFoundException(models.WhyNoneNamed(name));
        }

        return models.Only ?? throw new BadInputException($"say which model with 'name'; they are {models.Names}");
    }

    private static async Task<NoContent> ReplaceOneAsync(
        LiveService service,
        ClaimsPrincipal user,
        HttpRequest request,
        string? by,
        string? name
    )
    {
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body);
        var model = ModelReader.Parse(TextFile.Decode(body.ToArray(), "model"));
        await service.ChangeModelsAsync(
            models => name is null ? models.Updated(model) : models.With(Choose(models, name).Name, model),
            CommandRoutes.NameOf(user, by)
        );
        return TypedResults.NoContent();
    }

    private static async Task<NoContent> ReplaceAllAsync(
        LiveService service,
        ClaimsPrincipal user,
        ModelsBody body,
        string? by
    )
    {
        var models = Parse(body.Models ?? throw new BadInputException("give the text of each model in 'models'"));
        await service.ChangeModelsAsync(_ => models, CommandRoutes.NameOf(user, by));
        return TypedResults.NoContent();
    }
}
