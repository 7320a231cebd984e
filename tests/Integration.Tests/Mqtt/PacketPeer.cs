using System.Buffers;
using System.Net;
using System.Net.Sockets;
using System.Text;
using MQTTnet.Formatter;
using MQTTnet.Packets;
using MQTTnet.Protocol;
using Sparewatch.Ingest.Mqtt;

namespace Sparewatch.Integration.Tests.Mqtt;

/// <summary>An MQTT 5 client whose every packet a test chooses, down to its acknowledgements.</summary>
internal sealed class PacketPeer(PacketConnection packets) : IDisposable
{
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(60);

    public static async Task<PacketPeer> ConnectAsync(int port, MqttConnectPacket connect = null)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        await socket.ConnectAsync(IPAddress.Loopback, port);
        var peer = new PacketPeer(new(new NetworkStream(socket, ownsSocket: true), MqttProtocolVersion.V500));
        connect ??= new MqttConnectPacket();
        connect.ClientId ??= Guid.NewGuid().ToString("N");
        connect.CleanSession = true;
        peer.Send(connect);
        await peer.ReadAsync<MqttConnAckPacket>();
        return peer;
    }

    public static string TextOf(MqttPublishPacket message) => Encoding.UTF8.GetString(message.Payload.ToArray());

    public void Send(MqttPacket packet) => packets.Writer.Post(packet);

    public void Publish(string topic, string payload) =>
        Send(new MqttPublishPacket { Topic = topic, PayloadSegment = Encoding.UTF8.GetBytes(payload) });

    public void Acknowledge(MqttPublishPacket message) =>
        Send(new MqttPubAckPacket { PacketIdentifier = message.PacketIdentifier });

    public async Task SubscribeAsync(string filter)
    {
        var atLeastOnce = MqttQualityOfServiceLevel.AtLeastOnce;
        Send(
            new MqttSubscribePacket
            {
                PacketIdentifier = 1,
                TopicFilters = [new() { Topic = filter, QualityOfServiceLevel = atLeastOnce }],
            }
        );
        await ReadAsync<MqttSubAckPacket>();
    }

    /// <summary>Reads the next packet, which must be of this kind.</summary>
    public async Task<T> ReadAsync<T>()
    {
        using var timeout = new CancellationTokenSource(MaxWait);
        return Assert.IsType<T>(await packets.Reader.ReadAsync(timeout.Token));
    }

    public void Dispose() => packets.Dispose();
}
