using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using OpenTelemetry.Metrics;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Api;

/// <summary>Registers and maps the REST API, its OpenAPI document, the metrics and the probes.</summary>
internal static class ApiSetup
{
    public const string Root = "/api/v1";

    /// <summary>Generated clients depend on the schemas' names, so a renamed type keeps its released one.</summary>
    private static readonly Dictionary<Type, string> ReleasedSchemaNames = new()
    {
        [typeof(HealthState)] = "BlockState",
        [typeof(DownsampledSeries)] = "ThinnedSamples",
        [typeof(NotificationType)] = "NoticeType",
    };

    public static void Add(IServiceCollection services)
    {
        services.ConfigureHttpJsonOptions(options =>
        {
            Json.Configure(options.SerializerOptions);
            options.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            options.SerializerOptions.UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow;
        });
        services.AddSingleton<RecordingDownloads>();
        services.Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true);
        services.AddOpenApi(options =>
        {
            options.CreateSchemaReferenceId = SchemaNameOf;
            options.AddDocumentTransformer(NameDocument).AddSchemaTransformer(DescribeUnit);
        });
        AddMetrics(services);
    }

    public static void Map(WebApplication app)
    {
        app.UseWhen(
            context => context.Request.Path.StartsWithSegments(Root),
            api => api.Use(ProblemMiddleware.InvokeAsync)
        );
        app.MapGet("/healthz", () => "ok\n").WithSummary("The process is running.");
        app.MapGet("/readyz", (LiveService service) => AnswerReadiness(service))
            .WithSummary("200 once subscribed and able to store; otherwise 503 with the reason.");
        app.MapPrometheusScrapingEndpoint();
        app.MapOpenApi(Root + "/openapi.json");

        var api = app.MapGroup(Root);
        StatusRoutes.Map(api);
        HistoryRoutes.Map(api);
        CommandRoutes.Map(api);
        ContactRoutes.Map(api);
    }

    private static void AddMetrics(IServiceCollection services)
    {
        services
            .AddOpenTelemetry()
            .WithMetrics(metrics =>
            {
                metrics.AddMeter(ServiceMetrics.MeterName);
                metrics.AddPrometheusExporter(scrape => scrape.ScrapeResponseCacheDurationMilliseconds = 0);
            });
        services.ConfigureOpenTelemetryMeterProvider(
            (provider, metrics) =>
            {
                var service = provider.GetRequiredService<LiveService>();
                var everyMetric = new MetricStreamConfiguration
                {
                    CardinalityLimit = ServiceMetrics.MaxSeriesPerMetric(service),
                };
                metrics.AddInstrumentation(() => ServiceMetrics.Create(service));
                metrics.AddView("*", everyMetric);
            }
        );
    }

    private static IResult AnswerReadiness(LiveService service)
    {
        if (service.NotReadyReason is { } reason)
        {
            return Results.Text($"not ready: {reason}\n", statusCode: StatusCodes.Status503ServiceUnavailable);
        }

        return Results.Text("ready\n");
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
}
