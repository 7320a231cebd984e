using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Monitor.Commands.Simulation;

/// <summary>The file in which <c>simulate --resume</c> notes when its scenario started.</summary>
internal static class ResumeFile
{
    private const int FormatVersion = 1;

    // A start outside these years was not written by us.
    private const int MinYear = 1970;
    private const int MaxYear = 2200;

    /// <returns>Null when there is no such file.</returns>
    public static DateTime? ReadStart(string? path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        var content = TryParse(File.ReadAllText(path));
        if (content is not { Version: FormatVersion, Start.Year: >= MinYear and <= MaxYear })
        {
            throw new BadInputException(
                $"{path}: this file was not written by --resume of this version; "
                    + "name another, or delete it to begin again."
            );
        }

        return content.Start.UtcDateTime;
    }

    public static void WriteStart(string path, DateTime start) =>
        File.WriteAllText(path, JsonSerializer.Serialize(new Content(FormatVersion, start), Json.Compact));

    private static Content? TryParse(string json)
    {
        try
        {
            return JsonSerializer.Deserialize<Content>(json, Json.Compact);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private sealed record Content(
        [property: JsonPropertyName("version")] int Version,
        [property: JsonPropertyName("start")] DateTimeOffset Start
    );
}
