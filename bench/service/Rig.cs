using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.RegularExpressions;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Bench;

/// <summary>A scratch folder and a mosquitto of its own, with whatever else a run starts. All of it ends together.</summary>
internal sealed partial class Rig : IDisposable
{
    private const int MaxPollPauseMs = 500;

    private static readonly HttpClient Http = new();

    private readonly List<Child> _children = [];
    private readonly int _servicePort = FreePort();
    private Child? _service;

    public string Folder { get; } = Directory.CreateTempSubdirectory("sparewatch-bench-").FullName;

    public int BrokerPort { get; } = FreePort();

    private string DataFolder => Path.Combine(Folder, "data");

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

    /// <param name="contender">By default, this build with one shard.</param>
    public async Task<Child> StartServiceAsync(string model, Contender? contender = null, string? influxUrl = null)
    {
        contender ??= Contender.OneShard;
        _service = Start(
            contender.Program,
            [
                "run",
                "--model",
                Write("model.yaml", model),
                "--data",
                DataFolder,
                "--broker",
                $"mqtt://127.0.0.1:{BrokerPort}",
                "--listen",
                $"http://127.0.0.1:{_servicePort}",
                .. influxUrl is null ? Array.Empty<string>() : ["--influx", influxUrl],
                .. contender.Options,
            ]
        );
        await _service.UntilAsync(() => AnswersAsync($"http://127.0.0.1:{_servicePort}/readyz"));
        return _service;
    }

    /// <summary>Publishes a load, and waits until the service has evaluated this many samples in all.</summary>
    /// <returns>How long that took, and the service's processor time meanwhile.</returns>
    public async Task<(TimeSpan Wall, TimeSpan Cpu)> SendAsync(List<byte[]> load, long totalSamples)
    {
        using var publisher = new Publisher(BrokerPort);
        var cpuBefore = _service!.Cpu;
        var watch = Stopwatch.StartNew();
        await publisher.SendAsync(load);
        await AcceptedAsync(totalSamples);
        return (watch.Elapsed, _service.Cpu - cpuBefore);
    }

    /// <summary>Counts the snapshots that one shard takes until a task ends.</summary>
    public async Task<int> CountCheckpointsAsync(Task until)
    {
        // In a folder of several shards, the top store is not a shard's.
        var file = Directory
            .GetFiles(DataFolder, Store.FileName, SearchOption.AllDirectories)
            .MaxBy(path => path.Length);
        using var store = Store.OpenToRead(Path.GetDirectoryName(file)!)!;
        var snapshots = new HashSet<long?>();
        while (!until.IsCompleted)
        {
            snapshots.Add(store.Number("SELECT max(seq) FROM snapshots"));
            await Task.WhenAny(until, Task.Delay(500));
        }

        return snapshots.Count - 1;
    }

    /// <summary>Waits until the service has evaluated exactly this many samples.</summary>
    /// <remarks>Each question costs the service time, so it is asked seldom while the end is far off.</remarks>
    public Task AcceptedAsync(long samples)
    {
        var watch = Stopwatch.StartNew();
        long? first = null;
        return _service!.UntilAsync(async () =>
        {
            var metrics = await Http.GetStringAsync($"http://127.0.0.1:{_servicePort}/metrics");
            var accepted = long.Parse(Accepted().Match(metrics).Groups[1].Value, null);
            first ??= accepted;
            if (accepted > first && accepted < samples)
            {
                var msLeft = watch.Elapsed.TotalMilliseconds * (samples - accepted) / (accepted - first.Value);
                await Task.Delay((int)Math.Min(msLeft / 4, MaxPollPauseMs));
            }

            return accepted == samples;
        });
    }

    public Task OutputsCaughtUpAsync() =>
        _service!.UntilAsync(
            async () =>
                JsonSerializer
                    .Deserialize<JsonElement>(await Http.GetStringAsync($"http://127.0.0.1:{_servicePort}/api/v1/feed"))
                    .GetProperty("outputs")
                    .EnumerateArray()
                    .All(output => output.GetProperty("behind").GetInt64() == 0),
            pauseMs: 100
        );

    public void Dispose()
    {
        _children.ForEach(child => child.Dispose());
        Directory.Delete(Folder, recursive: true);
    }

    [GeneratedRegex("""sparewatch_input_total\{[^}]*"accepted"\} (\d+)""")]
    private static partial Regex Accepted();

    public static async Task<bool> AnswersAsync(string url)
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
