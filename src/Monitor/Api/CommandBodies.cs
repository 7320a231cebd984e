using System.Text.Json.Serialization;

namespace Sparewatch.Monitor.Api;

// The names of these records are those of their OpenAPI schemas.

/// <param name="By">The operator's name. Ignored when signed in, since the account then says who it is.</param>
internal sealed record CommandBody(
    [property: JsonPropertyName("by")] string? By = null,
    [property: JsonPropertyName("note")] string? Note = null
);

/// <param name="Until">When the shelf ends; or give <paramref name="For"/>, a duration such as 8h.</param>
internal sealed record ShelveBody(
    [property: JsonPropertyName("by")] string? By = null,
    [property: JsonPropertyName("note")] string? Note = null,
    [property: JsonPropertyName("until")] string? Until = null,
    [property: JsonPropertyName("for")] string? For = null
);

/// <param name="Unit">The unit now active, so that confirming twice uses one reserve.</param>
/// <param name="At">When it took over, if that was before now.</param>
internal sealed record SwitchBody(
    [property: JsonPropertyName("unit")] UnitArgument? Unit = null,
    [property: JsonPropertyName("by")] string? By = null,
    [property: JsonPropertyName("note")] string? Note = null,
    [property: JsonPropertyName("at")] string? At = null
);

/// <param name="Unit">The unit that is new. A block with only one need not name it.</param>
/// <param name="At">When it was replaced, if that was before now.</param>
internal sealed record ReplaceBody(
    [property: JsonPropertyName("unit")] UnitArgument? Unit = null,
    [property: JsonPropertyName("by")] string? By = null,
    [property: JsonPropertyName("note")] string? Note = null,
    [property: JsonPropertyName("at")] string? At = null
);

/// <param name="Unit">The unit that works again; by default the active one.</param>
internal sealed record RestoreBody(
    [property: JsonPropertyName("unit")] UnitArgument? Unit = null,
    [property: JsonPropertyName("by")] string? By = null,
    [property: JsonPropertyName("note")] string? Note = null
);
