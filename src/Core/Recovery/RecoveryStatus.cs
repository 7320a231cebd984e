using System.Text.Json.Serialization;

namespace Sparewatch.Core.Recovery;

/// <summary>How likely a block's failure is to be repaired within its critical time, on the evidence so far.</summary>
/// <param name="Restored">Failures that have ended, in time or not.</param>
/// <param name="Missed">Permanent failures, and an open one that is overdue.</param>
/// <param name="Lower">
/// With <paramref name="Upper"/>, it bounds the probability for every distribution with the sample's moments. They are
/// 0 and 1 with no evidence.
/// </param>
/// <param name="ConfidenceLimit">The probability is at least this, with 95% confidence.</param>
internal sealed record RecoveryStatus(
    [property: JsonPropertyName("restored")] long Restored,
    [property: JsonPropertyName("missed")] long Missed,
    [property: JsonPropertyName("lower")] double Lower,
    [property: JsonPropertyName("upper")] double Upper,
    [property: JsonPropertyName("confidence_limit")] double ConfidenceLimit
);
