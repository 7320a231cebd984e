using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Microsoft.OpenApi;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Monitor.Api;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Replays;

/// <param name="From">By default the start of the journal.</param>
/// <param name="To">By default its end.</param>
/// <param name="Model">The text of a model to use in place of the recorded one.</param>
internal sealed record ReplayBody(
    [property: JsonPropertyName("from")] string? From = null,
    [property: JsonPropertyName("to")] string? To = null,
    [property: JsonPropertyName("model")] string? Model = null
);

internal sealed record UploadBody(
    [property: JsonPropertyName("recording")] IFormFile Recording,
    [property: JsonPropertyName("model")] IFormFile? Model = null
);

internal sealed record SeekBody([property: JsonPropertyName("time")] string? Time = null);

/// <param name="Speed">Recorded seconds for each real one.</param>
internal sealed record SpeedBody([property: JsonPropertyName("speed")] double Speed);

/// <summary>Replays in the REST API. Each is read through the same routes as the live service, under its own address.</summary>
internal static class ReplayRoutes
{
    public const string Root = ApiSetup.Root + "/replays";

    private const long MaxUpload = (long)ScratchFolder.MaxRecording + YamlDocument.MaxCharacters;

    public static void Add(IServiceCollection services) =>
        services
            .AddSingleton<ReplaySessions>()
            .AddHostedService(provider => provider.GetRequiredService<ReplaySessions>())
            .AddHttpContextAccessor()
            .AddScoped(provider =>
                provider.GetRequiredService<IHttpContextAccessor>().HttpContext?.GetRouteValue("replay")
                    is string replay
                    ? Find(provider.GetRequiredService<ReplaySessions>(), replay).Watch
                    : provider.GetRequiredService<LiveService>().Reader
            );

    public static void Map(WebApplication app)
    {
        var all = app.MapGroup(Root).WithTags("Replays");
        all.MapGet("", (ReplaySessions replays) => replays.All.Select(session => session.Status))
            .WithSummary("The replays that are open.");
        all.MapPost("", OpenRangeAsync)
            .WithMetadata(new RequestSizeLimitAttribute(2L * YamlDocument.MaxCharacters))
            .WithSummary(
                "Opens a replay of a range of the journal, paused at its start, optionally under another model."
            );
        all.MapPost("/upload", OpenUploadAsync)
            .Accepts<UploadBody>("multipart/form-data")
            .WithMetadata(new RequestSizeLimitAttribute(MaxUpload))
            .WithSummary("Opens a replay of a recording that export made, optionally under another model.");

        var one = all.MapGroup("/{replay}").WithMetadata(new RequestSizeLimitAttribute(1024));
        one.MapGet("", (ReplaySessions replays, string replay) => Find(replays, replay).Status)
            .WithSummary("A replay's range, position and speed.");
        one.MapDelete("", async (ReplaySessions replays, string replay) =>
                await replays.CloseAsync(replay)
                    ? TypedResults.NoContent()
                    : throw NotFoundException.Of("replay", replay)
            )
            .WithSummary("Ends a replay and removes its files.");
        one.MapPost("/play", (ReplaySessions replays, string replay) =>
                MoveAsync(replays, replay, session => session.PlayAsync())
            )
            .WithSummary("Plays on; from the start again when at the end.");
        one.MapPost("/pause", (ReplaySessions replays, string replay) =>
                MoveAsync(replays, replay, session => session.PauseAsync())
            )
            .WithSummary("Pauses.");
        one.MapPost("/step", (ReplaySessions replays, string replay) =>
                MoveAsync(replays, replay, session => session.StepAsync())
            )
            .WithSummary("Pauses, and takes the next group of input.");
        one.MapPost("/seek", (ReplaySessions replays, string replay, SeekBody body) =>
                MoveAsync(replays, replay, session =>
                    session.SeekAsync(
                        ArgumentParser.Time("time", body.Time)
                            ?? throw new BadInputException("say where to go, with 'time'")
                    )
                )
            )
            .WithSummary("Goes to a time, forwards or backwards, and answers once there.");
        one.MapPost("/speed", SetSpeed).WithSummary("Sets how many recorded seconds pass in a real one.");
        one.MapGet("/timeline", (ReplaySessions replays, string replay) => Find(replays, replay).Timeline)
            .WithSummary("Every alarm from the replay's start to its end, wherever its position is.");
        one.MapGet("/differences", (ReplaySessions replays, string replay) => Find(replays, replay).Differences ?? [])
            .WithSummary(
                "The alarms that only one of the two models raises, or that they raise or clear at different times."
            );

        var reading = one.MapGroup("")
            .AddOpenApiOperationTransformer(
                (operation, _, _) =>
                {
                    // These handlers take a Watch, so nothing else would declare the replay in their path.
                    (operation.Parameters ??= []).Insert(
                        0,
                        new OpenApiParameter
                        {
                            Name = "replay",
                            In = ParameterLocation.Path,
                            Required = true,
                            Schema = new OpenApiSchema { Type = JsonSchemaType.String },
                        }
                    );
                    return Task.CompletedTask;
                }
            );
        StatusRoutes.MapReading(reading);
        HistoryRoutes.MapReading(reading);
    }

    /// <summary>Reads an uploaded model, in any encoding that a model file may have.</summary>
    public static async Task<AssetModel> ReadModelAsync(
        string name,
        long length,
        Func<Stream> open,
        CancellationToken stop
    )
    {
        var bytes =
            length <= YamlDocument.MaxCharacters
                ? new byte[length]
                : throw new BadInputException($"A model has at most {YamlDocument.MaxCharacters >> 20} MiB.");
        await using var file = open();
        await file.ReadExactlyAsync(bytes, stop);
        name = DisplayText.Printable(name, 80);
        return ModelReader.Parse(TextFile.Decode(bytes, name), name);
    }

    private static ReplaySession Find(ReplaySessions replays, string id) =>
        replays.Find(id) ?? throw NotFoundException.Of("replay", id);

    private static Created<ReplayStatus> Opened(ReplaySession session) =>
        TypedResults.Created($"{Root}/{session.Id}", session.Status);

    private static async Task<Created<ReplayStatus>> OpenRangeAsync(
        ReplaySessions replays,
        ReplayBody body,
        CancellationToken stop
    )
    {
        var (from, to) = ArgumentParser.Range(body.From, body.To);
        return Opened(
            await replays.OpenAsync(
                body.From is null ? null : from,
                to,
                body.Model is null ? null : ModelReader.Parse(body.Model),
                stop
            )
        );
    }

    private static async Task<Created<ReplayStatus>> OpenUploadAsync(
        ReplaySessions replays,
        HttpRequest request,
        CancellationToken stop
    )
    {
        var (recording, model) = await ReadUploadAsync(request, stop);
        var otherModel = model is null
            ? null
            : await ReadModelAsync(model.FileName, model.Length, model.OpenReadStream, stop);
        await using var upload = recording.OpenReadStream();
        return Opened(await replays.OpenAsync(recording.FileName, upload, otherModel, stop));
    }

    /// <summary>Not left to the framework, whose refusals name neither the limit nor the field.</summary>
    private static async Task<UploadBody> ReadUploadAsync(HttpRequest request, CancellationToken stop)
    {
        const string Expected = "send a multipart form with the file 'recording', and optionally the file 'model'";
        try
        {
            var files =
                request.ContentLength > MaxUpload ? throw ScratchFolder.TooLarge()
                : !request.HasFormContentType ? throw new BadInputException(Expected)
                : (await request.ReadFormAsync(new FormOptions { MultipartBodyLengthLimit = MaxUpload }, stop)).Files;
            return new UploadBody(files["recording"] ?? throw new BadInputException(Expected), files["model"]);
        }
        catch (InvalidDataException error)
        {
            throw new BadInputException(Expected, error);
        }
    }

    private static ReplayStatus SetSpeed(ReplaySessions replays, string replay, SpeedBody body)
    {
        var session = Find(replays, replay);
        session.SetSpeed(body.Speed);
        return session.Status;
    }

    private static async Task<ReplayStatus> MoveAsync(ReplaySessions replays, string id, Func<ReplaySession, Task> move)
    {
        var session = Find(replays, id);
        await move(session);
        return session.Status;
    }
}
