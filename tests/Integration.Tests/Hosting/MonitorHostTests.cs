using System.Net;
using System.Net.Sockets;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Integration.Tests.Service;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Hosting;

public sealed class MonitorHostTests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData(true, "Choose another address with --listen")]
    [InlineData(false, "The embedded broker cannot listen")]
    public async Task A_failed_start_releases_the_folder_and_the_ports(bool consolePortIsTaken, string message)
    {
        var settings = Settings() with
        {
            Listen = new Uri($"http://127.0.0.1:{ServerProcess.FreePort()}"),
            Embedded = new() { Endpoint = new(IPAddress.Loopback, ServerProcess.FreePort()) },
        };
        var takenPort = consolePortIsTaken ? settings.Listen.Port : settings.Embedded.Endpoint.Port;
        using (var other = new TcpListener(IPAddress.Loopback, takenPort))
        {
            other.Start();
            var error = await Assert.ThrowsAsync<BadInputException>(() =>
                MonitorHost.StartAsync(settings, TextWriter.Null)
            );
            Assert.Contains(message, error.Message);
        }

        await using var host = await MonitorHost.StartAsync(settings, TextWriter.Null);
        await Eventually.TrueAsync(() => host.Service.NotReadyReason is null);
    }

    [Fact]
    public async Task Each_receiver_gets_the_outputs_that_it_asks_for()
    {
        using var server = new RefusingPort();
        var heartbeat = new Heartbeat(TimeSpan.FromHours(1));
        var settings = Settings() with
        {
            Receivers =
            [
                new("chat", ReceiverFormat.Slack, server.Url),
                new("both", ReceiverFormat.Alertmanager, server.Url) { Heartbeat = heartbeat },
                new("watcher", ReceiverFormat.Heartbeat, server.Url) { Severities = [], Heartbeat = heartbeat },
            ],
        };

        await using var host = await MonitorHost.StartAsync(settings, TextWriter.Null);

        Assert.Equal(
            ["mqtt", "notify/chat", "notify/both", "heartbeat/both", "heartbeat/watcher"],
            host.Service.Health().Outputs.Select(output => output.Name)
        );
    }

    private ServiceSettings Settings() =>
        new()
        {
            Model = ModelReader.Parse(Stack.Model),
            Folder = _files.PathOf("data"),
            Listen = new Uri("http://127.0.0.1:0"),
            Embedded = new() { Endpoint = new(IPAddress.Loopback, 0) },
        };
}
