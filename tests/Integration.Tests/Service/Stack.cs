using System.Globalization;
using System.Text.Json;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Integration.Tests.Service;

/// <summary>Real mosquitto and InfluxDB, a model and a data folder, for a service that a test starts and kills.</summary>
internal sealed class Stack : IAsyncDisposable
{
    public const string Topic = "sparewatch/sat/telemetry";

    public const string Model = """
        version: 1
        name: sat
        stale_after: 30d
        blocks:
          - id: battery
            reserves: 2
            switch: {policy: expected}
            parameters: [{channel: volts, nominal: 8, low: {critical: 6.8}}, {channel: amps}]
          - {id: radio}
        """;

    private readonly DateTime _start = DateTime.UtcNow.Date.AddDays(-3);

    public Scratch Files { get; } = new();

    public Mosquitto Broker { get; private set; }

    public InfluxServer Influx { get; private set; }

    public string Folder => Files.PathOf("data");

    public static async Task<Stack> StartAsync(bool influx = true, string model = Model)
    {
        var stack = new Stack
        {
            Broker = await Mosquitto.StartAsync(),
            Influx = influx ? await InfluxServer.StartAsync() : null,
        };
        stack.Files.Write("model.yaml", model);
        return stack;
    }

    public static List<JsonElement> AlarmsHeard(MqttPeer peer, string action) =>
        [
            .. peer
                .Heard.Select(heard => JsonSerializer.Deserialize<JsonElement>(heard.Payload))
                .Where(alarm => alarm.GetProperty("action").GetString() == action),
        ];

    public string[] Options(int? brokerPort = null, string folder = null) =>
        [
            "--model",
            Files.PathOf("model.yaml"),
            "--data",
            folder ?? Folder,
            "--broker",
            $"mqtt://127.0.0.1:{brokerPort ?? Broker.Port}",
            .. Influx is null ? [] : new[] { "--influx", Influx.Url, "--bucket", "db" },
        ];

    public Task<MonitorProcess> RunAsync() => MonitorProcess.RunAsync(Options());

    public string TimeOf(int second) => DisplayText.Iso(_start.AddSeconds(second));

    public string Sample(int second, double volts) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $$$"""{"time":"{{{TimeOf(second)}}}","values":{"volts":{{{volts}}}}}"""
        );

    /// <summary>Healthy samples, a number of them to a message.</summary>
    public IEnumerable<string> Samples(int first, int count, int inMessage = 1) =>
        Enumerable
            .Range(first, count)
            .Select(second => Sample(second, 8 + (second % 5 / 100.0)))
            .Chunk(inMessage)
            .Select(chunk => $"[{string.Join(',', chunk)}]");

    public Task SendAsync(IEnumerable<string> messages, string topic = Topic) =>
        MqttPeer.PublishLinesAsync(Broker.Port, topic, messages);

    public async Task ExpectInInfluxAsync(
        long count,
        string measurement = "parameter",
        string field = "value",
        string where = "\"run\" = 'live'"
    )
    {
        await Eventually.TrueAsync(
            async () => await Influx.CountAsync("db", measurement, field, where) >= count,
            $"InfluxDB has {count} of {measurement}"
        );
        Assert.Equal(count, await Influx.CountAsync("db", measurement, field, where));
    }

    public async ValueTask DisposeAsync()
    {
        await Broker.DisposeAsync();
        await (Influx?.DisposeAsync() ?? ValueTask.CompletedTask);
        Files.Dispose();
    }
}
