using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Sparewatch.Core.State;

namespace Sparewatch.Integration.Tests.Cluster;

/// <summary>What operators see of a cluster, and how one is entered and left.</summary>
public sealed class ClusterTests
{
    private static readonly string[] Assets = [.. Enumerable.Range(1, 6).Select(number => $"sat-{number}")];

    [Fact]
    public async Task Any_node_serves_the_whole_fleet_and_passes_commands_and_models_on()
    {
        // Messages this small make the model, its commit and the input go in pieces.
        await using var room = await ControlRoom.StartAsync(servers: 1, "max_payload: 200000");
        await room.StartNodesAsync(shards: 2, "a", "b");
        foreach (var asset in Assets)
        {
            await room.SendAsync(asset, first: 0, count: 10, volts: 6);
        }

        await Task.WhenAll(room.Nodes.Select(node => node.Process.ReachAsync("accepted", 60)));
        var owners = await room.Nodes[0].OwnersAsync();
        foreach (var asset in Assets)
        {
            var follower = room.Nodes.Single(node => node.Name != owners[ShardPlace.IndexOf(asset, count: 2)]).Process;
            var alarm = (await follower.GetAsync($"alarms?asset={asset}&kind=critical")).GetProperty("alarms")[0];
            using var answer = await follower.Http.PostAsJsonAsync(
                $"/api/v1/alarms/{alarm.GetProperty("id")}/acknowledge",
                new { by = "night shift" }
            );
            var acknowledged = (await answer.Content.ReadFromJsonAsync<JsonElement>()).GetProperty("acknowledged");
            Assert.Equal("night shift", acknowledged.GetProperty("by").GetString());
            using var refused = await follower.Http.PostAsJsonAsync(
                $"/api/v1/assets/{asset}/blocks/none/switch",
                new { by = "night shift", unit = 1 }
            );
            Assert.Equal(HttpStatusCode.NotFound, refused.StatusCode);
        }

        var random = new Random(1);
        var padding = Enumerable.Range(0, 6000).Select(_ => $"# {random.GetHexString(100)}\n");
        var model = $"{ControlRoom.Model.Replace("6.8", "5")}\n{string.Concat(padding)}";
        var other = room.Nodes.Single(node => node.Name != owners[0]).Process;
        using var replaced = await other.Http.PutAsync(
            "/api/v1/model?by=night+shift",
            new StringContent(model, null, "application/yaml")
        );
        Assert.True(replaced.IsSuccessStatusCode, await replaced.Content.ReadAsStringAsync());
        foreach (var node in room.Nodes)
        {
            await Eventually.TrueAsync(async () => await node.Process.Http.GetStringAsync("/api/v1/model") == model);
        }

        // A client can take its cursor from one node to the other.
        await Eventually.TrueAsync(async () =>
            await ChangesAsync(room.Nodes[0]) is { Length: > 1000 } changes
            && changes == await ChangesAsync(room.Nodes[1])
        );
    }

    [Fact]
    public async Task One_machine_becomes_a_cluster_and_goes_back_with_nothing_lost_and_no_page_repeated()
    {
        await using var room = await ControlRoom.StartAsync(servers: 1);
        var first = room.AddNode("a");
        string[] alone = [.. room.Options, "--data", first.Folder];
        using (var single = await MonitorProcess.RunAsync([.. alone, "--model", room.ModelFile, "--shards", "2"]))
        {
            await room.SendAsync("sat-1", first: 0, count: 10, volts: 6);
            await Eventually.TrueAsync(() => room.PagesFor("sat-1", "critical").Count == 1);
            Assert.Equal(0, await single.TerminateAsync());
        }

        // These wait in the session that the cluster inherits.
        var told = room.Pager.Taken.Count;
        await Task.WhenAll(Assets[1..].Select(asset => room.SendAsync(asset, first: 0, count: 10)));
        await room.StartAsync(first);
        var second = room.AddNode("b");
        await room.StartAsync(second);
        await room.SettleAsync();
        await second.Process.ReachAsync("accepted", 60);
        var state = await ControlRoom.StateOfAsync(second.Process);
        Assert.Equal(
            10,
            (await second.Process.GetAsync("assets/sat-1/samples?channel=volts")).GetProperty("count").GetInt32()
        );

        // A node that stops hands its shards over, as in an upgrade of one node at a time.
        Assert.Equal(0, await first.Process.TerminateAsync());
        await room.SettleAsync([second]);
        Assert.Contains("it was handed over", first.Process.Log);
        Assert.Equal(0, await second.Process.TerminateAsync());

        string[] secondAlone = [.. room.Options, "--data", second.Folder];
        Assert.Contains("belongs to a node of a cluster", await RefusalAsync(secondAlone));
        File.Delete(Path.Combine(second.Folder, "cluster.json"));
        await room.SendAsync("sat-2", first: 10, count: 1);
        using var back = await MonitorProcess.RunAsync(secondAlone);
        await back.ReachAsync("accepted", 61);
        Assert.Equal(state.Count, (await ControlRoom.StateOfAsync(back)).Count);
        Assert.Equal(told, room.Pager.Taken.Count(post => post.Alarm.GetProperty("asset").GetString() != "_monitor"));
    }

    [Fact]
    public async Task A_node_that_does_not_fit_the_cluster_is_refused_and_loses_nothing()
    {
        await using var room = await ControlRoom.StartAsync(servers: 1);
        await room.StartNodesAsync(shards: 2, "a");
        string[] OptionsOf(string name, string folder) =>
            [
                .. room.Options,
                "--cluster",
                $"nats://127.0.0.1:{room.Nats.Ports[0]}",
                "--node",
                name,
                "--data",
                room.Files.PathOf(folder),
            ];

        Assert.Contains("named a is running already", await RefusalAsync(OptionsOf("a", "twin")));
        Assert.Contains("has 2 shards, not 3", await RefusalAsync([.. OptionsOf("b", "b"), "--shards", "3"]));
        Assert.Contains(
            "Leave out --broker-client-id",
            await RefusalAsync([.. OptionsOf("b", "b"), "--broker-client-id", "other"])
        );

        string[] alone = ["--data", room.Files.PathOf("own"), "--model", room.ModelFile];
        (await MonitorProcess.RunAsync(alone)).Dispose();
        Assert.Contains("has data of its own", await RefusalAsync(OptionsOf("b", "own")));
        (await MonitorProcess.RunAsync(alone)).Dispose();
    }

    [Fact]
    public async Task A_server_that_does_not_sync_each_write_is_refused_unless_that_is_accepted()
    {
        await using var room = await ControlRoom.StartAsync(servers: 1);
        await using var lazy = await NatsCluster.StartAsync(count: 1, syncsEachWrite: false);
        using var node = new Node("a", room.Files.PathOf("lazy"), lazy.Ports);
        string[] options = [.. room.Options, "--model", room.ModelFile, "--cluster-monitoring", lazy.MonitoringUrls];
        Assert.Contains("does not sync each write", await RefusalAsync([.. node.Options, .. options]));
        await node.StartAsync([.. options, "--cluster-sync", "lazy"]);
        node.Process.Kill();

        var strict = room.AddNode("b");
        await room.StartAsync(strict, "--model", room.ModelFile, "--cluster-monitoring", room.Nats.MonitoringUrls);
        Assert.Empty((await strict.ClusterAsync()).GetProperty("warnings").EnumerateArray());
    }

    [Fact]
    public async Task An_owner_that_alone_cannot_reach_the_broker_hands_its_shard_over()
    {
        await using var room = await ControlRoom.StartAsync(servers: 1);
        using var path = new FaultProxy(room.Broker.Port);
        var owner = room.AddNode("a");
        await owner.StartAsync("--broker", $"mqtt://127.0.0.1:{path.Port}", "--model", room.ModelFile);
        var follower = room.AddNode("b");
        await follower.StartAsync("--broker", room.Broker.Url);

        path.Dispose();
        await room.SendAsync("sat-1", first: 0, count: 10);
        await follower.Process.ReachAsync("accepted", 10);
        Assert.Equal(["b"], await follower.OwnersAsync());
    }

    [Fact]
    public async Task A_command_given_just_after_its_owner_has_died_waits_for_the_next()
    {
        await using var room = await ControlRoom.StartAsync(servers: 1);
        await room.StartNodesAsync(shards: 1, "a", "b");
        var owner = await room.OwnerOfAsync(0);
        var follower = room.Nodes.Single(node => node != owner).Process;
        await room.SendAsync("sat-1", first: 0, count: 10);
        await follower.ReachAsync("accepted", 10);

        owner.Process.Kill();
        using var answer = await follower.Http.PostAsJsonAsync(
            "/api/v1/assets/sat-1/blocks/battery/switch",
            new { by = "night shift", unit = 1 }
        );
        Assert.True(answer.IsSuccessStatusCode, await answer.Content.ReadAsStringAsync());
    }

    internal static async Task<string> RefusalAsync(string[] options)
    {
        using var process = new MonitorProcess(MonitorProcess.RunArguments(options));
        Assert.NotEqual(0, await process.ExitAsync());
        Assert.DoesNotContain("   at ", process.Log);
        return process.Log;
    }

    private static Task<string> ChangesAsync(Node node) =>
        node.Process.Http.GetStringAsync("/api/v1/changes?limit=1000");
}
