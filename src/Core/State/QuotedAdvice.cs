using System.Text.Json.Serialization;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <param name="Interruption">The chance of one within the lead time, if nobody switches.</param>
internal sealed record QuotedAdvice(
    [property: JsonPropertyName("time")] DateTime? Time,
    [property: JsonPropertyName("unit")] int? Unit,
    [property: JsonPropertyName("is_overdue")] bool IsOverdue,
    [property: JsonPropertyName("ground")] SwitchGround Ground,
    [property: JsonPropertyName("is_lost")] bool IsLost,
    [property: JsonPropertyName("interruption")] double Interruption
)
{
    /// <summary>With no reserve, the 5% critical time.</summary>
    [JsonPropertyName("early")]
    public DateTime? Early { get; init; }
}
