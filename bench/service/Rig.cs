using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Sparewatch.Bench;

/// <summary>A scratch folder and a mosquitto of its own, with whatever else a run starts. All of it ends together.</summary>
internal sealed partial class Rig : IDisposable
{
    private static readonly HttpClient Http = new();

    private readonly List<Child> _children = [];
    private readonly int _servicePort = FreePort();
    private readonly int _influxPort = FreePort();
    private Child? _service;

    public string Folder { get; } = Directory.CreateTempSubdirectory("sparewatch-bench-").FullName;

    public int BrokerPort { get; } = FreePort();

    public static int FreePort()
    {
        using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        probe.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)probe.LocalEndPoint!).Port;
    }

    public static async Task<Rig> StartAsync()
    {
        var rig = new Rig();
        var settings = rig.Write(
            "mosquitto.conf",
            $"listener {rig.BrokerPort} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 10000000\nset_tcp_nodelay true\n"
        );
        await rig.Start("mosquitto", "-c", settings).SaysAsync("running");
        return rig;
    }

    public string Write(string name, string text)
    {
        File.WriteAllText(Path.Combine(Folder, name), text);
        return Path.Combine(Folder, name);
    }

    public Child Start(string program, params string[] arguments)
    {
        _children.Add(new Child(program, arguments));
        return _children[^1];
    }

    public async Task<Child> StartInfluxAsync()
    {
        var influx = Start(
            "influxd",
            "-config",
            Write(
                "influxdb.conf",
                $"""
                reporting-disabled = true
                reporting-enabled = false
                bind-address = "127.0.0.1:{FreePort()}"
                [meta]
                dir = "{Folder}/meta"
                [data]
                dir = "{Folder}/points"
                wal-dir = "{Folder}/wal"
                [monitor]
                store-enabled = false
                [http]
                bind-address = "127.0.0.1:{_influxPort}"
                log-enabled = false
                """
            )
        );
        await influx.UntilAsync(() => AnswersAsync($"http://127.0.0.1:{_influxPort}/ping"));
        return influx;
    }

    public async Task<Child> StartServiceAsync(string model, bool influx = false)
    {
        _service = Start(
            Path.Combine(AppContext.BaseDirectory, "sparewatch"),
            [
                "run",
                "--model",
                Write("model.yaml", model),
                "--data",
                Path.Combine(Folder, "data"),
                "--broker",
                $"mqtt://127.0.0.1:{BrokerPort}",
                "--listen",
                $"http://127.0.0.1:{_servicePort}",
                .. influx ? ["--influx", $"http://127.0.0.1:{_influxPort}"] : Array.Empty<string>(),
            ]
        );
        await _service.UntilAsync(() => AnswersAsync($"http://127.0.0.1:{_servicePort}/readyz"));
        return _service;
    }

    /// <summary>Waits until the service has evaluated exactly this many samples, and has nothing queued.</summary>
    public Task AcceptedAsync(long samples) =>
        _service!.UntilAsync(
            async () =>
                long.Parse(
                    Accepted()
                        .Match(await Http.GetStringAsync($"http://127.0.0.1:{_servicePort}/metrics"))
                        .Groups[1]
                        .Value,
                    null
                ) == samples,
            pauseMs: 50
        );

    public Task InfluxCaughtUpAsync() =>
        _service!.UntilAsync(
            async () =>
                JsonSerializer
                    .Deserialize<JsonElement>(await Http.GetStringAsync($"http://127.0.0.1:{_servicePort}/api/v1/feed"))
                    .GetProperty("outputs")
                    .EnumerateArray()
                    .All(output => output.GetProperty("behind").GetInt64() < 1000),
            pauseMs: 200
        );

    public async Task<long> PointsInInfluxAsync() =>
        JsonSerializer
            .Deserialize<JsonElement>(
                await Http.GetStringAsync(
                    $"http://127.0.0.1:{_influxPort}/query?db=sparewatch&q=SELECT+count(value)+FROM+parameter"
                )
            )
            .GetProperty("results")[0]
            .GetProperty("series")[0]
            .GetProperty("values")[0][1]
            .GetInt64();

    public void Dispose()
    {
        _children.ForEach(child => child.Dispose());
        Directory.Delete(Folder, recursive: true);
    }

    [GeneratedRegex("""sparewatch_input_total\{[^}]*"accepted"\} (\d+)""")]
    private static partial Regex Accepted();

    private static async Task<bool> AnswersAsync(string url)
    {
        try
        {
            using var response = await Http.GetAsync(url);
            return response.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }
}
