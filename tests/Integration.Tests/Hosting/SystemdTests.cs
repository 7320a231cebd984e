using System.Net;
using System.Net.Sockets;
using System.Text;
using Sparewatch.Integration.Tests.Service;

namespace Sparewatch.Integration.Tests.Hosting;

/// <summary>Runs the real process, with a datagram socket of the test's own in systemd's place.</summary>
public sealed class SystemdTests : IDisposable
{
    private readonly Scratch _files = new();

    public SystemdTests() => Assert.SkipUnless(OperatingSystem.IsLinux(), "systemd runs only on Linux.");

    private string SocketPath => _files.PathOf("notify");

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task Ready_is_sent_once_the_console_answers_though_the_broker_is_away_and_stopping_at_sigterm()
    {
        using var systemd = Listen();
        using var broker = new RefusingPort();
        var console = $"http://127.0.0.1:{ServerProcess.FreePort()}";
        using var service = Start("--listen", console, "--broker", $"mqtt://{broker.Endpoint}");

        Assert.Equal("READY=1", await ReceiveAsync(systemd));
        using var http = new HttpClient { BaseAddress = new Uri(console) };
        Assert.Contains("used_bytes", await http.GetStringAsync("/api/v1/feed"));
        using var readiness = await http.GetAsync("/readyz");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, readiness.StatusCode);
        Assert.Equal(0, systemd.Available);

        Assert.Equal(0, await service.TerminateAsync());
        Assert.Equal("STOPPING=1", await ReceiveAsync(systemd));
        Assert.Equal(0, systemd.Available);
    }

    [Fact]
    public async Task A_failed_start_sends_nothing()
    {
        using var systemd = Listen();
        using var other = new TcpListener(IPAddress.Loopback, 0);
        other.Start();
        using var service = Start("--listen", $"http://{other.LocalEndpoint}", "--mqtt-listen", "127.0.0.1:0");

        Assert.Equal(2, await service.ExitAsync());
        Assert.Contains("Cannot listen", service.Log);
        Assert.Equal(0, systemd.Available);
    }

    [Fact]
    public async Task A_missing_socket_is_logged_and_the_service_runs()
    {
        using var service = await Start("--listen", "http://127.0.0.1:0", "--mqtt-listen", "127.0.0.1:0").ReadyAsync();

        Assert.Equal(0, await service.TerminateAsync());
        Assert.Contains("warning: Cannot send READY=1 to the socket that NOTIFY_SOCKET names", service.Log);
    }

    [Fact]
    public void The_unit_waits_for_the_notice_and_lets_it_through()
    {
        var unit = File.ReadAllLines(Repository.PathOf("deploy/sparewatch.service"));

        Assert.Contains("Type=notify", unit);
        var families = unit.Single(line => line.StartsWith("RestrictAddressFamilies=", StringComparison.Ordinal));
        Assert.Contains("AF_UNIX", families.Split('=', ' '));
    }

    private static async Task<string> ReceiveAsync(Socket socket)
    {
        var buffer = new byte[100];
        var length = await socket.ReceiveAsync(buffer).WaitAsync(TimeSpan.FromSeconds(90));
        return Encoding.UTF8.GetString(buffer, 0, length);
    }

    private Socket Listen()
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        socket.Bind(new UnixDomainSocketEndPoint(SocketPath));
        return socket;
    }

    private MonitorProcess Start(params string[] options) =>
        new(
            ["run", "--model", _files.Write("model.yaml", Stack.Model), "--data", _files.PathOf("data"), .. options],
            variables: new() { ["NOTIFY_SOCKET"] = SocketPath }
        );
}
