using MQTTnet.Adapter;
using MQTTnet.Formatter;
using MQTTnet.Packets;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Cuts a stream into packets for MQTTnet to decode.</summary>
/// <remarks>
/// MQTTnet's own reader makes three system calls for each packet, and allocates whatever size a header claims, up to
/// 256 MB. This one reads many packets at once into a fixed buffer.
/// </remarks>
internal sealed class PacketReader(Stream stream, MqttPacketFormatterAdapter formatter)
{
    /// <summary>Leaves room for a topic and properties beside the payload.</summary>
    private const int MaxPacketBytes = InboundMessage.MaxPayloadBytes + (128 << 10);
    private const int BufferBytes = 32 << 10;
    private const long NotWaiting = long.MaxValue;

    // A fixed header is one byte of flags, and then the body's length in one to four bytes.
    private const int MinHeaderBytes = 2;
    private const int MaxHeaderBytes = 5;

    private readonly byte[] _buffer = new byte[BufferBytes];

    // The bytes that have been read but not yet decoded lie between these places in the buffer.
    private int _start;
    private int _end;
    private long _waitingSince = NotWaiting;

    /// <summary>How long the present read has waited for the peer. It is zero while nobody is reading.</summary>
    public TimeSpan Silence =>
        TimeSpan.FromMilliseconds(Math.Max(0, Environment.TickCount64 - Volatile.Read(ref _waitingSince)));

    /// <summary>Whether all that the peer had sent by the last read has been taken.</summary>
    public bool HasCaughtUp => _start == _end && _end < BufferBytes;

    private int UnreadBytes => _end - _start;

    /// <exception cref="IOException">The connection ended, or the peer does not speak MQTT.</exception>
    public async ValueTask<MqttPacket> ReadAsync(CancellationToken stop)
    {
        int headerSize;
        int bodySize;
        while (!TryReadHeader(out headerSize, out bodySize) || CanBufferMoreOf(headerSize + bodySize))
        {
            await FillAsync(stop);
        }

        var flags = _buffer[_start];
        _start += headerSize;
        if (bodySize <= UnreadBytes)
        {
            _start += bodySize;
            return Decode(flags, new ArraySegment<byte>(_buffer, _start - bodySize, bodySize));
        }

        if (formatter.ProtocolVersion == MqttProtocolVersion.Unknown)
        {
            throw new IOException("the first packet is too large to be an MQTT CONNECT");
        }

        return Decode(flags, await ReadLargeBodyAsync(bodySize, stop));
    }

    /// <summary>Whether a packet is still incomplete, and small enough to be completed in the buffer.</summary>
    private bool CanBufferMoreOf(int packetSize) => packetSize > UnreadBytes && packetSize <= BufferBytes;

    /// <summary>
    /// Reads the fixed header. Each byte of the length holds seven bits, and its top bit says more follow.
    /// </summary>
    private bool TryReadHeader(out int headerSize, out int bodySize)
    {
        bodySize = 0;
        for (headerSize = MinHeaderBytes; headerSize <= UnreadBytes; headerSize++)
        {
            var digit = _buffer[_start + headerSize - 1];
            bodySize |= (digit & 0x7F) << (7 * (headerSize - MinHeaderBytes));
            if (digit < 0x80)
            {
                return true;
            }

            if (headerSize == MaxHeaderBytes)
            {
                throw new IOException("the peer does not speak MQTT");
            }
        }

        return false;
    }

    /// <summary>
    /// Reads a body that is larger than the buffer, and keeps only the start of an oversized one. Closing the
    /// connection instead would make the peer send it again for ever.
    /// </summary>
    private async Task<byte[]> ReadLargeBodyAsync(int size, CancellationToken stop)
    {
        var body = new byte[Math.Min(size, MaxPacketBytes)];
        var done = 0;
        while (done < size)
        {
            if (_start == _end)
            {
                await FillAsync(stop);
            }

            var count = Math.Min(UnreadBytes, size - done);
            if (done < body.Length)
            {
                Array.Copy(_buffer, _start, body, done, Math.Min(count, body.Length - done));
            }

            _start += count;
            done += count;
        }

        return body;
    }

    private async ValueTask FillAsync(CancellationToken stop)
    {
        Array.Copy(_buffer, _start, _buffer, 0, UnreadBytes);
        _end -= _start;
        _start = 0;
        Volatile.Write(ref _waitingSince, Environment.TickCount64);
        var count = await stream.ReadAsync(_buffer.AsMemory(_end), stop);
        Volatile.Write(ref _waitingSince, NotWaiting);
        if (count <= 0)
        {
            throw new EndOfStreamException("the other side closed the connection");
        }

        _end += count;
    }

    private MqttPacket Decode(byte flags, ArraySegment<byte> body)
    {
        try
        {
            var packet = new ReceivedMqttPacket(flags, body, body.Count + MinHeaderBytes);
            if (formatter.ProtocolVersion == MqttProtocolVersion.Unknown)
            {
                formatter.DetectProtocolVersion(packet);
            }

            return formatter.Decode(packet) ?? throw new InvalidDataException("The packet is empty.");
        }
        catch (Exception error)
        {
            throw new IOException($"the peer does not speak MQTT ({error.Message})");
        }
    }
}
