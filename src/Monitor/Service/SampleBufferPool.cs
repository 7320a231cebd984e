using System.Collections.Concurrent;

namespace Sparewatch.Monitor.Service;

/// <summary>Finds room for each message's samples. It never holds more buffers than were once in use together.</summary>
internal sealed class SampleBufferPool
{
    /// <summary>Many usual messages fit this, so little is wasted at a buffer's end.</summary>
    public const int SamplesInBuffer = 2048;

    private readonly ConcurrentQueue<SampleBuffer> _free = [];
    private SampleBuffer? _current;

    /// <summary>Returns a buffer with room for this many samples. Release it when nobody can read them any more.</summary>
    public SampleBuffer Rent(int samples)
    {
        var buffer = samples > SamplesInBuffer ? new SampleBuffer(samples, free: null) : CurrentWithRoomFor(samples);
        buffer.Retain();
        return buffer;
    }

    private SampleBuffer CurrentWithRoomFor(int samples)
    {
        if (_current is null || _current.Room < samples)
        {
            _current?.Release();
            _current = _free.TryDequeue(out var reused) ? reused : new SampleBuffer(SamplesInBuffer, _free);
            _current.Retain();
        }

        return _current;
    }
}
