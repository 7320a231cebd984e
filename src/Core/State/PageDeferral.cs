using System.Text.Json.Serialization;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>Why the page for a missed contact waits, and until when at the latest.</summary>
internal sealed record PageDeferral(
    [property: JsonPropertyName("step")] PageStep Step,
    [property: JsonPropertyName("reason")] string Reason,
    [property: JsonPropertyName("until")] DateTime? Until
);
