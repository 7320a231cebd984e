using System.Globalization;
using System.Text.Json;
using Sparewatch.Core.Primitives;
using Sparewatch.Integration.Tests.Outputs.Notifications;

namespace Sparewatch.Integration.Tests.Cluster;

/// <summary>A broker, NATS servers and a pager, with the nodes that a test starts on them.</summary>
internal sealed class ControlRoom : IAsyncDisposable
{
    public const string Model = """
        version: 1
        name: sat
        stale_after: 30d
        blocks:
          - id: battery
            reserves: 2
            switch: {mode: command}
            parameters: [{channel: volts, nominal: 8, low: {critical: 6.8}}]
          - {id: radio}
        """;

    private readonly DateTime _start = DateTime.UtcNow.AddHours(-20);

    public Scratch Files { get; } = new();

    public Mosquitto Broker { get; private set; }

    public NatsCluster Nats { get; private set; }

    public Hook Pager { get; private set; }

    public List<Node> Nodes { get; } = [];

    public string ModelFile => Files.PathOf("model.yaml");

    /// <summary>What every node and a process that runs alone have in common.</summary>
    public string[] Options => ["--broker", Broker.Url, "--notify", Files.PathOf("notify.yaml")];

    public static async Task<ControlRoom> StartAsync(int servers = 3, string natsConfiguration = "")
    {
        var room = new ControlRoom
        {
            Nats = await NatsCluster.StartAsync(servers, more: natsConfiguration),
            Broker = await Mosquitto.StartAsync(),
            Pager = await Hook.StartAsync(),
        };
        room.Files.Write("model.yaml", Model);
        File.Move(Hook.WriteFile(room.Files, room.Pager.As("json")), room.Files.PathOf("notify.yaml"), overwrite: true);
        return room;
    }

    /// <summary>All that the data decides. What goes by the time of arrival differs between any two runs.</summary>
    public static async Task<List<string>> StateOfAsync(MonitorProcess service)
    {
        static IEnumerable<string> Fields(JsonElement of, params string[] names) =>
            names.Select(name => of.GetProperty(name).GetRawText());

        var status = await service.GetAsync("status");
        var blocks = status
            .GetProperty("assets")
            .EnumerateArray()
            .SelectMany(
                asset => asset.GetProperty("blocks").EnumerateArray(),
                (asset, block) =>
                    $"{asset.GetProperty("id")} {string.Join(' ', Fields(block, "id", "state", "active_unit", "reserves_left", "next_unit", "parameters"))}"
            );
        var alarms = status
            .GetProperty("alarms")
            .EnumerateArray()
            .Where(alarm => alarm.GetProperty("kind").GetString() is "critical" or "dangerous" or "failed")
            .Select(alarm => string.Join(' ', Fields(alarm, "asset", "kind", "channel")));
        return [.. Fields(status.GetProperty("input"), "accepted", "late", "rejected"), .. blocks, .. alarms.Order()];
    }

    public Node AddNode(string name)
    {
        Nodes.Add(new Node(name, Files.PathOf(name), Nats.Ports));
        return Nodes[^1];
    }

    public Task StartAsync(Node node, params string[] more) => node.StartAsync([.. Options, .. more]);

    /// <summary>Starts nodes all at once, as a Compose file does, so that they race to found the cluster.</summary>
    public async Task StartNodesAsync(int shards, params string[] names)
    {
        var nodes = names.Select(AddNode).ToList();
        await Task.WhenAll(nodes.Select(node => StartAsync(node, "--model", ModelFile, "--shards", $"{shards}")));
        await SettleAsync();
    }

    /// <summary>Waits until the nodes are ready and agree, and the shards are spread evenly.</summary>
    public Task SettleAsync(IReadOnlyList<Node> nodes = null) =>
        Eventually.TrueAsync(
            async () =>
            {
                nodes ??= Nodes;
                var owners = await nodes[0].OwnersAsync();
                foreach (var node in nodes)
                {
                    if (!await node.Process.IsReadyAsync() || !owners.SequenceEqual(await node.OwnersAsync()))
                    {
                        return false;
                    }
                }

                var loads = nodes.Select(node => owners.Count(owner => owner == node.Name)).ToList();
                return loads.Sum() == owners.Count && loads.Max() - loads.Min() <= 1;
            },
            "the shards are spread"
        );

    public async Task<Node> OwnerOfAsync(int shard, Node asked = null)
    {
        var name = (await (asked ?? Nodes[0]).OwnersAsync())[shard];
        return Nodes.Single(node => node.Name == name);
    }

    public string Sample(int step, double volts) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $$$"""{"time":"{{{DisplayText.Iso(_start.AddSeconds(step))}}}","values":{"volts":{{{volts}}}}}"""
        );

    public Task SendAsync(string asset, int first, int count, double volts = 8) =>
        MqttPeer.PublishLinesAsync(
            Broker.Port,
            $"sparewatch/{asset}/telemetry",
            Enumerable.Range(first, count).Select(step => Sample(step, volts))
        );

    /// <summary>The ids of the alarms of one kind for which an asset has been paged.</summary>
    public List<string> PagesFor(string asset, string kind) =>
        [
            .. Pager
                .Taken.Where(post => post.Pages)
                .Select(post => post.Alarm)
                .Where(alarm =>
                    alarm.GetProperty("asset").GetString() == asset && alarm.GetProperty("kind").GetString() == kind
                )
                .Select(alarm => alarm.GetProperty("id").GetString())
                .Distinct(),
        ];

    public async ValueTask DisposeAsync()
    {
        foreach (var node in Nodes)
        {
            TestContext.Current.TestOutputHelper?.WriteLine($"--- {node.Name}\n{node.Process?.Log}");
            node.Dispose();
        }

        await Pager.DisposeAsync();
        await Broker.DisposeAsync();
        await Nats.DisposeAsync();
        Files.Dispose();
    }
}
