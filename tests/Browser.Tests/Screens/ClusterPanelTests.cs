using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Settings;
using static Microsoft.Playwright.Assertions;

namespace Sparewatch.Browser.Tests.Screens;

/// <summary>The nodes and shards on the feed screen.</summary>
public sealed class ClusterPanelTests(Chromium chromium)
{
    private static readonly AssetModel Model = ModelReader.Parse("version: 1\nname: sat\nblocks: [{id: radio}]");

    [Fact]
    public async Task An_operator_sees_a_cluster_lose_a_node_and_a_server()
    {
        await using var nats = await NatsCluster.StartAsync();
        await using var broker = await Mosquitto.StartAsync();
        await using var north = await StartNodeAsync("north", nats, broker);
        await using var south = await StartNodeAsync("south", nats, broker);
        await using var tab = await chromium.OpenAsync(north.Address, "/feed");

        await ShowsAsync(tab, "Cluster", "would still be watched");
        await ShowsAsync(tab, "Shards", "north: ready");
        await ShowsAsync(tab, "Shards", "south: ready");
        await ShowsAsync(tab, "Shards", "3 of 3");
        await Expect(tab.Panel("Nodes")).ToContainTextAsync("north (this node)");
        await Expect(tab.Panel("Cluster")).ToContainTextAsync("give --cluster-monitoring");
        await tab.ShootAsync("cluster-redundant");

        await south.StopAsync();
        await nats.KillAsync(2);
        await ShowsAsync(tab, "Cluster", "No other node is ready to take over the fleet.");
        await ShowsAsync(tab, "Cluster", "Only 2 of 3 NATS servers");
        await ShowsAsync(tab, "Nodes", "Not heard");
        await ShowsAsync(tab, "Nodes", "shards 0, 1");

        // The alarm waits for its delay on the station's clock.
        await Eventually.TrueAsync(async () =>
        {
            await TryAdvanceAsync(north);
            return north.Service.Reader.OpenAlarms().Any(alarm => alarm.Kind == AlarmKind.RedundancyLost);
        });
        await ShowsAsync(tab, "The monitor's own alarms", "would not survive another loss: no other node is ready");
        await ShowsAsync(tab, "The monitor's own alarms", "It lost its redundancy at");
        await tab.InspectAsync("cluster-not-redundant");
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 3)]
    public async Task A_process_alone_lists_its_shards_only_if_it_has_several(int shards, int rows)
    {
        await using var station = await Station.StartAsync(Model, settings => settings with { Shards = shards });
        await using var tab = await chromium.OpenAsync(station.Address, "/feed");

        await Expect(tab.Panel("Outputs")).ToBeVisibleAsync();
        await Expect(tab.Panel("Shards").Locator("tbody tr")).ToHaveCountAsync(rows);
        await Expect(tab.Panel("Cluster")).ToHaveCountAsync(0);
    }

    /// <summary>Elections and takeovers can outlast the wait of an ordinary assertion.</summary>
    private static Task ShowsAsync(Tab tab, string panel, string text) =>
        Eventually.TrueAsync(async () => (await tab.Panel(panel).InnerTextAsync()).Contains(text), $"{panel}: {text}");

    private static async Task TryAdvanceAsync(Station station)
    {
        try
        {
            await station.FeedAsync([station.Now.AddSeconds(5)], (_, _) => { });
        }
        catch (Exception error) when (error is IOException or InvalidOperationException)
        {
            // The first shard has no owner while its stream elects a leader.
        }
    }

    private static Task<Station> StartNodeAsync(string name, NatsCluster nats, Mosquitto broker)
    {
        var link = new BrokerSettings(new Uri(broker.Url)) { ClientId = "" };
        var servers = nats.Ports.ConvertAll(port => new Uri($"nats://127.0.0.1:{port}"));
        var cluster = new ClusterSettings { Servers = servers, Node = name };
        return Station.StartAsync(Model, settings => settings with { Shards = 2, Broker = link, Cluster = cluster });
    }
}
