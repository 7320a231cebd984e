using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using OpenTelemetry.Metrics;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Api;

/// <summary>The REST API, its OpenAPI document and the probes. Every error is an RFC 9457 problem whose detail is a sentence.</summary>
internal static partial class ApiSetup
{
    public const string Root = "/api/v1";

    /// <summary>Generated clients depend on the schemas' names, so a type that is renamed keeps its released one.</summary>
    private static readonly Dictionary<Type, string> ReleasedSchemaNames = new()
    {
        [typeof(HealthState)] = "BlockState",
        [typeof(DownsampledSeries)] = "ThinnedSamples",
        [typeof(NotificationType)] = "NoticeType",
    };

    public static void Add(IServiceCollection services, LiveService service)
    {
        services.ConfigureHttpJsonOptions(options =>
        {
            Json.Configure(options.SerializerOptions);
            options.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            options.SerializerOptions.UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow;
        });
        services.Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true);
        services.AddOpenApi(options =>
        {
            options.CreateSchemaReferenceId = SchemaNameOf;
            options.AddDocumentTransformer(NameDocument).AddSchemaTransformer(DescribeUnit);
        });
        services
            .AddOpenTelemetry()
            .WithMetrics(metrics =>
                metrics
                    .AddMeter(ServiceMetrics.MeterName)
                    .AddInstrumentation(() => ServiceMetrics.Create(service))
                    .AddView(
                        "*",
                        new MetricStreamConfiguration { CardinalityLimit = ServiceMetrics.MaxLabels(service) }
                    )
                    .AddPrometheusExporter(scrape => scrape.ScrapeResponseCacheDurationMilliseconds = 0)
            );
    }

    public static void Map(WebApplication app)
    {
        app.UseWhen(context => context.Request.Path.StartsWithSegments(Root), api => api.Use(AnswerFaultsAsync));
        app.MapGet("/healthz", () => "ok\n").WithSummary("The process is running.");
        app.MapGet("/readyz", (LiveService service) =>
                service.NotReady is { } reason
                    ? Results.Text($"not ready: {reason}\n", statusCode: 503)
                    : Results.Text("ready\n")
            )
            .WithSummary("200 once subscribed and able to store; otherwise 503 with the reason.");
        app.MapPrometheusScrapingEndpoint();
        app.MapOpenApi(Root + "/openapi.json");

        var api = app.MapGroup(Root);
        StatusRoutes.Map(api);
        HistoryRoutes.Map(api);
        CommandRoutes.Map(api);
    }

    private static string? SchemaNameOf(JsonTypeInfo schema)
    {
        var type = Nullable.GetUnderlyingType(schema.Type) ?? schema.Type;
        return ReleasedSchemaNames.GetValueOrDefault(type) ?? OpenApiOptions.CreateDefaultSchemaReferenceId(schema);
    }

    private static Task NameDocument(
        OpenApiDocument document,
        OpenApiDocumentTransformerContext context,
        CancellationToken stop
    )
    {
        document.Info.Title = "Sparewatch";
        document.Info.Version = "1";
        return Task.CompletedTask;
    }

    /// <summary>The framework cannot see what a converter of our own reads.</summary>
    private static Task DescribeUnit(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken stop
    )
    {
        if (context.JsonTypeInfo.Type == typeof(UnitArgument))
        {
            schema.Type = JsonSchemaType.Null | JsonSchemaType.Integer | JsonSchemaType.String;
            schema.Description = "A unit's number, from 0, or its name.";
        }

        return Task.CompletedTask;
    }

    /// <summary>The C# type that the framework puts before a parameter's name.</summary>
    [GeneratedRegex("""(?<=parameter ")\S+ """)]
    private static partial Regex ParameterType();

    private static async Task AnswerFaultsAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
            if (context.Response is { HasStarted: false, StatusCode: (404 or 405 or 415) and var refused })
            {
                await Results
                    .Problem(
                        refused == 415
                            ? "The body's Content-Type is not the one that this route takes; most take application/json."
                            : $"No such route takes {context.Request.Method}; {Root}/openapi.json lists them all.",
                        statusCode: refused
                    )
                    .ExecuteAsync(context);
            }
        }
        catch (Exception error)
            when (error is BadInputException or BadHttpRequestException or NotFoundException or IOException
                && !context.Response.HasStarted
            )
        {
            var (status, detail) = error switch
            {
                BadHttpRequestException { InnerException: JsonException json } => (
                    400,
                    $"The body is not the JSON that this route takes, at {json.Path ?? "its start"}."
                ),
                BadHttpRequestException request => (request.StatusCode, ParameterType().Replace(request.Message, "")),
                BadInputException => (400, error.Message),
                NotFoundException => (404, error.Message),
                _ => (503, error.Message),
            };
            await Results.Problem(detail, statusCode: status).ExecuteAsync(context);
        }
    }
}

/// <summary>A request names something that does not exist.</summary>
internal sealed class NotFoundException(string message) : Exception(message)
{
    public static NotFoundException Of(string kind, string name) =>
        new($"unknown {kind} '{DisplayText.Printable(name)}'");
}
