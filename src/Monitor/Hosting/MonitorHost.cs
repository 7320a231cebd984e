using System.Net.Sockets;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.Hosting.Systemd;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Api;
using Sparewatch.Monitor.Cluster;
using Sparewatch.Monitor.Handover;
using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;
using Sparewatch.Monitor.Web;

namespace Sparewatch.Monitor.Hosting;

/// <summary>Starts and stops the live service with its web server: the API, the probes and the console.</summary>
internal sealed class MonitorHost : IAsyncDisposable
{
    private readonly WebApplication _app;

    private MonitorHost(WebApplication app, LiveService service)
    {
        _app = app;
        Service = service;
    }

    public LiveService Service { get; }

    /// <summary>The console's address, with the port that was really taken.</summary>
    public Uri Address => new(_app.Urls.First());

    /// <summary>Opens the data folder, the broker's port and then the console's. A failure releases all.</summary>
    /// <param name="log">Where the log goes.</param>
    public static async Task<MonitorHost> StartAsync(
        ServiceSettings settings,
        TextWriter log,
        CancellationToken stop = default
    )
    {
        AccessSetup.Check(settings);
        var app = Build(settings, log);
        try
        {
            if (settings.Cluster is not null)
            {
                await app.Services.GetRequiredService<ClusterJoin>().PrepareFolderAsync(stop);
            }

            var service = app.Services.GetRequiredService<LiveService>();
            await service.Host.StartAsync();
            MapRoutes(app);
            await StartWebServerAndWorkerAsync(app, stop);
            var host = new MonitorHost(app, service);
            app.Services.GetRequiredService<ConsoleAddress>().SetListening(host.Address);
            return host;
        }
        catch (Exception error)
        {
            await StopAndDisposeAsync(app);
            if (error.InnerException is AddressInUseException || error is SocketException)
            {
                var cause = error.GetBaseException().Message;
                throw new BadInputException(
                    $"Cannot listen on {settings.Listen}: {cause}. Choose another address with --listen.",
                    error
                );
            }

            throw;
        }
    }

    /// <summary>Runs until told to stop. If the service fails first, this throws its fault.</summary>
    public async Task RunUntilAsync(CancellationToken stop)
    {
        var work = WorkOf(_app)!;
        await work.WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _app.StopAsync(CancellationToken.None);
        await work;
    }

    public ValueTask DisposeAsync() => StopAndDisposeAsync(_app);

    private static WebApplication Build(ServiceSettings settings, TextWriter log)
    {
        // The empty builder reads no settings files and no ASPNETCORE_ variables, which could otherwise move the
        // listener off loopback.
        var builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions
            {
                ApplicationName = typeof(MonitorHost).Assembly.GetName().Name,
                ContentRootPath = AppContext.BaseDirectory,
                EnvironmentName = Environments.Production,
            }
        );
        builder.WebHost.UseKestrelCore().UseUrls(settings.Listen.GetLeftPart(UriPartial.Authority));
        builder.Services.AddRouting();
        builder.Services.AddSingleton<ISystemdNotifier, SystemdNotifier>();
        builder.Services.AddSingleton<IHostLifetime, CommandLifetime>();
        LogSetup.Add(builder.Logging, settings.Log, log);
        ServiceSetup.Add(builder.Services, settings);
        ApiSetup.Add(builder.Services);
        AccessSetup.Add(builder, settings.Access);
        ConsoleSetup.Add(builder);
        return builder.Build();
    }

    private static Task? WorkOf(WebApplication app) =>
        app.Services.GetServices<IHostedService>().OfType<MonitorWorker>().Single().ExecuteTask;

    private static async Task StartWebServerAndWorkerAsync(WebApplication app, CancellationToken stop)
    {
        try
        {
            await app.StartAsync(stop);
        }
        catch (OperationCanceledException) when (WorkOf(app) is { IsFaulted: true } work)
        {
            // A worker that fails at once cancels the start, and its own error is the one to report.
            await work;
        }
    }

    private static void MapRoutes(WebApplication app)
    {
        app.Use(app.Services.GetRequiredService<AccessMiddleware>().InvokeAsync);
        ApiSetup.Map(app);
        DeliveryRoutes.Map(app);
        HandoverRoutes.Map(app);
        ConsoleSetup.Map(app);
    }

    private static async ValueTask StopAndDisposeAsync(WebApplication app)
    {
        await app.StopAsync();
        await app.DisposeAsync();
    }
}
