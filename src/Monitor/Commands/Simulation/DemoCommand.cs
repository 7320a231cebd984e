using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Commands.Service;
using Sparewatch.Monitor.Settings;
using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Monitor.Commands.Simulation;

/// <summary><c>sparewatch demo</c>. It takes no address or folder from the environment, which may name those of a real service.</summary>
internal sealed class DemoCommand : Command
{
    private readonly Terminal _terminal;
    private readonly EnvironmentOption _listen,
        _data;
    private readonly InfluxOptions _influx;

    public DemoCommand(Terminal terminal)
        : base("demo", "Watch three simulated satellites in the console. Needs nothing else.")
    {
        _terminal = terminal;
        _listen = new(
            this,
            "--listen",
            "url",
            $"The console's loopback address. Default: {ServiceSettings.DefaultAddress}, or a free port if that is taken."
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

    private Uri ReadListen(ParseResult parsed)
    {
        var usual = ServiceSettings.DefaultAddress;
        return (_listen.IsTyped(parsed) ? _listen.Url(parsed, usual.ToString()) : null) switch
        {
            null => IsFree(usual.Port) ? usual : new UriBuilder(usual) { Port = 0 }.Uri,
            { Scheme: "http", AbsolutePath: "/", IsLoopback: true } url => url.HostNameType == UriHostNameType.Dns
                ? new UriBuilder(url) { Host = usual.Host }.Uri
                : url,
            var url => throw _listen.Wrong(
                "an http address on loopback, as the demo asks for no credentials",
                url.ToString()
            ),
        };
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var kept = _data.IsTyped(parsed) ? _data.Text(parsed) : null;
        var used = File.Exists(kept) || (Directory.Exists(kept) && Directory.EnumerateFileSystemEntries(kept).Any());
        if (used || kept?.Trim() == "")
        {
            throw new BadInputException(
                $"--data must name a new or empty folder, so that invented data joins no other, but is '{DisplayText.Printable(kept!)}'."
            );
        }

        var settings = new ServiceSettings
        {
            Listen = ReadListen(parsed),
            Embedded = new() { Endpoint = new(IPAddress.Loopback, 0) },
            Influx = _influx.Read(parsed) is var influx && _influx.IsTyped(parsed) ? influx : null,
            Folder = kept ?? Directory.CreateTempSubdirectory("sparewatch-demo-").FullName,
        };
        try
        {
            await ShowAsync(settings, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The usual way to end it.
        }
        finally
        {
            if (kept is null)
            {
                Directory.Delete(settings.Folder, recursive: true);
            }
        }
    }

    private async Task ShowAsync(ServiceSettings settings, CancellationToken stop)
    {
        var scenario = ScenarioFile.Demo();
        _terminal.Error.WriteLine(
            $"Living through the first {scenario.History!.Value.Days} days of three simulated satellites…"
        );
        await using var demo = await Demo.StartAsync(scenario, DateTime.UtcNow, settings, _terminal.Error, stop);
        _terminal.Out.WriteLine($"Console: {demo.Host.Address}");
        _terminal.Out.WriteLine($"Broker:  {demo.Host.Service.Link.Address}");
        _terminal.Error.WriteLine(
            """

              aurora    Its battery is wearing out. The switch is yours to confirm.
              borealis  Its payload is due too, and is switched within half a minute: watch its chance of interruption fall.
              corona    Its first spare transmitter failed a checkout, so the command passed over it to unit 2.
                        Within the minute its power bus trips and takes three blocks with it, and pages once.

            Press Ctrl+C to stop.
            """
        );

        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stop);
        using var fed = new CancellationTokenSource();
        var service = demo.Host.RunUntilAsync(fed.Token);
        var fleet = demo.RunLiveAsync(ended.Token);
        await Task.WhenAny(service, fleet);
        await ended.CancelAsync();
        await fleet.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await fed.CancelAsync();
        await service;
        await fleet;
    }
}
