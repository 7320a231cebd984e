using System.Text.Json.Serialization;

namespace Sparewatch.Monitor.Replays;

// The names of these records are those of their OpenAPI schemas.

/// <param name="From">By default the start of the journal.</param>
/// <param name="To">By default its end.</param>
/// <param name="Model">The text of a model to use in place of the recorded one.</param>
/// <param name="Models">The texts of several.</param>
internal sealed record ReplayBody(
    [property: JsonPropertyName("from")] string? From = null,
    [property: JsonPropertyName("to")] string? To = null,
    [property: JsonPropertyName("model")] string? Model = null,
    [property: JsonPropertyName("models")] IReadOnlyList<string?>? Models = null
);

internal sealed record UploadBody(
    [property: JsonPropertyName("recording")] IFormFile Recording,
    [property: JsonPropertyName("model")] IFormFile? Model = null
);

internal sealed record SeekBody([property: JsonPropertyName("time")] string? Time = null);

/// <param name="Speed">Recorded seconds for each real one.</param>
internal sealed record SpeedBody([property: JsonPropertyName("speed")] double Speed);
