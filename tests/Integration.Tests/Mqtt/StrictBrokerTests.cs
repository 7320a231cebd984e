using System.Text;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Integration.Tests.Service;
using static Sparewatch.Integration.Tests.Mqtt.RunningLink;

namespace Sparewatch.Integration.Tests.Mqtt;

/// <summary>Brokers that allow less than MQTT does. A proxy makes mosquitto hang up as cloud brokers do.</summary>
public sealed class StrictBrokerTests
{
    [Fact]
    public async Task A_refused_topic_costs_few_connections_and_is_tried_again_later()
    {
        await using var broker = await Mosquitto.StartAsync();
        var hangUps = 0;
        using var proxy = new FaultProxy(broker.Port);
        proxy.HangsUpOn = bytes => Holds(bytes, "forbidden") && Interlocked.Increment(ref hangUps) > 0;
        await using (var link = await To(UrlOf(proxy)).ReadyAsync())
        {
            var refused = Numbers(100).Select(number => link.PublishAsync("forbidden", number)).ToList();
            await link.PublishAsync("allowed", "last");

            await Assert.AllAsync(refused, task => Assert.ThrowsAsync<PublishRefusedException>(() => task));
            Assert.InRange(hangUps, HangUpException.CountForRefusal, 3 * HangUpException.CountForRefusal);
        }

        var impatient = new BrokerSettings(new(UrlOf(proxy))) { RetryAfterHangUp = TimeSpan.Zero };
        await using var next = await To(impatient).ReadyAsync();
        await Assert.ThrowsAsync<PublishRefusedException>(() => next.PublishAsync("forbidden", "refused"));
        proxy.HangsUpOn = _ => false;
        await next.PublishAsync("forbidden", "allowed by now");
    }

    [Fact]
    public async Task A_message_is_not_blamed_when_both_connections_were_lost()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var proxy = new FaultProxy(broker.Port);
        await using var link = await To(UrlOf(proxy)).ReadyAsync();
        proxy.HangsUpOn = bytes => Holds(bytes, "unlucky");

        // The input is lost as well, which no refusal of a message would cause.
        using var thief = await MqttPeer.ConnectAsync(broker.Port, configure: options =>
            options.WithClientId("sparewatch")
        );
        await Eventually.TrueAsync(() => link.Status is { Ready: true, Connects: 2 });

        await Assert.ThrowsAsync<IOException>(() => link.PublishAsync("unlucky", "alarm"));
    }

    [Theory]
    [InlineData("5", "the broker takes at most 1,000 bytes")]
    [InlineData("3.1.1", "the broker hangs up on it")]
    public async Task A_message_over_the_packet_limit_is_refused_and_the_next_goes(string version, string cause)
    {
        await using var broker = await Mosquitto.StartAsync("max_packet_size 1000");
        await using var link = await To(broker.Url, "--broker-version", version).ReadyAsync();

        var large = link.PublishAsync("large", new string('x', 1000));
        await link.PublishAsync("small", new string('x', 970));

        Assert.Equal(cause, (await Assert.ThrowsAsync<PublishRefusedException>(() => large)).Cause);
    }

    [Fact]
    public async Task A_broker_without_qos_1_or_retained_messages_gets_what_it_takes()
    {
        await using var broker = await Mosquitto.StartAsync("max_qos 0\nretain_available false");
        using var display = await MqttPeer.ConnectAsync(broker.Port, "status");
        await using var link = To(broker.Url);
        await Eventually.TrueAsync(() => link.Link.IsConnected);

        await link.PublishAsync("status", "fine", retain: true);

        await Eventually.TrueAsync(() => !display.Heard.IsEmpty);
        Assert.Collection(
            link.Link.Warnings,
            warning => Assert.Contains("retains no messages", warning),
            warning => Assert.Contains("only QoS 0", warning)
        );
    }

    [Fact]
    public async Task A_command_to_a_sparkplug_node_goes_at_qos_0_and_dots_are_no_news_on_mosquitto()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var node = new MqttClientFactory().CreateMqttClient();
        var heard = new TaskCompletionSource<MqttQualityOfServiceLevel>();
        node.ApplicationMessageReceivedAsync += received =>
            Task.FromResult(heard.TrySetResult(received.ApplicationMessage.QualityOfServiceLevel));
        await node.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", broker.Port).Build());
        await node.SubscribeAsync("spBv1.0/plant/NCMD/pump", MqttQualityOfServiceLevel.AtLeastOnce);
        await using var link = await To(broker.Url).ReadyAsync();

        await link.Link.PublishAtMostOnceAsync("spBv1.0/plant/NCMD/pump", "rebirth"u8.ToArray());
        await link.PublishAsync("sparewatch/sat.2/alarms", "{}");

        Assert.Equal(MqttQualityOfServiceLevel.AtMostOnce, await heard.Task.WaitAsync(TimeSpan.FromMinutes(1)));
        Assert.Empty(link.Link.Warnings);
    }

    [Fact]
    public async Task Many_filters_fit_a_small_packet_limit_and_one_that_cannot_is_named()
    {
        await using var broker = await Mosquitto.StartAsync("max_packet_size 100");
        await using var link = await To(broker.Url, "--broker-version", "3.1.1").ReadyAsync();
        var filters = Numbers(20).Select(number => $"site-{number}/frames").ToList();
        var tooLong = "long/" + new string('x', 100);

        link.Link.Subscribe(filters);
        await link.ReadyAsync();
        Assert.Equal(1, link.Status.Connects);

        link.Link.Subscribe([tooLong, .. filters, "last"]);
        await link.NotReadyAsync("it hangs up on the subscription to 'long/xxx");
        using var asset = await MqttPeer.ConnectAsync(broker.Port);
        await Eventually.TrueAsync(async () =>
        {
            await asset.PublishAsync("last", "heard");
            return !link.Stored.IsEmpty;
        });
    }

    [Fact]
    public async Task A_broker_that_hangs_up_on_mqtt_5_and_on_sys_is_used_without_them()
    {
        await using var broker = await Mosquitto.StartAsync();
        using var proxy = new FaultProxy(broker.Port);
        proxy.HangsUpOn = bytes => Holds(bytes, $"MQTT{(char)MqttProtocolVersion.V500}") || Holds(bytes, "$SYS");
        await using var link = await To(UrlOf(proxy)).ReadyAsync();

        await link.PublishAsync(Telemetry, "heard");

        await link.StoredAsync(1);
    }

    [Fact]
    public async Task Hang_ups_with_no_other_cause_are_put_down_to_a_shared_id()
    {
        await using var broker = await Mosquitto.StartAsync();
        await using var link = To(broker.Url, "--broker-version", "3.1.1");
        await using var rival = To(broker.Url, "--broker-version", "3.1.1");

        await link.NotReadyAsync("is another client using the id 'sparewatch");
    }

    [Fact]
    public async Task The_filters_of_an_earlier_model_are_unsubscribed_after_a_restart()
    {
        static string ModelOf(string topic) =>
            $"{Stack.Model}\nsources: [{{topic: '{topic}/{{asset}}', format: json}}]\n";
        await using var stack = await Stack.StartAsync(influx: false, ModelOf("old"));
        using (var first = await stack.RunAsync())
        {
            await first.TerminateAsync();
        }

        stack.Files.Write("model.yaml", ModelOf("new"));
        using var service = await stack.RunAsync();
        await stack.SendAsync(["""{"volts":8}"""], "old/sat");
        await stack.SendAsync(["""{"volts":8}"""], "new/sat");

        await service.ReachAsync("accepted", 1);
        Assert.Equal(0, await service.InputAsync("unmatched"));
    }

    private static string UrlOf(FaultProxy proxy) => $"mqtt://127.0.0.1:{proxy.Port}";

    private static bool Holds(ArraySegment<byte> bytes, string text) => Encoding.Latin1.GetString(bytes).Contains(text);
}
