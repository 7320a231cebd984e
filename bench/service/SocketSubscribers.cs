using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Ingest.Mqtt;

namespace Sparewatch.Bench;

/// <summary>Two subscribers that differ only in the code that reads and writes their socket.</summary>
internal static class SocketSubscribers
{
    public static async Task RunLowLevelAsync(int port)
    {
        using var client = new MqttClientFactory().CreateLowLevelMqttClient();
        await client.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", port).Build());
        await client.SendAsync(new MqttConnectPacket { ClientId = "bench", ReceiveMaximum = ushort.MaxValue });
        await client.ReceiveAsync();
        await CountAsync(() => new(client.ReceiveAsync()), packet => client.SendAsync(packet));
    }

    public static async Task RunOwnAsync(int port)
    {
        var settings = new BrokerSettings(new Uri($"mqtt://127.0.0.1:{port}"));
        using var connection = await new BrokerConnector(settings, "bench", persistent: false).OpenAsync(default);
        await CountAsync(
            () => connection.ReadAsync(default),
            packet =>
            {
                connection.Packets.Writer.Post(packet);
                return Task.CompletedTask;
            }
        );
    }

    private static async Task CountAsync(Func<ValueTask<MqttPacket>> receive, Func<MqttPacket, Task> send)
    {
        var filter = new MqttTopicFilter
        {
            Topic = MessageRate.Topic,
            QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce,
        };
        await send(new MqttSubscribePacket { PacketIdentifier = 1, TopicFilters = [filter] });
        await receive();
        Console.WriteLine("subscribed");
        var count = 0;
        while (true)
        {
            if (await receive() is not MqttPublishPacket message)
            {
                continue;
            }

            await send(new MqttPubAckPacket { PacketIdentifier = message.PacketIdentifier });
            if (++count % MessageRate.Burst == 0)
            {
                Console.WriteLine($"received {count};");
            }
        }
    }
}
