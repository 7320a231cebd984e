using Microsoft.Extensions.Logging.Abstractions;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Payloads;
using static Sparewatch.Integration.Tests.Mqtt.RunningLink;

namespace Sparewatch.Integration.Tests.Mqtt;

public sealed class ExternalBrokerTests
{
    [Theory]
    [InlineData("5")]
    [InlineData("3.1.1")]
    public async Task A_burst_arrives_whole_and_in_order_and_a_restart_repeats_none_of_it(string version)
    {
        await using var broker = await Mosquitto.StartAsync();
        await using (var first = await To(broker.Url, "--broker-version", version).ReadyAsync())
        {
            await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, Numbers(20_000));
            await first.StoredAsync(20_000);
            Assert.Equal(Numbers(20_000), first.Payloads);
        }

        await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, ["sent while away"]);
        await using var second = To(broker.Url, "--broker-version", version);
        await second.StoredAsync(1);
        Assert.Equal(["sent while away"], second.Payloads);
    }

    [Fact]
    public async Task It_subscribes_to_a_broker_that_starts_later_and_again_to_one_that_lost_its_state()
    {
        await using var broker = new Mosquitto();
        await using var link = To(broker.Url);
        await link.NotReadyAsync("refused");
        await Assert.ThrowsAsync<IOException>(() => link.PublishAsync("out", "too early"));
        await broker.ResumeAsync();
        await link.ReadyAsync();

        await broker.StopAsync(keepState: true);
        await broker.ResumeAsync();
        await Eventually.TrueAsync(() => link.Status is { Ready: true, Connects: 2 });
        Assert.Equal(0, link.Status.SessionsLost);

        await broker.StopAsync(keepState: false);
        await broker.ResumeAsync();
        await Eventually.TrueAsync(() => link.Status is { Ready: true, SessionsLost: 1 });
        await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, ["back"]);
        await link.StoredAsync(1);
    }

    [Fact]
    public async Task Twenty_cuts_lose_nothing()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var proxy = new FaultProxy(broker.Port);
        using var peer = await MqttPeer.ConnectAsync(broker.Port);
        await using var link = await To($"mqtt://127.0.0.1:{proxy.Port}").ReadyAsync();
        foreach (var number in Numbers(20))
        {
            proxy.Cut();
            await peer.PublishAsync(Telemetry, number);
            await Eventually.TrueAsync(() => link.Payloads.Contains(number));
        }

        await link.ReadyAsync();
        Assert.InRange(link.Status.Connects, 21, 41);
        Assert.Equal(0, link.Status.SessionsLost);
    }

    [Fact]
    public async Task A_link_that_swallows_bytes_is_given_up()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var proxy = new FaultProxy(broker.Port);
        await using var link = await To(
                new BrokerSettings(new($"mqtt://127.0.0.1:{proxy.Port}")) { KeepAlive = TimeSpan.FromSeconds(2) }
            )
            .ReadyAsync();

        proxy.Swallow();
        var unheard = link.PublishAsync("out", "swallowed");
        await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, ["swallowed at first"]);

        await Assert.ThrowsAsync<IOException>(() => unheard);
        await link.StoredAsync(1);
        Assert.True(link.Status.Connects > 1);
    }

    [Fact]
    public async Task A_cut_before_the_acknowledgement_brings_the_message_again()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var proxy = new FaultProxy(broker.Port);
        await using var link = await To($"mqtt://127.0.0.1:{proxy.Port}").ReadyAsync();
        link.Hold();
        await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, ["twice"]);
        await Eventually.TrueAsync(() => link.Queued == 1);

        proxy.Cut();
        await Eventually.TrueAsync(() => link.Queued == 2);
        link.Release();

        await link.StoredAsync(2);
        Assert.Equal(["twice", "twice"], link.Payloads);
    }

    [Fact]
    public async Task What_was_never_stored_is_never_acknowledged()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using (var failing = await To(broker.Url).ReadyAsync())
        {
            failing.Hold();
            await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, Numbers(50));
            await Eventually.TrueAsync(() => failing.Queued == 50);
            failing.Fail();
        }

        await using var next = To(broker.Url);
        await next.StoredAsync(50);
        Assert.Equal(Numbers(50), next.Payloads);
    }

    [Fact]
    public async Task A_stalled_journal_stalls_no_output_and_loses_no_input()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var listener = await MqttPeer.ConnectAsync(broker.Port, "sparewatch/+/alarms");
        await using var link = await To(broker.Url).ReadyAsync();
        link.Hold();
        await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, Numbers(5000));
        await Eventually.TrueAsync(() => link.Queued == QueueLength);

        await Task.WhenAll(Numbers(1000).Select(number => link.PublishAsync("sparewatch/sat/alarms", number)));

        await Eventually.TrueAsync(() => listener.Heard.Count == 1000);
        Assert.Equal(Numbers(1000), listener.Heard.Select(heard => heard.Payload));
        link.Release();
        await link.StoredAsync(5000);
        Assert.Equal(Numbers(5000), link.Payloads);
    }

    [Fact]
    public async Task A_receiver_that_breaks_ends_the_link()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var link = new ExternalBroker(new BrokerSettings(new(broker.Url)), NullLogger.Instance);
        link.Subscribe([Telemetry]);
        var running = link.RunAsync(new BrokenReceiver(), default);
        await Eventually.TrueAsync(() => link.Status.Ready);

        await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, ["unwelcome"]);

        await Assert.ThrowsAsync<NotSupportedException>(() => running.WaitAsync(TimeSpan.FromMinutes(1)));
        Assert.False(link.Status.Ready);
    }

    [Fact]
    public async Task A_flood_that_the_journal_cannot_take_stays_at_the_broker_which_counts_what_it_drops()
    {
        await using var broker = await Mosquitto.StartAsync("max_queued_messages 10");
        await using var link = await To(broker.Url, "--broker-version", "3.1.1").ReadyAsync();
        await Eventually.TrueAsync(() => link.Status.DroppedByBroker == 0);
        link.Hold();

        await MqttPeer.PublishLinesAsync(broker.Port, Telemetry, Numbers(500));
        link.Release();

        await Eventually.TrueAsync(() =>
            link.Status.DroppedByBroker > 0 && link.Status.DroppedByBroker + link.Stored.Count == 500
        );
    }

    [Fact]
    public async Task Only_a_message_from_before_the_subscription_is_marked_retained()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var peer = await MqttPeer.ConnectAsync(broker.Port);
        await peer.PublishAsync(Telemetry, "old", retain: true);
        await using var link = await To(broker.Url).ReadyAsync();
        await peer.PublishAsync(Telemetry, "fresh", retain: true);

        await link.StoredAsync(2);
        Assert.Equal([true, false], link.Stored.Select(message => message.Retained));
    }

    [Fact]
    public async Task New_filters_replace_the_old_and_overlapping_ones_deliver_once()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var peer = await MqttPeer.ConnectAsync(broker.Port);
        await using var link = await To(broker.Url).ReadyAsync();

        link.Link.Subscribe(TopicPattern.MergeOverlapping([new("plant/+/volts"), new("plant/#")]));
        await link.ReadyAsync();
        await peer.PublishAsync(Telemetry, "unwanted");
        await peer.PublishAsync("plant/pump/volts", "once");
        await peer.PublishAsync("plant/end", "end");

        await link.StoredAsync(2);
        Assert.Equal(["once", "end"], link.Payloads);
    }

    [Fact]
    public async Task An_oversized_message_is_cut_short_and_holds_nothing_up()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var peer = await MqttPeer.ConnectAsync(broker.Port);
        await using var link = await To(broker.Url).ReadyAsync();
        var large = string.Join(',', Numbers(30_000));

        await peer.PublishAsync(Telemetry, new string('x', 3 * InboundMessage.MaxPayloadBytes));
        await peer.PublishAsync(Telemetry, large);
        await peer.PublishAsync(Telemetry, "");

        await link.StoredAsync(3);
        Assert.InRange(
            link.Stored.First().Payload.Length,
            InboundMessage.MaxPayloadBytes + 1,
            1.1 * InboundMessage.MaxPayloadBytes
        );
        Assert.Equal([large, ""], link.Payloads[1..]);
    }

    [Fact]
    public async Task A_status_is_retained_and_an_expired_command_is_not_delivered()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var link = await To(broker.Url).ReadyAsync();
        await link.PublishAsync("out/a-command", "expired", retain: true, TimeSpan.FromSeconds(1));
        await link.PublishAsync("out/status", "kept", retain: true);
        await Task.Delay(TimeSpan.FromSeconds(2.1));

        using var late = await MqttPeer.ConnectAsync(broker.Port, "out/#");
        await link.PublishAsync("out/end", "end");

        await Eventually.TrueAsync(() => late.Heard.Count >= 2);
        Assert.Equal([("out/status", "kept", true), ("out/end", "end", false)], late.Heard);
    }

    private sealed class BrokenReceiver : IMessageReceiver
    {
        public ValueTask ReceiveAsync(InboundMessage message, IAcknowledger receipt, CancellationToken stop) =>
            throw new NotSupportedException();
    }
}
