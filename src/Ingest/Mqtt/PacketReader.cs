using MQTTnet.Adapter;
using MQTTnet.Formatter;
using MQTTnet.Packets;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Cuts a stream into packets for MQTTnet to decode.</summary>
/// <remarks>MQTTnet's own reader makes three system calls a packet, and allocates whatever size a header claims, up to 256 MB.</remarks>
internal sealed class PacketReader(Stream stream, MqttPacketFormatterAdapter formatter)
{
    /// <summary>Leaves room for a topic and properties beside the payload.</summary>
    private const int MaxPacket = InboundMessage.MaxPayload + (128 << 10);
    private const int BufferSize = 32 << 10;
    private const long NotWaiting = long.MaxValue;

    private readonly byte[] _buffer = new byte[BufferSize];
    private int _start,
        _end;
    private long _waitingSince = NotWaiting;

    /// <summary>How long the peer has left the present read unanswered. Time in which nobody was reading does not count.</summary>
    public TimeSpan Silence =>
        TimeSpan.FromMilliseconds(Math.Max(0, Environment.TickCount64 - Volatile.Read(ref _waitingSince)));

    /// <summary>Whether all that the peer had sent by the last read has been taken.</summary>
    public bool HasCaughtUp => _start == _end && _end < BufferSize;

    /// <exception cref="IOException">The connection ended, or the peer does not speak MQTT.</exception>
    public async ValueTask<MqttPacket> ReadAsync(CancellationToken stop)
    {
        int headerSize,
            bodySize;
        while (
            !TryReadHeader(out headerSize, out bodySize)
            || (headerSize + bodySize <= BufferSize && headerSize + bodySize > _end - _start)
        )
        {
            await FillAsync(stop);
        }

        var flags = _buffer[_start];
        _start += headerSize;
        if (bodySize <= _end - _start)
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

    private bool TryReadHeader(out int headerSize, out int bodySize)
    {
        bodySize = 0;
        for (headerSize = 2; headerSize <= _end - _start; headerSize++)
        {
            var digit = _buffer[_start + headerSize - 1];
            bodySize |= (digit & 0x7F) << (7 * (headerSize - 2));
            if (digit < 0x80)
            {
                return true;
            }

            if (headerSize == 5)
            {
                throw new IOException("the peer does not speak MQTT");
            }
        }

        return false;
    }

    /// <summary>Keeps only the start of an oversized body. Closing the connection instead would have it sent again for ever.</summary>
    private async Task<byte[]> ReadLargeBodyAsync(int size, CancellationToken stop)
    {
        var body = new byte[Math.Min(size, MaxPacket)];
        for (var done = 0; done < size; )
        {
            if (_start == _end)
            {
                await FillAsync(stop);
            }

            var count = Math.Min(_end - _start, size - done);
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
        Array.Copy(_buffer, _start, _buffer, 0, _end - _start);
        (_start, _end) = (0, _end - _start);
        Volatile.Write(ref _waitingSince, Environment.TickCount64);
        var count = await stream.ReadAsync(_buffer.AsMemory(_end), stop);
        Volatile.Write(ref _waitingSince, NotWaiting);
        _end += count > 0 ? count : throw new EndOfStreamException("the other side closed the connection");
    }

    private MqttPacket Decode(byte flags, ArraySegment<byte> body)
    {
        try
        {
            var packet = new ReceivedMqttPacket(flags, body, body.Count + 2);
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
