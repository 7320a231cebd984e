using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Api;

/// <summary>A unit as a request gives it: a JSON number is its number, and a string is its name.</summary>
[JsonConverter(typeof(Converter))]
internal sealed record UnitArgument(int? Number, string? Name)
{
    /// <summary>The unit's number, which the engine has yet to check.</summary>
    /// <param name="block">Null when the model has no such block, for which the command is refused in any case.</param>
    public int? NumberIn(Block? block)
    {
        if (Name is null || block is null)
        {
            return Number;
        }

        return block.FindUnit(Name)
            ?? throw new BadInputException(
                $"'{block.Id}' has no unit '{DisplayText.Printable(Name)}'; its units are {block.UnitChoices()}"
            );
    }

    internal sealed class Converter : JsonConverter<UnitArgument>
    {
        public override UnitArgument Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            if (reader.TokenType == JsonTokenType.String)
            {
                return new(null, reader.GetString());
            }

            return new(reader.GetInt32(), null);
        }

        public override void Write(Utf8JsonWriter writer, UnitArgument value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.Name ?? (object?)value.Number, options);
    }
}
