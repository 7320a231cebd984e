using System.Buffers;
using MQTTnet.Formatter;
using MQTTnet.Packets;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Sends packets in order without making the caller wait. What gathers during one write goes out together in the next.</summary>
internal sealed class PacketWriter(Stream stream, MqttPacketFormatterAdapter formatter)
{
    private const int MaxIdleBuffer = 256 << 10;

    private readonly Lock _gate = new();
    private ArrayBufferWriter<byte> _gathering = new(),
        _sending = new();
    private TaskCompletionSource? _busy;
    private bool _broken;

    /// <summary>Whether the peer is so far behind that no more should be posted before <see cref="Flushed"/>.</summary>
    public bool IsBacklogged => _gathering.WrittenCount > MaxIdleBuffer;

    /// <summary>Completes when everything posted has been written, or the connection has broken, which its reader will report.</summary>
    public Task Flushed => Volatile.Read(ref _busy)?.Task ?? Task.CompletedTask;

    public void Post(MqttPacket packet)
    {
        lock (_gate)
        {
            if (_broken)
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
            if (_busy is null)
            {
                _busy = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                _ = Task.Run(DrainAsync);
            }
        }
    }

    private async Task DrainAsync()
    {
        while (TakeGathered())
        {
            try
            {
                await stream.WriteAsync(_sending.WrittenMemory);
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException or InvalidOperationException)
            {
                lock (_gate)
                {
                    _broken = true;
                    _gathering.ResetWrittenCount();
                }
            }
        }
    }

    private bool TakeGathered()
    {
        lock (_gate)
        {
            _sending.ResetWrittenCount();
            (_gathering, _sending) = (_sending.Capacity > MaxIdleBuffer ? new() : _sending, _gathering);
            if (_sending.WrittenCount == 0)
            {
                _busy!.SetResult();
                _busy = null;
            }

            return _busy is not null;
        }
    }
}
