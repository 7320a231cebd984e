using System.Buffers;
using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sparewatch.Core.Forecasts.Binning;

/// <summary>Stores a struct's bytes in a snapshot, as base64.</summary>
/// <remarks>A change to the struct's fields needs a new <see cref="UnitHistory.Version"/>.</remarks>
internal sealed class Packed<T> : JsonConverter<T>
    where T : unmanaged
{
    // Another version's layout reads as empty, so that the history gets as far as the check of its version.
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        MemoryMarshal.TryRead(reader.GetBytesFromBase64(), out T value) ? value : default;

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        writer.WriteBase64StringValue(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));
}

/// <summary>Stores a list of structs as <see cref="Packed{T}"/> stores one.</summary>
internal sealed class PackedList<T> : JsonConverter<List<T>>
    where T : unmanaged
{
    /// <summary>This holds a full <see cref="BinnedSeries"/>.</summary>
    private const int MaxStackBytes = 4096;

    // A fleet's lists are most of a snapshot, so they are decoded with no array in between.
    public override List<T> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        Span<byte> buffer = stackalloc byte[MaxStackBytes];
        if (reader is { TokenType: JsonTokenType.String, HasValueSequence: false })
        {
            var status = Base64.DecodeFromUtf8(reader.ValueSpan, buffer, out _, out var length);
            if (status == OperationStatus.Done)
            {
                return [.. MemoryMarshal.Cast<byte, T>(buffer[..length])];
            }
        }

        return [.. MemoryMarshal.Cast<byte, T>(reader.GetBytesFromBase64().AsSpan())];
    }

    public override void Write(Utf8JsonWriter writer, List<T> value, JsonSerializerOptions options) =>
        writer.WriteBase64StringValue(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(value)));
}
