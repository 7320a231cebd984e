using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Sparewatch.Bench;

/// <summary>Sends ready-made MQTT 3.1.1 packets at QoS 1, so that making the load takes little of the machine that is being measured.</summary>
internal sealed class Publisher : IDisposable
{
    private const int AcknowledgementBytes = 4;

    private readonly TcpClient _client = new() { NoDelay = true };
    private readonly NetworkStream _stream;

    public Publisher(int port)
    {
        _client.Connect(IPAddress.Loopback, port);
        _stream = _client.GetStream();
        _stream.Write([0x10, 12, 0, 4, .. "MQTT"u8, 4, 2, 0, 0, 0, 0]);
        _stream.ReadExactly(new byte[AcknowledgementBytes]);
    }

    public static byte[] Packet(string topic, string payload, int number)
    {
        var id = 1 + (number % ushort.MaxValue);
        byte[] body =
        [
            0,
            (byte)topic.Length,
            .. Encoding.ASCII.GetBytes(topic),
            (byte)(id >> 8),
            (byte)id,
            .. Encoding.UTF8.GetBytes(payload),
        ];

        if (body.Length < 128)
        {
            return [0x32, (byte)body.Length, .. body];
        }

        return [0x32, (byte)(body.Length | 0x80), checked((byte)(body.Length >> 7)), .. body];
    }

    /// <summary>Returns when the broker has acknowledged them all.</summary>
    public async Task SendAsync(IEnumerable<byte[]> packets)
    {
        foreach (var burst in packets.Chunk(500))
        {
            using var bytes = new MemoryStream();
            Array.ForEach(burst, packet => bytes.Write(packet));
            await _stream.WriteAsync(bytes.GetBuffer().AsMemory(0, (int)bytes.Length));
            await _stream.ReadExactlyAsync(new byte[burst.Length * AcknowledgementBytes]);
        }
    }

    public void Dispose() => _client.Dispose();
}
