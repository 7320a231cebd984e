using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Files.Sorting;

/// <summary>Keeps events, whose size varies, while their tickets are sorted. The first few stay in memory and the rest go to disk.</summary>
internal sealed class EventSpillBuffer : IDisposable
{
    private const int HeldInMemory = 4096;

    private readonly List<BlockEvent> _held = [];
    private FileStream? _file;
    private byte[] _buffer = [];

    /// <summary>The ticket is the event's place and its length in bytes; the length is 0 in memory.</summary>
    public (long Place, int Length) Put(BlockEvent blockEvent)
    {
        if (_held.Count < HeldInMemory)
        {
            _held.Add(blockEvent);
            return (_held.Count - 1, 0);
        }

        _file ??= TemporaryFile.Create();
        var bytes = JsonSerializer.SerializeToUtf8Bytes(blockEvent, Json.Compact);
        _file.Write(bytes);
        return (_file.Position - bytes.Length, bytes.Length);
    }

    public BlockEvent Get(long place, int length)
    {
        if (length == 0)
        {
            return _held[(int)place];
        }

        _buffer = _buffer.Length < length ? new byte[length] : _buffer;
        _file!.Flush();
        RandomAccess.Read(_file.SafeFileHandle, _buffer.AsSpan(0, length), place);
        return JsonSerializer.Deserialize<BlockEvent>(_buffer.AsSpan(0, length), Json.Compact)!;
    }

    public void Dispose() => _file?.Dispose();
}
