using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Commands.Service;
using Sparewatch.Monitor.Settings;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Monitor.Commands.Simulation;

/// <summary><c>sparewatch demo</c>: runs the service on a simulated fleet.</summary>
/// <remarks>It takes no address or folder from the environment, which may name those of a real service.</remarks>
internal sealed class DemoCommand : Command
{
    private readonly Terminal _terminal;
    private readonly EnvironmentOption _listen;
    private readonly EnvironmentOption _data;
    private readonly InfluxOptions _influx;

    public DemoCommand(Terminal terminal)
        : base("demo", "Watch three simulated satellites and a ground station in the console. Needs nothing else.")
    {
        _terminal = terminal;
        _listen = new(
            this,
            "--listen",
            "url",
            $"The console's loopback address. Default: {ServiceSettings.DefaultAddress}, "
                + "or a free port if that is taken."
        );
        _data = new(this, "--data", "folder", "Keep the demo's data in this new folder. Default: a temporary one.");
        _influx = new(this);
        SetAction(RunAsync);
    }

    private static bool IsFree(int port)
    {
        try
        {
            using var probe = new TcpListener(IPAddress.Loopback, port);
            probe.Start();
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private static bool IsNewOrEmptyFolder(string path)
    {
        if (path.Trim().Length == 0 || File.Exists(path))
        {
            return false;
        }

        return !Directory.Exists(path) || !Directory.EnumerateFileSystemEntries(path).Any();
    }

    private Uri ReadListen(ParseResult parsed)
    {
        var defaultAddress = ServiceSettings.DefaultAddress;
        var url = _listen.IsOnCommandLine(parsed) ? _listen.Url(parsed, defaultAddress.ToString()) : null;
        if (url is null)
        {
            return IsFree(defaultAddress.Port) ? defaultAddress : new UriBuilder(defaultAddress) { Port = 0 }.Uri;
        }

        if (url is not { Scheme: "http", AbsolutePath: "/", IsLoopback: true })
        {
            throw _listen.InvalidValueError(
                "an http address on loopback, as the demo asks for no credentials",
                url.ToString()
            );
        }

        return url.HostNameType == UriHostNameType.Dns ? new UriBuilder(url) { Host = defaultAddress.Host }.Uri : url;
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var keptFolder = _data.IsOnCommandLine(parsed) ? _data.Text(parsed) : null;
        if (keptFolder is not null && !IsNewOrEmptyFolder(keptFolder))
        {
            throw new BadInputException(
                "--data must name a new or empty folder, so that invented data joins no other, "
                    + $"but is '{DisplayText.Printable(keptFolder)}'."
            );
        }

        var listen = ReadListen(parsed);
        var influx = _influx.Read(parsed);
        var settings = new ServiceSettings
        {
            Listen = listen,
            Embedded = new() { Endpoint = new(IPAddress.Loopback, port: 0) },
            Influx = _influx.IsTyped(parsed) ? influx : null,
            Folder = keptFolder ?? Directory.CreateTempSubdirectory("sparewatch-demo-").FullName,
        };
        try
        {
            await ShowAsync(settings, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Ctrl+C is the usual way to end the demo.
        }
        finally
        {
            if (keptFolder is null)
            {
                Directory.Delete(settings.Folder, recursive: true);
            }
        }
    }

    private async Task ShowAsync(ServiceSettings settings, CancellationToken stop)
    {
        var scenarios = ScenarioFile.DemoWithStation();
        _terminal.Error.WriteLine(
            $"Living through the first {scenarios[0].History!.Value.Days} days of three satellites and a ground station…"
        );
        await using var demo = await Demo.StartAsync(scenarios, DateTime.UtcNow, settings, _terminal.Error, stop);
        _terminal.Out.WriteLine($"Console: {demo.Host.Address}");
        _terminal.Out.WriteLine($"Broker:  {demo.Host.Service.Host.BrokerAddress}");
        _terminal.Error.WriteLine(
            """

              aurora    Its battery is wearing out. The switch is yours to confirm.
              borealis  Its payload is due too, and is switched within half a minute: watch its chance of interruption fall.
              corona    Its first spare transmitter failed a checkout, so the command passed over it to unit 2.
                        Within the minute its power bus trips and takes three blocks with it, and pages once.
              svalbard  The ground station, under a model of its own. Its amplifier fades, with weeks to spare.

            The satellites are in a pass for the next quarter of an hour, and are then heard about every three hours.
            Press Ctrl+C to stop.
            """
        );
        await RunUntilStoppedAsync(demo, stop);
    }

    /// <summary>Stops the fleet before the service, so that the fleet never writes to a closed journal.</summary>
    private static async Task RunUntilStoppedAsync(Demo demo, CancellationToken stop)
    {
        using var stopFleet = CancellationTokenSource.CreateLinkedTokenSource(stop);
        using var stopService = new CancellationTokenSource();
        var service = demo.Host.RunUntilAsync(stopService.Token);
        var fleet = demo.RunLiveAsync(stopFleet.Token);
        await Task.WhenAny(service, fleet);
        await stopFleet.CancelAsync();
        await fleet.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await stopService.CancelAsync();
        await service;
        await fleet;
    }
}
