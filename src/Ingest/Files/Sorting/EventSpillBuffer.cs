using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Files.Sorting;

/// <summary>Holds events while the sorter orders references to them, since events vary in size.</summary>
internal sealed class EventSpillBuffer : IDisposable
{
    /// <summary>Further events go to a temporary file, so that memory stays bounded.</summary>
    private const int MaxEventsInMemory = 4096;

    private readonly List<BlockEvent> _held = [];
    private FileStream? _file;
    private byte[] _buffer = [];

    /// <returns>The event's offset and length in the file. For an event in memory, its index and 0.</returns>
    public (long Place, int Length) Put(BlockEvent blockEvent)
    {
        if (_held.Count < MaxEventsInMemory)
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

        if (_buffer.Length < length)
        {
            _buffer = new byte[length];
        }

        _file!.Flush();
        RandomAccess.Read(_file.SafeFileHandle, _buffer.AsSpan(0, length), place);
        return JsonSerializer.Deserialize<BlockEvent>(_buffer.AsSpan(0, length), Json.Compact)!;
    }

    public void Dispose() => _file?.Dispose();
}
