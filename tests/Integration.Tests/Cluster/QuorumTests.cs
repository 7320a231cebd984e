namespace Sparewatch.Integration.Tests.Cluster;

/// <summary>A cluster that loses its NATS servers one after the other.</summary>
public sealed class QuorumTests
{
    [Fact]
    public async Task The_first_loss_pages_and_after_the_second_nothing_is_acknowledged_until_a_server_is_back()
    {
        await using var room = await ControlRoom.StartAsync();
        await room.StartNodesAsync(shards: 2, "a", "b");
        await Eventually.TrueAsync(async () =>
            (await room.Nodes[0].ClusterAsync()).GetProperty("redundant").GetBoolean()
        );

        await room.Nats.KillAsync(2);
        await Eventually.TrueAsync(() => room.Pager.Texts.Exists(text => text.Contains("2 of 3 NATS servers")));
        Assert.Single(room.PagesFor("_monitor", "redundancy_lost"));

        await room.Nats.KillAsync(1);
        await room.SendAsync("sat-1", first: 0, count: 10, volts: 6);
        foreach (var node in room.Nodes)
        {
            await Eventually.TrueAsync(async () => !await node.Process.IsReadyAsync());
        }

        // With every node's memory gone, only the broker can still have the samples. So it got no acknowledgement.
        room.Nodes.ForEach(node => node.Process.Kill());
        Assert.Empty(room.PagesFor("sat-1", "critical"));
        await room.Nats.ResumeAsync(1);
        await room.StartAsync(room.Nodes[1]);
        await Eventually.TrueAsync(() => room.PagesFor("sat-1", "critical").Count == 1);
        Assert.Equal(10, await room.Nodes[1].Process.InputAsync("accepted"));
    }
}
