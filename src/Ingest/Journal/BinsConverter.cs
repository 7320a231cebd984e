using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Ingest.Journal;

/// <summary>Stores a trend's bins as plain bytes beside the JSON, which holds only their offset.</summary>
/// <remarks>
/// Bins are three quarters of a snapshot and hardly compress, so base64 and Brotli would cost most of the time of a
/// checkpoint and a restart. A list is its count and the width of a bin, a byte each, and then the bins. The serializer
/// passes no context to a converter, so each thread names its bytes first.
/// </remarks>
internal sealed class BinsConverter : JsonConverter<List<SeriesBin>>
{
    private const int HeaderBytes = 2;
    private const int FullWidth = 32;

    /// <summary>A bin without its last two fields, the phase, which is zero unless the parameter has a period.</summary>
    private const int WidthWithoutPhase = 24;

    [ThreadStatic]
    private static ArrayBufferWriter<byte>? _output;

    [ThreadStatic]
    private static ReadOnlyMemory<byte> _input;

    public static Scope WriteTo(ArrayBufferWriter<byte> bytes)
    {
        _output = bytes;
        return default;
    }

    public static Scope ReadFrom(ReadOnlyMemory<byte> bytes)
    {
        _input = bytes;
        return default;
    }

    public override List<SeriesBin> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var offset = reader.GetInt32();
        var input = _input.Span;
        var rest = (uint)offset < input.Length ? input[offset..] : [];
        if (
            rest is not [var count, var width and (FullWidth or WidthWithoutPhase), .. var bytes]
            || bytes.Length < count * width
        )
        {
            throw new InvalidDataException("a trend's bins are out of range");
        }

        var bins = new List<SeriesBin>(BinnedSeries.CapacityFor(count));
        CollectionsMarshal.SetCount(bins, count);
        var fields = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(bins));
        for (var index = 0; index < count; index++)
        {
            bytes.Slice(index * width, width).CopyTo(fields[(index * FullWidth)..]);
        }

        return bins;
    }

    public override void Write(Utf8JsonWriter writer, List<SeriesBin> value, JsonSerializerOptions options)
    {
        var output = _output!;
        writer.WriteNumberValue(output.WrittenCount);
        var hasPhase = value.Exists(bin => bin.Cos != 0 || bin.Sin != 0);
        var width = hasPhase ? FullWidth : WidthWithoutPhase;
        var length = HeaderBytes + (value.Count * width);
        var bytes = output.GetSpan(length);
        bytes[0] = checked((byte)value.Count);
        bytes[1] = (byte)width;
        var fields = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(value));
        for (var index = 0; index < value.Count; index++)
        {
            fields.Slice(index * FullWidth, width).CopyTo(bytes[(HeaderBytes + (index * width))..]);
        }

        output.Advance(length);
    }

    /// <summary>Makes the thread forget its bytes.</summary>
    public readonly struct Scope : IDisposable
    {
        public void Dispose()
        {
            _output = null;
            _input = default;
        }
    }
}
