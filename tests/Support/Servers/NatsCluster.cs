using System.Text.Json;

namespace Sparewatch.Tests;

/// <summary>Real NATS servers that form one JetStream cluster, set up as the manual advises.</summary>
internal sealed class NatsCluster : IAsyncDisposable
{
    private readonly List<Member> _members;

    private NatsCluster(int count) =>
        _members = [
            .. Enumerable
                .Range(0, count)
                .Select(_ => new Member(new("nats-server"), ServerProcess.FreePort(), ServerProcess.FreePort())),
        ];

    public List<int> Ports => _members.ConvertAll(member => member.Server.Port);

    public string MonitoringUrls =>
        string.Join(',', _members.Select(member => $"http://127.0.0.1:{member.MonitoringPort}"));

    /// <param name="more">More lines for each server's file.</param>
    public static async Task<NatsCluster> StartAsync(int count = 3, bool syncsEachWrite = true, string more = "")
    {
        var cluster = new NatsCluster(count);
        var routes = string.Join(", ", cluster._members.Select(member => $"nats://127.0.0.1:{member.RoutePort}"));
        foreach (var (index, (server, routePort, monitoringPort)) in cluster._members.Index())
        {
            // Without no_advertise, a client would learn the servers' own ports and go round a test's proxy.
            var group =
                $"cluster {{ name: test, listen: 127.0.0.1:{routePort}, no_advertise: true, routes: [{routes}] }}";
            server.Files.Write(
                "nats.conf",
                $$"""
                server_name: n{{index}}
                listen: 127.0.0.1:{{server.Port}}
                http: 127.0.0.1:{{monitoringPort}}
                jetstream { store_dir: '{{server.Files.Folder}}', sync_interval: {{(
                    syncsEachWrite ? "always" : "2m"
                )}} }
                {{(count > 1 ? group : "")}}
                {{more}}

                """
            );
        }

        await Task.WhenAll(Enumerable.Range(0, count).Select(cluster.ResumeAsync));
        return cluster;
    }

    public Task KillAsync(int index) => _members[index].Server.StopAsync(gracefully: false);

    public Task ResumeAsync(int index)
    {
        var server = _members[index].Server;
        return server.StartAsync(["-c", server.Files.PathOf("nats.conf")], server.AcceptsAsync);
    }

    /// <summary>What the first server says of a shard's stream.</summary>
    public async Task<JsonElement> StreamOfAsync(int shard)
    {
        using var http = new HttpClient();
        var details = await http.GetStringAsync($"http://127.0.0.1:{_members[0].MonitoringPort}/jsz?streams=true");
        var streams = JsonDocument
            .Parse(details)
            .RootElement.GetProperty("account_details")[0]
            .GetProperty("stream_detail");
        return streams.EnumerateArray().Single(stream => IsShard(stream.GetProperty("name").GetString(), shard));
    }

    /// <summary>The index of the server that leads a shard's stream.</summary>
    public async Task<int> LeaderOfAsync(int shard) =>
        (await StreamOfAsync(shard)).GetProperty("cluster").GetProperty("leader").GetString()[1] - '0';

    public async ValueTask DisposeAsync()
    {
        foreach (var member in _members)
        {
            await member.Server.DisposeAsync();
        }
    }

    private static bool IsShard(string stream, int shard) =>
        stream.StartsWith("sparewatch-", StringComparison.Ordinal)
        && stream.EndsWith($"-{shard}", StringComparison.Ordinal);

    private sealed record Member(ServerProcess Server, int RoutePort, int MonitoringPort);
}
