using System.Runtime.InteropServices;

namespace Sparewatch.Ingest.Files.Sorting;

/// <summary>What a <see cref="SortEntry"/> holds.</summary>
internal enum SortEntryKind
{
    /// <summary>Starts a row. The name is its asset and the payload its time, which hold up to the next row.</summary>
    Row,

    /// <summary>The name is a channel, and the payload holds the bits of its value.</summary>
    Number,

    /// <summary>The name is a channel, and the payload is the number of its status word.</summary>
    Word,

    /// <summary>The name and the payload are the length and place in the <see cref="EventSpillBuffer"/>.</summary>
    Event,
}

/// <summary>Twelve bytes of input waiting to be sorted, in memory or on disk.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly struct SortEntry(SortEntryKind kind, int name, long payload)
{
    public const int Bytes = 12;

    private const int KindBits = 2;
    private const int KindMask = (1 << KindBits) - 1;

    private readonly int _code = (name << KindBits) | (int)kind;

    public long Payload { get; } = payload;

    public SortEntryKind Kind => (SortEntryKind)(_code & KindMask);

    public int Name => _code >> KindBits;
}
