using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <param name="Expected">NaN where the sample moved no estimate. Only charts read it, so single precision does.</param>
internal readonly record struct Point(long Ticks, double Value, float Expected);

/// <summary>A run of one series' samples in time order, as the history stores it.</summary>
internal static class Chunk
{
    public static byte[] Pack(ReadOnlySpan<Point> points, ByteWriter bytes)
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

        return ChecksumCodec.Close(bytes.Written, ChecksumCodec.Plain);
    }

    public static List<Point> Unpack(ReadOnlySpan<byte> chunk)
    {
        var points = new List<Point>(chunk.Length / 6);
        var ticks = 0L;
        var last = default(LastDecimal);
        for (var bytes = new ByteReader(ChecksumCodec.Open(chunk)); !bytes.AtEnd; )
        {
            points.Add(new Point(ticks += bytes.ReadStep(), bytes.ReadValue(ref last), bytes.ReadSingle()));
        }

        return points;
    }

    /// <summary>The place of the first point at or after a time.</summary>
    public static int FirstFrom(ReadOnlySpan<Point> points, long ticks)
    {
        var low = 0;
        var high = points.Length;
        while (low < high)
        {
            var middle = (low + high) / 2;
            (low, high) = points[middle].Ticks < ticks ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
