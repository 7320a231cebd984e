using System.Runtime.InteropServices;

namespace Sparewatch.Ingest.Files.Sorting;

internal enum SortEntryKind
{
    /// <summary>Starts a row: the name is its asset and the payload its time. The entries up to the next row share both.</summary>
    Row,
    Number,
    Word,
    Event,
}

/// <summary>Twelve bytes of input waiting to be sorted, in memory or on disk.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly struct SortEntry(SortEntryKind kind, int name, long payload)
{
    public const int Bytes = 12;

    private readonly int _code = (name << 2) | (int)kind;

    public long Payload { get; } = payload;

    public SortEntryKind Kind => (SortEntryKind)(_code & 3);

    public int Name => _code >> 2;
}
