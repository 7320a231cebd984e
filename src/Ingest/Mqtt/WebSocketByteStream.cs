using System.Net.WebSockets;

namespace Sparewatch.Ingest.Mqtt;

/// <summary>Presents a WebSocket as a stream of bytes that behaves as a TCP stream does.</summary>
/// <remarks>
/// It differs from .NET's WebSocketStream in three ways. A cancelled read leaves the socket open, so that the last
/// acknowledgements can still be sent. A read returns all the frames that have arrived. Disposing never waits.
/// </remarks>
internal sealed class WebSocketByteStream(WebSocket socket) : Stream
{
    private const int BufferBytes = 32 << 10;

    private readonly byte[] _buffer = new byte[BufferBytes];
    private Memory<byte> _unread;

    /// <summary>The receive that is under way. It outlasts the read that began it.</summary>
    private Task<ValueWebSocketReceiveResult>? _receiving;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var count = 0;
        while (count < buffer.Length)
        {
            if (_unread.IsEmpty)
            {
                _receiving ??= ReceiveAsync();
                if (count > 0 && !_receiving.IsCompletedSuccessfully)
                {
                    break;
                }

                var frame = await _receiving.WaitAsync(cancellationToken);
                if (frame.MessageType == WebSocketMessageType.Close)
                {
                    break;
                }

                _receiving = null;
                _unread = _buffer.AsMemory(0, frame.Count);
            }

            var taken = Math.Min(_unread.Length, buffer.Length - count);
            _unread[..taken].CopyTo(buffer[count..]);
            _unread = _unread[taken..];
            count += taken;
        }

        return count;
    }

    public override async ValueTask WriteAsync(
        ReadOnlyMemory<byte> buffer,
        CancellationToken cancellationToken = default
    )
    {
        try
        {
            await socket.SendAsync(buffer, WebSocketMessageType.Binary, endOfMessage: true, cancellationToken);
        }
        catch (Exception error) when (error is WebSocketException or OperationCanceledException)
        {
            throw new IOException(error.Message, error);
        }
    }

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        socket.Dispose();
        base.Dispose(disposing);
    }

    private async Task<ValueWebSocketReceiveResult> ReceiveAsync()
    {
        try
        {
            return await socket.ReceiveAsync(_buffer.AsMemory(), CancellationToken.None);
        }
        catch (WebSocketException error) when (error.WebSocketErrorCode == WebSocketError.ConnectionClosedPrematurely)
        {
            // Brokers often hang up without WebSocket's closing handshake.
            return new ValueWebSocketReceiveResult(0, WebSocketMessageType.Close, endOfMessage: true);
        }
        catch (Exception error) when (error is WebSocketException or OperationCanceledException)
        {
            throw new IOException(error.Message, error);
        }
    }
}
