using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>
/// The figures in a <c>switch_due</c> alarm's message. They are kept to tell when the message is out of date.
/// </summary>
/// <param name="Interruption">The probability of an interruption within the lead time, if nobody switches.</param>
internal sealed record QuotedAdvice(
    [property: JsonPropertyName("time")] DateTime? Time,
    [property: JsonPropertyName("unit")] int? Unit,
    [property: JsonPropertyName("is_overdue")] bool IsOverdue,
    [property: JsonPropertyName("ground")] SwitchGround Ground,
    [property: JsonPropertyName("is_lost")] bool IsLost,
    [property: JsonPropertyName("interruption")] double Interruption
)
{
    /// <summary>The 5% quantile of the time to the critical limit. It is quoted if there is no reserve.</summary>
    [JsonPropertyName("early")]
    public DateTime? Early { get; init; }

    /// <summary>The contact to switch in, if the message names one.</summary>
    [JsonPropertyName("contact")]
    public Contact? Contact { get; init; }

    /// <summary>What the message says of contacts, if anything.</summary>
    [JsonPropertyName("contact_text")]
    public string? ContactText { get; init; }
}
