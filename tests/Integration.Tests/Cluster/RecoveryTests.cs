namespace Sparewatch.Integration.Tests.Cluster;

/// <summary>The manual's steps for when NATS has lost its data.</summary>
public sealed class RecoveryTests
{
    [Fact]
    public async Task A_cluster_is_founded_anew_from_a_nodes_folder_with_its_history_and_its_session()
    {
        await using var room = await ControlRoom.StartAsync(servers: 1);
        await room.StartNodesAsync(shards: 2, "a");
        await room.SendAsync("sat-1", first: 0, count: 10, volts: 6);
        await room.Nodes[0].Process.ReachAsync("accepted", 10);
        await Eventually.TrueAsync(() => room.PagesFor("sat-1", "critical").Count == 1);
        await room.Nats.KillAsync(0);
        room.Nodes[0].Process.Kill();
        await room.SendAsync("sat-2", first: 0, count: 10);

        await using var empty = await NatsCluster.StartAsync(count: 1);
        using var founder = new Node("a", room.Nodes[0].Folder, empty.Ports);
        Assert.Contains("holds no cluster", await ClusterTests.RefusalAsync([.. founder.Options, .. room.Options]));
        File.Delete(Path.Combine(founder.Folder, "cluster.json"));
        await founder.StartAsync(room.Options);
        using var joiner = new Node("b", room.Files.PathOf("b"), empty.Ports);
        await joiner.StartAsync(room.Options);

        await joiner.Process.ReachAsync("accepted", 20);
        Assert.Equal(20, await joiner.Process.InputAsync("accepted"));
        var alarms = (await joiner.Process.GetAsync("alarms?asset=sat-1&kind=critical")).GetProperty("alarms");
        Assert.Equal(
            room.PagesFor("sat-1", "critical"),
            alarms.EnumerateArray().Select(alarm => $"{alarm.GetProperty("id")}")
        );
    }
}
