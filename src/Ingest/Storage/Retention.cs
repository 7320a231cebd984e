using System.Text.Json.Serialization;

namespace Sparewatch.Ingest.Storage;

/// <summary>What retention removed that an output had not sent.</summary>
internal sealed record Unsent(
    [property: JsonPropertyName("samples")] long Samples,
    [property: JsonPropertyName("changes")] long Changes
);

/// <summary>The bounds on a data folder. Age never takes what an output still needs; size does when it must, and says how much.</summary>
/// <param name="Age">Null keeps everything that fits.</param>
internal sealed record Retention(TimeSpan? Age, long Bytes)
{
    public const long DefaultBytes = 20_000_000_000;
    public const string CursorPrefix = "cursor/";
}
