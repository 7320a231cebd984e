using System.Text.Json.Serialization;

namespace Sparewatch.Monitor.Replays;

/// <summary>A replay's range, position and speed, as the API serves them.</summary>
/// <param name="Speed">Recorded seconds for each real one.</param>
/// <param name="OtherModel">The names of the models used in place of the recording's own.</param>
/// <param name="Differences">How many alarms differ under that model.</param>
/// <param name="Fault">Why it cannot go on.</param>
internal sealed record ReplayStatus(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("from")] DateTime From,
    [property: JsonPropertyName("to")] DateTime To,
    [property: JsonPropertyName("position")] DateTime Position,
    [property: JsonPropertyName("playing")] bool Playing,
    [property: JsonPropertyName("seeking")] bool Seeking,
    [property: JsonPropertyName("speed")] double Speed,
    [property: JsonPropertyName("samples")] long Samples,
    [property: JsonPropertyName("other_model")] string? OtherModel,
    [property: JsonPropertyName("differences")] int? Differences,
    [property: JsonPropertyName("fault")] string? Fault
);
