using Microsoft.AspNetCore.Connections;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Api;
using Sparewatch.Monitor.Outputs;
using Sparewatch.Monitor.Outputs.Influx;
using Sparewatch.Monitor.Outputs.Notifications;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Settings;
using Sparewatch.Monitor.Web;

namespace Sparewatch.Monitor.Hosting;

/// <summary>The service with its web server: the API, the probes and the console.</summary>
internal sealed class MonitorHost : IAsyncDisposable
{
    private readonly WebApplication _app;

    private MonitorHost(WebApplication app, LiveService service)
    {
        _app = app;
        Service = service;
    }

    public LiveService Service { get; }

    /// <summary>Where the console is, with the port that was really taken.</summary>
    public Uri Address => new(_app.Urls.First());

    /// <param name="log">Where the log goes.</param>
    public static async Task<MonitorHost> StartAsync(
        ServiceSettings settings,
        TextWriter log,
        CancellationToken stop = default
    )
    {
        var logger = new TerminalLog(log);
        AccessSetup.Check(settings);
        var passwords =
            settings.Access.Accounts.Count == 0 ? null : new PasswordCheck(settings.Access.Accounts, logger);
        var service = LiveService.Open(
            settings with
            {
                Embedded = AccessSetup.Guard(settings.Embedded, settings.Access, passwords),
            },
            logger
        );
        WebApplication? app = null;
        try
        {
            service.Outputs.Add(new MqttOutput(service, logger));
            service.Outputs.AddRange(settings.Influx is { } influx ? [new InfluxOutput(influx, service, logger)] : []);
            var notifier = new Notifier(service);
            service.Outputs.AddRange(settings.Receivers.SelectMany(receiver => notifier.OutputsOf(receiver, logger)));
            await service.Link.StartAsync();
            app = Build(service, new AccessMiddleware(service, passwords), logger);
            await app.StartAsync(stop);
            var host = new MonitorHost(app, service);
            notifier.LinkTo(host.Address);
            return host;
        }
        catch (Exception error)
        {
            await (app is null ? service.DisposeAsync() : new MonitorHost(app, service).DisposeAsync());
            if (error.InnerException is AddressInUseException || error is System.Net.Sockets.SocketException)
            {
                throw new BadInputException(
                    $"Cannot listen on {settings.Listen}: {error.GetBaseException().Message}. Choose another address with --listen.",
                    error
                );
            }

            throw;
        }
    }

    /// <summary>Waits until told to stop, or until the service fails, and then throws its fault.</summary>
    public async Task RunUntilAsync(CancellationToken stop)
    {
        var work = _app.Services.GetServices<IHostedService>().OfType<MonitorWorker>().Single().ExecuteTask!;
        await work.WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _app.StopAsync(CancellationToken.None);
        await work;
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
        await Service.DisposeAsync();
    }

    private static WebApplication Build(LiveService service, AccessMiddleware gate, TerminalLog logger)
    {
        // The empty builder reads no settings files and no ASPNETCORE_ variables, which could otherwise move the listener off loopback.
        var builder = WebApplication.CreateEmptyBuilder(
            new WebApplicationOptions
            {
                ApplicationName = typeof(MonitorHost).Assembly.GetName().Name,
                ContentRootPath = AppContext.BaseDirectory,
                EnvironmentName = Environments.Production,
            }
        );
        builder.WebHost.UseKestrelCore().UseUrls(service.Settings.Listen.GetLeftPart(UriPartial.Authority));
        builder
            .Logging.AddProvider(logger)
            .SetMinimumLevel(LogLevel.Warning)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);
        builder
            .Services.AddRouting()
            .AddSingleton(service)
            .AddSingleton<IHostLifetime, CommandLifetime>()
            .AddHostedService<MonitorWorker>();
        ApiSetup.Add(builder.Services, service);
        AccessSetup.Add(builder, service.Settings.Access);
        ConsoleSetup.Add(builder);

        var app = builder.Build();
        app.Use(gate.PassAsync);
        ApiSetup.Map(app);
        DeliveryRoutes.Map(app);
        ConsoleSetup.Map(app);
        return app;
    }

    /// <summary>The command line owns Ctrl+C and SIGTERM, so the host must not take them too.</summary>
    private sealed class CommandLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
