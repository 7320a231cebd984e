using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Cluster;

/// <summary>A node whose next record is no longer in the stream.</summary>
public sealed class TrimTests
{
    [Fact]
    public async Task It_starts_again_from_the_clusters_copy_with_all_the_history()
    {
        await using var room = await ControlRoom.StartAsync(servers: 1);
        var settings = new ServiceSettings
        {
            Model = ModelReader.Parse(ControlRoom.Model, "model"),
            Folder = room.Files.PathOf("owner"),
            Listen = new Uri("http://127.0.0.1:0"),
            Broker = new BrokerSettings(new Uri(room.Broker.Url)) { ClientId = "" },
            Cluster = new ClusterSettings
            {
                Servers = [new Uri($"nats://127.0.0.1:{room.Nats.Ports[0]}")],
                Node = "owner",
                MinTrimBytes = 1,
            },
        };
        await using var owner = await MonitorHost.StartAsync(settings, TextWriter.Null);
        await Eventually.TrueAsync(() => owner.Service.NotReadyReason is null);
        var away = room.AddNode("away");
        await room.StartAsync(away);
        away.Process.Kill();

        await room.SendAsync("sat-1", first: 0, count: 50);
        await Eventually.TrueAsync(() => owner.Service.Reader.Input().Accepted == 50);
        var stored = owner.Service.FirstShard.Reader.DurableEngine.Position;
        await Eventually.TrueAsync(async () =>
            (await room.Nats.StreamOfAsync(0)).GetProperty("state").GetProperty("first_seq").GetInt64() > stored
        );

        await room.StartAsync(away);
        Assert.Contains("has started again from the cluster's copy", away.Process.Log);
        Assert.Equal(
            50,
            (await away.Process.GetAsync("assets/sat-1/samples?channel=volts")).GetProperty("count").GetInt32()
        );
    }

    [Fact]
    public async Task It_stops_when_the_stream_has_another_history_than_its_folder()
    {
        await using var room = await ControlRoom.StartAsync(servers: 1);
        await room.StartNodesAsync(shards: 1, "a", "b");
        var owner = await room.OwnerOfAsync(0);
        var away = room.Nodes.Single(node => node != owner);
        await room.SendAsync("sat-1", first: 0, count: 5);
        await away.Process.ReachAsync("accepted", 5);
        away.Process.Kill();
        await room.SendAsync("sat-1", first: 5, count: 5);
        await owner.Process.ReachAsync("accepted", 10);
        Assert.Equal(0, await owner.Process.TerminateAsync());

        // The folder now claims a commit at the place of the stream's first record, which is a claim.
        using (var store = Store.OpenToWrite(away.Folder, durable: false))
        {
            store.Set(DurableEngine.PositionSetting, 1L);
        }

        Assert.Contains("that NATS no longer has", await ClusterTests.RefusalAsync([.. away.Options, .. room.Options]));
    }

    [Fact]
    public async Task It_stops_at_a_gap_that_no_copy_covers()
    {
        await using var room = await ControlRoom.StartAsync(servers: 1);
        await room.StartNodesAsync(shards: 1, "a", "b");
        var owner = await room.OwnerOfAsync(0);
        var away = room.Nodes.Single(node => node != owner);
        away.Process.Kill();
        await room.SendAsync("sat-1", first: 0, count: 50);
        await owner.Process.ReachAsync("accepted", 50);
        Assert.Equal(0, await owner.Process.TerminateAsync());

        await using var connection = new NatsConnection(
            new NatsOpts { Url = $"nats://127.0.0.1:{room.Nats.Ports[0]}" }
        );
        var stream = (await room.Nats.StreamOfAsync(0)).GetProperty("name").GetString();
        await new NatsJSContext(connection).PurgeStreamAsync(stream, new StreamPurgeRequest { Keep = 1 });

        Assert.Contains(
            "NATS has lost the records",
            await ClusterTests.RefusalAsync([.. away.Options, .. room.Options])
        );
    }
}
