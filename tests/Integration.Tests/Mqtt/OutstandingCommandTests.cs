using System.Net;
using System.Text.Json;
using MQTTnet.Packets;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Monitor.Hosting;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Integration.Tests.Mqtt;

/// <summary>The embedded broker keeps a switch command for an asset that is away.</summary>
public sealed class OutstandingCommandTests : IDisposable
{
    private const string Model = """
        version: 1
        name: sat
        stale_after: 30d
        blocks:
          - {id: radio, reserves: 1, switch: {mode: command, expires: 1h}}
        """;

    private const string Commands = "sparewatch/sat/commands";
    private const string Events = "sparewatch/sat/events";
    private const string Switched = """{"block": "radio", "type": "switched", "unit": 1}""";
    private const string Marker = "marker";

    private readonly Scratch _scratch = new();
    private readonly ShiftedClock _clock = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task It_outlives_a_restart_and_other_subscribers()
    {
        string id;
        await using (var first = await StartAsync())
        {
            id = await CauseCommandAsync(first);
        }

        _clock.Shift = TimeSpan.FromMinutes(20);
        await using var host = await StartAsync();
        foreach (var filter in new[] { "sparewatch/+/commands", Commands })
        {
            using var subscriber = await PacketPeer.ConnectAsync(PortOf(host));
            await subscriber.SubscribeAsync(filter);
            var command = await subscriber.ReadAsync<MqttPublishPacket>();
            subscriber.Acknowledge(command);
            Assert.Equal((Commands, id, false), (command.Topic, IdOf(command), command.Retain));
            Assert.InRange(command.MessageExpiryInterval, 30 * 60u, 40 * 60u);
        }

        using var other = await PacketPeer.ConnectAsync(PortOf(host));
        await other.SubscribeAsync("sparewatch/sat-2/commands");
        await AssertNothingComesAsync(host, other);
    }

    [Fact]
    public async Task It_is_not_sent_to_an_asset_that_reports_the_switch_as_it_comes_back()
    {
        await using var host = await StartAsync();
        await CauseCommandAsync(host);
        using var asset = await PacketPeer.ConnectAsync(PortOf(host));

        asset.Publish(Events, Switched);
        await asset.SubscribeAsync(Commands);

        await AssertNothingComesAsync(host, asset);
    }

    [Fact]
    public async Task Only_its_renewal_is_sent_once_it_has_expired()
    {
        string expired;
        await using (var first = await StartAsync())
        {
            expired = await CauseCommandAsync(first);
        }

        _clock.Shift = TimeSpan.FromMinutes(61);
        await using var host = await StartAsync();
        using var asset = await PacketPeer.ConnectAsync(PortOf(host));
        await asset.SubscribeAsync(Commands);

        Assert.NotEqual(expired, IdOf(await asset.ReadAsync<MqttPublishPacket>()));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task It_is_dropped_if_overtaken_or_expired_while_it_waits_behind_another_message(bool isOvertaken)
    {
        await using var host = await StartAsync();
        using var asset = await PacketPeer.ConnectAsync(PortOf(host), new() { ReceiveMaximum = 1 });
        await asset.SubscribeAsync(Commands);
        await asset.SubscribeAsync(Marker);
        await PublishMarkerAsync(host);
        var unacknowledged = await asset.ReadAsync<MqttPublishPacket>();
        await CauseCommandAsync(host);
        await PublishMarkerAsync(host);

        if (isOvertaken)
        {
            using var ground = await MqttPeer.ConnectAsync(PortOf(host));
            await ground.PublishAsync(Events, Switched);
        }
        else
        {
            _clock.Shift = TimeSpan.FromMinutes(61);
        }

        asset.Acknowledge(unacknowledged);
        Assert.Equal(Marker, (await asset.ReadAsync<MqttPublishPacket>()).Topic);
    }

    private static int PortOf(MonitorHost host) => new Uri(host.Service.Host.BrokerAddress).Port;

    private static string IdOf(MqttPublishPacket command) =>
        JsonSerializer.Deserialize<JsonElement>(PacketPeer.TextOf(command)).GetProperty("id").GetString();

    /// <returns>The command's id, once it has been published.</returns>
    private static async Task<string> CauseCommandAsync(MonitorHost host)
    {
        using var ground = await PacketPeer.ConnectAsync(PortOf(host));
        await ground.SubscribeAsync(Commands);
        ground.Publish(Events, """{"block": "radio", "permanent": true}""");
        return IdOf(await ground.ReadAsync<MqttPublishPacket>());
    }

    private static Task PublishMarkerAsync(MonitorHost host) =>
        host.Service.FirstShard.Link.PublishAsync(
            Marker,
            "x"u8.ToArray(),
            retain: false,
            expiry: null,
            CancellationToken.None
        );

    /// <summary>Anything that was due to the subscriber would come before a message that is published now.</summary>
    private static async Task AssertNothingComesAsync(MonitorHost host, PacketPeer subscriber)
    {
        await subscriber.SubscribeAsync(Marker);
        await PublishMarkerAsync(host);
        Assert.Equal(Marker, (await subscriber.ReadAsync<MqttPublishPacket>()).Topic);
    }

    private async Task<MonitorHost> StartAsync()
    {
        var settings = new ServiceSettings
        {
            Model = ModelReader.Parse(Model),
            Folder = _scratch.PathOf("data"),
            Listen = new Uri("http://127.0.0.1:0"),
            Embedded = new EmbeddedBrokerSettings { Endpoint = new(IPAddress.Loopback, 0) },
            Time = _clock,
        };
        var host = await MonitorHost.StartAsync(settings, TextWriter.Null);
        await Eventually.TrueAsync(() => host.Service.NotReadyReason is null);
        return host;
    }

    private sealed class ShiftedClock : TimeProvider
    {
        public TimeSpan Shift { get; set; }

        public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Shift;
    }
}
