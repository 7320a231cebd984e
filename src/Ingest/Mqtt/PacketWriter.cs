using System.Buffers;
using MQTTnet.Formatter;
using MQTTnet.Packets;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Sends packets in order, without making the caller wait.</summary>
/// <remarks>
/// It uses two buffers. Packets gather in one while the other is being written, and then the two swap. Whatever
/// gathers during one write therefore goes out together in the next.
/// </remarks>
internal sealed class PacketWriter(Stream stream, MqttPacketFormatterAdapter formatter)
{
    /// <summary>More waiting bytes than this are a backlog, and a buffer that grew larger is not reused.</summary>
    private const int MaxBufferBytes = 256 << 10;

    private readonly Lock _lock = new();
    private ArrayBufferWriter<byte> _gathering = new();
    private ArrayBufferWriter<byte> _sending = new();

    /// <summary>Null while nothing is being written.</summary>
    private TaskCompletionSource? _drained;
    private bool _isBroken;

    /// <summary>Whether the peer is so far behind that callers should wait for <see cref="Flushed"/>.</summary>
    public bool IsBacklogged => _gathering.WrittenCount > MaxBufferBytes;

    /// <summary>Completes when all is written, or when the connection breaks, which its reader will report.</summary>
    public Task Flushed => Volatile.Read(ref _drained)?.Task ?? Task.CompletedTask;

    public void Post(MqttPacket packet)
    {
        lock (_lock)
        {
            if (_isBroken)
            {
                return;
            }

            var encoded = formatter.Encode(packet);
            _gathering.Write(encoded.Packet);
            foreach (var segment in encoded.Payload)
            {
                _gathering.Write(segment.Span);
            }

            formatter.Cleanup();
            if (_drained is null)
            {
                _drained = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                _ = Task.Run(DrainAsync);
            }
        }
    }

    private async Task DrainAsync()
    {
        while (SwapBuffers())
        {
            try
            {
                await stream.WriteAsync(_sending.WrittenMemory);
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException or InvalidOperationException)
            {
                lock (_lock)
                {
                    _isBroken = true;
                    _gathering.ResetWrittenCount();
                }
            }
        }
    }

    /// <returns>False when there is nothing more to send.</returns>
    private bool SwapBuffers()
    {
        lock (_lock)
        {
            _sending.ResetWrittenCount();
            if (_sending.Capacity > MaxBufferBytes)
            {
                _sending = new();
            }

            (_gathering, _sending) = (_sending, _gathering);
            if (_sending.WrittenCount == 0)
            {
                _drained!.SetResult();
                _drained = null;
            }

            return _drained is not null;
        }
    }
}
