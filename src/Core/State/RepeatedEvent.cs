using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.State;

/// <summary>
/// An event that equals an earlier one, and that waits until it is known to be a redelivery or a recurrence.
/// </summary>
internal sealed record RepeatedEvent(
    [property: JsonPropertyName("event")] BlockEvent Event,
    [property: JsonPropertyName("twins")] int TimestampOrdinal,
    [property: JsonPropertyName("until")] DateTime Until
);
