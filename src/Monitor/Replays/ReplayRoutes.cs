using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.OpenApi;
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

/// <summary>Replays in the REST API. Each is read through the same routes as the live service, under its own address.</summary>
internal static class ReplayRoutes
{
    public const string Root = ApiSetup.Root + "/replays";

    private const long MaxUploadBytes = (long)ScratchFolder.MaxRecordingBytes + YamlDocument.MaxCharacters;

    /// <summary>A model as a JSON string may be twice its own length, with its escapes.</summary>
    private const long MaxOpenBodyBytes = 2L * YamlDocument.MaxCharacters;

    /// <summary>The body of a seek or a change of speed is one value.</summary>
    private const int MaxControlBodyBytes = 1024;

    public static void Add(IServiceCollection services) =>
        services
            .AddSingleton<ReplaySessions>()
            .AddHostedService(provider => provider.GetRequiredService<ReplaySessions>())
            .AddHttpContextAccessor()
            .AddScoped(ReaderForRequest);

    public static void Map(WebApplication app)
    {
        var all = app.MapGroup(Root).WithTags("Replays");
        all.MapGet("", (ReplaySessions replays) => replays.All.Select(session => session.Status))
            .WithSummary("The replays that are open.");
        all.MapPost("", OpenRangeAsync)
            .WithMetadata(new RequestSizeLimitAttribute(MaxOpenBodyBytes))
            .WithSummary(
                "Opens a replay of a range of the journal, paused at its start, optionally under another model."
            );
        all.MapPost("/upload", OpenUploadAsync)
            .Accepts<UploadBody>("multipart/form-data")
            .WithMetadata(new RequestSizeLimitAttribute(MaxUploadBytes))
            .WithSummary("Opens a replay of a recording that export made, optionally under another model.");

        var one = all.MapGroup("/{replay}").WithMetadata(new RequestSizeLimitAttribute(MaxControlBodyBytes));
        one.MapGet("", (ReplaySessions replays, string replay) => Find(replays, replay).Status)
            .WithSummary("A replay's range, position and speed.");
        one.MapDelete("", CloseAsync).WithSummary("Ends a replay and removes its files.");
        one.MapPost("/play", PlayAsync).WithSummary("Plays on; from the start again when at the end.");
        one.MapPost("/pause", PauseAsync).WithSummary("Pauses.");
        one.MapPost("/step", StepAsync).WithSummary("Pauses, and takes the next group of input.");
        one.MapPost("/seek", SeekAsync).WithSummary("Goes to a time, forwards or backwards, and answers once there.");
        one.MapPost("/speed", SetSpeed).WithSummary("Sets how many recorded seconds pass in a real one.");
        one.MapGet("/timeline", (ReplaySessions replays, string replay) => Find(replays, replay).AllAlarms)
            .WithSummary("Every alarm from the replay's start to its end, wherever its position is.");
        one.MapGet("/differences", (ReplaySessions replays, string replay) => Find(replays, replay).Differences ?? [])
            .WithSummary(
                "The alarms that only one of the two models raises, or that they raise or clear at different times."
            );

        var reading = one.MapGroup("").AddOpenApiOperationTransformer(DeclareReplayParameter);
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
        if (length > YamlDocument.MaxCharacters)
        {
            throw new BadInputException($"A model has at most {YamlDocument.MaxCharacters >> 20} MiB.");
        }

        var bytes = new byte[length];
        await using var file = open();
        await file.ReadExactlyAsync(bytes, stop);
        name = DisplayText.Printable(name, ReplaySessions.MaxNameLength);
        return ModelReader.Parse(TextFile.Decode(bytes, name), name);
    }

    /// <summary>A route under a replay reads that replay, and any other reads the live monitor.</summary>
    private static MonitorReader ReaderForRequest(IServiceProvider provider)
    {
        var request = provider.GetRequiredService<IHttpContextAccessor>().HttpContext;
        if (request?.GetRouteValue("replay") is string replay)
        {
            return Find(provider.GetRequiredService<ReplaySessions>(), replay).Reader;
        }

        return provider.GetRequiredService<LiveService>().Reader;
    }

    /// <summary>The shared handlers take only a reader, so nothing else would declare the replay in their path.</summary>
    private static Task DeclareReplayParameter(
        OpenApiOperation operation,
        OpenApiOperationTransformerContext context,
        CancellationToken stop
    )
    {
        var replay = new OpenApiParameter
        {
            Name = "replay",
            In = ParameterLocation.Path,
            Required = true,
            Schema = new OpenApiSchema { Type = JsonSchemaType.String },
        };
        operation.Parameters ??= [];
        operation.Parameters.Insert(0, replay);
        return Task.CompletedTask;
    }

    private static async Task<NoContent> CloseAsync(ReplaySessions replays, string replay)
    {
        if (!await replays.CloseAsync(replay))
        {
            throw NotFoundException.Of("replay", replay);
        }

        return TypedResults.NoContent();
    }

    private static Task<ReplayStatus> PlayAsync(ReplaySessions replays, string replay) =>
        MoveAsync(replays, replay, session => session.PlayAsync());

    private static Task<ReplayStatus> PauseAsync(ReplaySessions replays, string replay) =>
        MoveAsync(replays, replay, session => session.PauseAsync());

    private static Task<ReplayStatus> StepAsync(ReplaySessions replays, string replay) =>
        MoveAsync(replays, replay, session => session.StepAsync());

    private static async Task<ReplayStatus> SeekAsync(ReplaySessions replays, string replay, SeekBody body)
    {
        var session = Find(replays, replay);
        var time = ArgumentParser.Time("time", body.Time)
            ?? throw new BadInputException("say where to go, with 'time'");
        await session.SeekAsync(time);
        return session.Status;
    }

    private static ReplaySession Find(ReplaySessions replays, string id) =>
        replays.Find(id) ?? throw NotFoundException.Of("replay", id);

    private static Created<ReplayStatus> Created(ReplaySession session) =>
        TypedResults.Created($"{Root}/{session.Id}", session.Status);

    private static async Task<Created<ReplayStatus>> OpenRangeAsync(
        ReplaySessions replays,
        ReplayBody body,
        CancellationToken stop
    )
    {
        var range = ArgumentParser.Range(body.From, body.To);
        DateTime? from = body.From is null ? null : range.From;
        return Created(await replays.OpenAsync(from, range.To, ModelsOf(body), stop));
    }

    private static ModelSet? ModelsOf(ReplayBody body)
    {
        if (body is { Model: not null, Models: not null })
        {
            throw new BadInputException("give either 'model' or 'models'");
        }

        if (body.Model is { } text)
        {
            return ModelReader.Parse(text);
        }

        return body.Models is null ? null : ModelRoutes.Parse(body.Models);
    }

    private static async Task<Created<ReplayStatus>> OpenUploadAsync(
        ReplaySessions replays,
        HttpRequest request,
        CancellationToken stop
    )
    {
        var recording = (await ReadUploadAsync(request, stop)).Recording;
        var models = new List<AssetModel>();
        foreach (var model in request.Form.Files.GetFiles("model"))
        {
            models.Add(await ReadModelAsync(model.FileName, model.Length, model.OpenReadStream, stop));
        }

        var otherModel = models.Count == 0 ? null : new ModelSet(models);
        await using var upload = recording.OpenReadStream();
        return Created(await replays.OpenAsync(recording.FileName, upload, otherModel, stop));
    }

    /// <summary>Reads the form itself, because the framework's errors name neither the limit nor the field.</summary>
    private static async Task<UploadBody> ReadUploadAsync(HttpRequest request, CancellationToken stop)
    {
        const string Expected = "send a multipart form with the file 'recording', and optionally the file 'model'";
        if (request.ContentLength > MaxUploadBytes)
        {
            throw ScratchFolder.TooLarge();
        }

        if (!request.HasFormContentType)
        {
            throw new BadInputException(Expected);
        }

        try
        {
            var form = await request.ReadFormAsync(new FormOptions { MultipartBodyLengthLimit = MaxUploadBytes }, stop);
            var files = form.Files;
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
