using System.Runtime.InteropServices;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>A sample as the history stores it.</summary>
/// <param name="Expected">NaN if the sample moved no expected value. Only charts read it, so a float is enough.</param>
/// <remarks>Each channel holds dozens in memory, so they are laid out with no padding.</remarks>
[StructLayout(LayoutKind.Sequential, Pack = sizeof(float))]
internal readonly record struct HistoryPoint(long Ticks, double Value, float Expected);

/// <summary>Packs and unpacks a chunk, which is a run of one series' samples in time order.</summary>
internal static class Chunk
{
    /// <summary>A point takes at least a byte of time, a byte of value and a float.</summary>
    private const int MinPointBytes = 6;

    public static byte[] Pack(ReadOnlySpan<HistoryPoint> points, ByteWriter bytes)
    {
        var ticks = 0L;
        var last = default(LastDecimal);
        bytes.Clear();
        foreach (var point in points)
        {
            bytes.WriteStep(point.Ticks - ticks);
            bytes.WriteValue(point.Value, ref last);
            bytes.WriteSingle(point.Expected);
            ticks = point.Ticks;
        }

        return ChecksumCodec.Encode(bytes.Written, ChecksumCodec.Uncompressed);
    }

    public static List<HistoryPoint> Unpack(ReadOnlySpan<byte> chunk)
    {
        var points = new List<HistoryPoint>(chunk.Length / MinPointBytes);
        var ticks = 0L;
        var last = default(LastDecimal);
        var bytes = new ByteReader(ChecksumCodec.Decode(chunk));
        while (!bytes.AtEnd)
        {
            ticks += bytes.ReadStep();
            var value = bytes.ReadValue(ref last);
            var expected = bytes.ReadSingle();
            points.Add(new HistoryPoint(ticks, value, expected));
        }

        return points;
    }

    /// <summary>Finds the index of the first point at or after a time, by binary search.</summary>
    public static int FirstFrom(ReadOnlySpan<HistoryPoint> points, long ticks)
    {
        var low = 0;
        var high = points.Length;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (points[middle].Ticks < ticks)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}
