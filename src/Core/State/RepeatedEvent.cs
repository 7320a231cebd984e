using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.State;

internal sealed record RepeatedEvent(
    [property: JsonPropertyName("event")] BlockEvent Event,
    [property: JsonPropertyName("twins")] int TimestampOrdinal,
    [property: JsonPropertyName("until")] DateTime Until
);
