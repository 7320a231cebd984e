using System.Text.Json.Serialization;

namespace Sparewatch.Ingest.Storage;

/// <summary>What retention removed that an output had not sent.</summary>
internal sealed record Unsent(
    [property: JsonPropertyName("samples")] long Samples,
    [property: JsonPropertyName("changes")] long Changes
);

/// <summary>The limits on the age and size of a data folder.</summary>
/// <remarks>
/// The age limit never removes what an output has yet to send. The size limit does when it must, and counts it.
/// </remarks>
/// <param name="Age">Null keeps everything that fits.</param>
internal sealed record Retention(TimeSpan? Age, long Bytes)
{
    public const long DefaultBytes = 20_000_000_000;

    /// <summary>An output's cursor is the setting with this prefix and the output's name.</summary>
    public const string CursorPrefix = "cursor/";
}
