using System.Runtime.InteropServices;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Lets an array of numbers be a dictionary's key.</summary>
internal sealed class IntArrayComparer : IEqualityComparer<int[]>
{
    public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(int[] numbers)
    {
        var hash = new HashCode();
        hash.AddBytes(MemoryMarshal.AsBytes(numbers.AsSpan()));
        return hash.ToHashCode();
    }
}
