using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using Sparewatch.Core.State;

namespace Sparewatch.Integration.Tests.Cluster;

/// <summary>Three nodes on three NATS servers, under load. SPAREWATCH_TEST_FAULTS=50 gives the long form.</summary>
public sealed class FaultTests(ITestOutputHelper output)
{
    private const int Shards = 4;

    private static readonly int Faults = int.Parse(
        Environment.GetEnvironmentVariable("SPAREWATCH_TEST_FAULTS") ?? "6",
        CultureInfo.InvariantCulture
    );

    private enum Fault
    {
        NodeKilled,
        NodeUpgraded,
        NodePaused,
        NodeCutOff,
        LeaderKilled,
        BrokerRestarted,
    }

    [Fact]
    public async Task Through_seeded_faults_each_input_counts_once_each_loss_pages_and_each_command_has_one_id()
    {
        await using var room = await ControlRoom.StartAsync();
        await room.StartNodesAsync(Shards, "a", "b", "c");
        await using var calmBroker = await Mosquitto.StartAsync();
        using var calm = await MonitorProcess.RunAsync(
            "--model",
            room.ModelFile,
            "--data",
            room.Files.PathOf("calm"),
            "--broker",
            calmBroker.Url
        );
        await ListenForCommandsAsync(room, wait: null);

        using var load = new SteadyLoad(room, room.Broker.Port, calmBroker.Port);
        using var stopLoad = new CancellationTokenSource();
        var loading = load.RunAsync(stopLoad.Token);
        var random = new Random(16);
        var kinds = Enum.GetValues<Fault>();
        foreach (var round in Enumerable.Range(0, Faults))
        {
            if (round % kinds.Length == 0)
            {
                random.Shuffle(kinds);
            }

            // Each round loses one more battery, a moment before its fault, so that the page is on its way.
            await load.SendAsync($"failing-{round}", first: 0, count: 10, volts: 6);
            await Task.Delay(random.Next(20));
            await SufferAsync(room, load, kinds[round % kinds.Length], shard: random.Next(Shards));
            await room.SettleAsync();
        }

        await stopLoad.CancelAsync();
        await loading;
        await calm.ReachAsync("accepted", load.Sent);
        var undisturbed = await ControlRoom.StateOfAsync(calm);
        foreach (var node in room.Nodes)
        {
            await node.Process.ReachAsync("accepted", load.Sent);
            Assert.Equal(undisturbed, await ControlRoom.StateOfAsync(node.Process));
        }

        var failing = Enumerable.Range(0, Faults).Select(round => $"failing-{round}").ToList();
        await Eventually.TrueAsync(() => failing.TrueForAll(asset => room.PagesFor(asset, "critical").Count > 0));
        Assert.All(failing, asset => Assert.Single(room.PagesFor(asset, "critical")));
        var commands = await ListenForCommandsAsync(room, wait: failing);
        Assert.All(failing, asset => Assert.Single(commands[asset].Distinct()));
        output.WriteLine(
            $"{Faults} faults, {load.Sent} samples, {await room.Nodes[0].Process.InputAsync("duplicate")} duplicates."
        );
    }

    /// <summary>The broker keeps this session, so it holds every command that goes out between two calls.</summary>
    /// <returns>The commands' ids by asset.</returns>
    private static async Task<ILookup<string, string>> ListenForCommandsAsync(ControlRoom room, List<string> wait)
    {
        using var listener = await MqttPeer.ConnectAsync(room.Broker.Port, "sparewatch/+/commands", options =>
            options.WithClientId("commands").WithCleanStart(false).WithSessionExpiryInterval(uint.MaxValue)
        );
        ILookup<string, string> Heard() =>
            listener.Heard.ToLookup(
                heard => heard.Topic.Split('/')[1],
                heard => JsonSerializer.Deserialize<JsonElement>(heard.Payload).GetProperty("id").GetString()
            );

        // Messages keep their order, so once this one is back, all the earlier ones have come.
        await Eventually.TrueAsync(() => wait?.TrueForAll(Heard().Contains) ?? true);
        await listener.PublishAsync("sparewatch/marker/commands", """{"id":"marker"}""");
        await Eventually.TrueAsync(() => Heard().Contains("marker"));
        return Heard();
    }

    private async Task SufferAsync(ControlRoom room, SteadyLoad load, Fault fault, int shard)
    {
        var victim = await room.OwnerOfAsync(shard);
        var witness = room.Nodes.Find(node => node != victim);
        var leader = await room.Nats.LeaderOfAsync(shard);
        var watch = Stopwatch.StartNew();

        // Input has resumed once every shard has taken what was sent after the fault.
        async Task ResumeAsync()
        {
            var names = Enumerable.Range(0, 1000).Select(number => $"probe-{load.Sent}-{number}");
            var probes = names.DistinctBy(name => ShardPlace.IndexOf(name, Shards)).ToList();
            foreach (var probe in probes)
            {
                await load.SendAsync(probe, first: 0, count: 1, volts: 8);
            }

            foreach (var probe in probes)
            {
                await Eventually.TrueAsync(async () =>
                {
                    using var answer = await witness.Process.Http.GetAsync($"/api/v1/assets/{probe}");
                    return answer.IsSuccessStatusCode;
                });
            }

            output.WriteLine($"{fault} (shard {shard}): input resumed after {watch.Elapsed.TotalSeconds:F1} s");
        }

        switch (fault)
        {
            case Fault.NodeKilled:
                victim.Process.Kill();
                await ResumeAsync();
                await room.StartAsync(victim);
                break;
            case Fault.NodeUpgraded:
                var exit = victim.Process.TerminateAsync();
                await ResumeAsync();
                Assert.Equal(0, await exit);
                await room.StartAsync(victim);
                break;
            case Fault.NodePaused:
                victim.Process.Signal("STOP");
                await ResumeAsync();
                victim.Process.Signal("CONT");
                break;
            case Fault.NodeCutOff:
                victim.CutOff();
                await ResumeAsync();
                await Eventually.TrueAsync(async () => !await victim.Process.IsReadyAsync());
                victim.Reconnect();
                break;
            case Fault.LeaderKilled:
                await room.Nats.KillAsync(leader);
                await ResumeAsync();
                await room.Nats.ResumeAsync(leader);
                await Eventually.TrueAsync(async () =>
                    (await witness.ClusterAsync()).GetProperty("redundant").GetBoolean()
                );
                break;
            case Fault.BrokerRestarted:
                await room.Broker.StopAsync();
                await room.Broker.ResumeAsync();
                await ResumeAsync();
                break;
        }
    }
}
