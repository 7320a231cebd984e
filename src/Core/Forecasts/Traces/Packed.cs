using System.Buffers;
using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sparewatch.Core.Forecasts.Traces;

/// <summary>Stores a struct in a snapshot as base64. A change to its fields needs a new <see cref="UnitHistory.Version"/>.</summary>
internal sealed class Packed<T> : JsonConverter<T>
    where T : unmanaged
{
    // Another version's layout reads as empty, so that the history gets as far as the check of its version.
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        MemoryMarshal.TryRead(reader.GetBytesFromBase64(), out T value) ? value : default;

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        writer.WriteBase64StringValue(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));
}

/// <summary>As <see cref="Packed{T}"/>, for a list.</summary>
internal sealed class PackedList<T> : JsonConverter<List<T>>
    where T : unmanaged
{
    private const int MaxOnStack = 4096;

    // A fleet's lists are most of a snapshot, so they are decoded with no array in between.
    public override List<T> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        Span<byte> bytes = stackalloc byte[MaxOnStack];
        var whole =
            reader is { TokenType: JsonTokenType.String, HasValueSequence: false }
            && Base64.DecodeFromUtf8(reader.ValueSpan, bytes, out _, out var count) == OperationStatus.Done
                ? bytes[..count]
                : reader.GetBytesFromBase64();
        return [.. MemoryMarshal.Cast<byte, T>(whole)];
    }

    public override void Write(Utf8JsonWriter writer, List<T> value, JsonSerializerOptions options) =>
        writer.WriteBase64StringValue(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(value)));
}
