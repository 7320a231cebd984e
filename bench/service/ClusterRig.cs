using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Sparewatch.Bench;

/// <summary>A process of the rig, with the port on which it answers HTTP. It can be killed and started again.</summary>
internal sealed class Member(string name, int port, string program, params string[] arguments)
{
    public string Name => name;

    public string Url => $"http://127.0.0.1:{port}";

    public Child Process { get; private set; } = new(program, arguments);

    public void Kill() => Process.Dispose();

    public void Restart() => Process = new Child(program, arguments);

    public void Signal(string signal)
    {
        using var sender = System.Diagnostics.Process.Start("/bin/sh", ["-c", $"kill -{signal} {Process.Id}"]);
        sender.WaitForExit();
    }
}

/// <summary>A mosquitto with either one process, or three nodes on three NATS servers that sync each write.</summary>
internal sealed partial class ClusterRig : IDisposable
{
    private const int Size = 3;
    private const int PollMilliseconds = 50;

    private static readonly HttpClient Http = new();

    private readonly string _folder = Directory.CreateTempSubdirectory("sparewatch-bench-").FullName;
    private readonly int[] _natsPorts = FreePorts();

    /// <param name="isCluster">False starts one process and no NATS server.</param>
    public ClusterRig(bool isCluster, int shards)
    {
        var configuration = Write(
            "mosquitto.conf",
            $"listener {BrokerPort} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 10000000\nset_tcp_nodelay true\n"
        );
        Broker = new Child("mosquitto", "-c", configuration);
        Servers = isCluster ? StartServers() : [];
        var model = Write("model.yaml", Fleet.Model);
        Nodes =
        [
            .. Enumerable.Range(0, isCluster ? Size : 1).Select(index => StartNode($"node{index}", model, shards)),
        ];
    }

    public int BrokerPort { get; } = Rig.FreePort();

    public Child Broker { get; }

    public List<Member> Servers { get; }

    public List<Member> Nodes { get; }

    public static async Task<bool> IsReadyAsync(Member node)
    {
        try
        {
            using var response = await Http.GetAsync($"{node.Url}/readyz");
            return response.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }

    /// <summary>Waits until each of the nodes has evaluated exactly this many samples.</summary>
    public static async Task AcceptedAsync(IEnumerable<Member> nodes, long samples)
    {
        foreach (var node in nodes)
        {
            await node.Process.UntilAsync(
                async () =>
                    Accepted().Match(await Http.GetStringAsync($"{node.Url}/metrics")).Groups[1].Value == $"{samples}",
                PollMilliseconds
            );
        }
    }

    /// <summary>Waits until every node is ready, the cluster is redundant, and the shards are spread evenly.</summary>
    public async Task SettleAsync()
    {
        foreach (var node in Nodes)
        {
            await node.Process.UntilAsync(
                async () => await IsReadyAsync(node) && (Servers.Count == 0 || IsSettled(await ClusterOfAsync(node))),
                PollMilliseconds
            );
        }
    }

    /// <summary>The first shard's owner also holds the MQTT session, so its loss holds up all input.</summary>
    public async Task<Member> FirstOwnerAsync()
    {
        var owner = (string?)(await ClusterOfAsync(Nodes[0]))["shards"]![0]!["owner"];
        return Nodes.Single(node => node.Name == owner);
    }

    public async Task<Member> FirstStreamLeaderAsync()
    {
        var report = JsonNode.Parse(await Http.GetStringAsync($"{Servers[0].Url}/jsz?streams=true"))!;
        var stream = report["account_details"]![0]!["stream_detail"]!
            .AsArray()
            .Single(detail => ((string)detail!["name"]!).EndsWith("-0", StringComparison.Ordinal))!;
        return Servers.Single(server => server.Name == (string?)stream["cluster"]!["leader"]);
    }

    public void Dispose()
    {
        Nodes.ForEach(node => node.Kill());
        Servers.ForEach(server => server.Kill());
        Broker.Dispose();
        Directory.Delete(_folder, recursive: true);
    }

    [GeneratedRegex("""sparewatch_input_total\{[^}]*"accepted"\} (\d+)""")]
    private static partial Regex Accepted();

    private static int[] FreePorts() => [.. Enumerable.Range(0, Size).Select(_ => Rig.FreePort())];

    private static string NatsUrls(int[] ports) => string.Join(',', ports.Select(port => $"nats://127.0.0.1:{port}"));

    private static async Task<JsonNode> ClusterOfAsync(Member node) =>
        JsonNode.Parse(await Http.GetStringAsync($"{node.Url}/api/v1/cluster"))!;

    private bool IsSettled(JsonNode cluster)
    {
        var owners = cluster["shards"]!.AsArray().Select(shard => (string?)shard!["owner"]).ToList();
        var loads = Nodes.ConvertAll(node => owners.Count(owner => owner == node.Name));
        return (bool)cluster["redundant"]! && loads.Sum() == owners.Count && loads.Max() - loads.Min() <= 1;
    }

    private List<Member> StartServers()
    {
        var routePorts = FreePorts();
        var servers = new List<Member>();
        foreach (var (index, monitoringPort) in FreePorts().Index())
        {
            var name = $"nats{index}";
            var configuration = Write(
                $"{name}.conf",
                $$"""
                server_name: {{name}}
                listen: 127.0.0.1:{{_natsPorts[index]}}
                http: 127.0.0.1:{{monitoringPort}}
                jetstream { store_dir: '{{_folder}}/{{name}}', sync_interval: always }
                cluster { name: bench, listen: 127.0.0.1:{{routePorts[index]}}, routes: [{{NatsUrls(routePorts)}}] }

                """
            );
            servers.Add(new Member(name, monitoringPort, "nats-server", "-c", configuration));
        }

        return servers;
    }

    private Member StartNode(string name, string model, int shards)
    {
        var port = Rig.FreePort();
        string[] cluster = Servers.Count == 0 ? [] : [$"--cluster={NatsUrls(_natsPorts)}", $"--node={name}"];
        return new Member(
            name,
            port,
            Contender.ThisBuild,
            [
                "run",
                $"--model={model}",
                $"--data={_folder}/{name}",
                $"--shards={shards}",
                $"--broker=mqtt://127.0.0.1:{BrokerPort}",
                $"--listen=http://127.0.0.1:{port}",
                .. cluster,
            ]
        );
    }

    private string Write(string name, string text)
    {
        var path = Path.Combine(_folder, name);
        File.WriteAllText(path, text);
        return path;
    }
}
