using MQTTnet;
using MQTTnet.Protocol;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Inputs;

public sealed class SourcesOnABrokerTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public async Task A_draft_from_listening_reads_the_same_broker()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var peer = await MqttPeer.ConnectAsync(broker.Port);
        async Task PublishAsync(bool retain)
        {
            foreach (var asset in new[] { "sat-1", "sat-2" })
            {
                await peer.PublishAsync(
                    $"tele/{asset}/SENSOR",
                    """{"Time": "2026-01-01T01:00:00", "eps": {"voltage": 8.05}}""",
                    retain
                );
                await peer.PublishAsync($"tele/{asset}/LWT", "Online", retain);
                await peer.PublishAsync($"home/{asset}/temp", "21 °C", retain);
                await peer.PublishAsync($"home/{asset}/pressure", "101.3", retain);
                await peer.PublishAsync($"senml/{asset}", """[{"n": "wheel.speed", "v": 900}]""", retain);
            }

            await peer.PublishAsync("telegraf", "cpu,host=sat-1 load=0.4\ncpu,host=sat-2 load=0.5", retain);
        }

        // Retained, so that they are heard however late init subscribes.
        await PublishAsync(retain: true);
        var drafted = await CommandResult.RunAsync(
            "init",
            "--broker",
            broker.Url,
            "--for",
            "2s",
            "--zone",
            "Europe/Berlin",
            "--json"
        );
        var model = ModelReader.Parse(drafted.Json.GetProperty("model").GetString());
        Assert.Contains("tele/sat-1/LWT", drafted.Error);
        Assert.Equal(["cpu.load", "eps.voltage", "pressure", "temp", "wheel.speed"], model.Channels.Order());

        await using var host = await StartAsync(model, broker);
        await PublishAsync(retain: false);
        await Eventually.TrueAsync(() => host.Service.Reader.Status().Input.Accepted == 10);
        var assets = host.Service.Reader.Status().Assets;
        Assert.Equal(["sat-1", "sat-2"], assets.Select(asset => asset.Id));
        Assert.Equal(
            new DateTime(2026, 1, 1),
            assets[0].Blocks.Single(block => block.Id == "eps").Parameters[0].LastAt
        );
    }

    [Fact]
    public async Task Sparkplug_aliases_are_asked_for_and_outlive_a_restart()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var commands = await MqttPeer.ConnectAsync(broker.Port, "spBv1.0/fleet/NCMD/sat-1");
        using var node = new MqttClientFactory().CreateMqttClient();
        await node.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", broker.Port).Build());
        Task PublishAsync(string topic, string message) =>
            node.PublishBinaryAsync(
                $"spBv1.0/fleet/{topic}",
                SparkplugSamples.All[message],
                MqttQualityOfServiceLevel.AtLeastOnce
            );
        static double? Voltage(MonitorHost host) => host.Service.Reader.StatusOf("sat-1")?.Blocks[0].Parameters[0].Last;
        var model = ModelReader.Parse(
            "{version: 1, name: sat, blocks: [{id: battery, parameters: [{channel: eps/voltage}]}], sources: [{topic: 'spBv1.0/fleet/#', format: sparkplug}]}"
        );

        await using (var first = await StartAsync(model, broker))
        {
            await PublishAsync("DDATA/sat-1/eps", "deviceData");
            await Eventually.TrueAsync(() =>
                commands.Heard.Any(command =>
                    command.Payload.Contains("Node Control/Rebirth", StringComparison.Ordinal)
                )
            );
            await PublishAsync("NBIRTH/sat-1", "nodeBirth");
            await PublishAsync("DBIRTH/sat-1/eps", "deviceBirth");
            await Eventually.TrueAsync(() => Voltage(first) == 8.05);
        }

        await PublishAsync("DDATA/sat-1/eps", "deviceData");
        await using var second = await StartAsync(model, broker);
        await Eventually.TrueAsync(() => Voltage(second) == 8.04);
    }

    public void Dispose() => _scratch.Dispose();

    private async Task<MonitorHost> StartAsync(AssetModel model, Mosquitto broker)
    {
        var settings = new ServiceSettings
        {
            Model = model,
            Folder = _scratch.PathOf("data"),
            Listen = new Uri("http://127.0.0.1:0"),
            Broker = new BrokerSettings(new Uri(broker.Url)) { ClientId = "monitor", Persistent = true },
        };
        var host = await MonitorHost.StartAsync(settings, TextWriter.Null);
        await Eventually.TrueAsync(() => host.Service.NotReadyReason is null);
        return host;
    }
}
