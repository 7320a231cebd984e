using System.Text.Json.Serialization;

namespace Sparewatch.Core.Forecasts;

/// <summary>A latch that is set at once, but resets only after its condition has stayed clear for a while.</summary>
/// <remarks>The condition must stay clear both for the off-delay and for several observations with new data.</remarks>
internal sealed class OffDelayLatch
{
    /// <summary>One or two fits can be off by chance. The count is tuned.</summary>
    private const int MinClearCount = 3;

    // The off-delay is the shorter of these two, so a latch that was set for minutes resets in minutes.
    private const double OffDelayLeadTimeShare = 0.5;
    private const double OffDelaySetTimeFactor = 2;

    /// <summary>When the latch was set; null while it is not.</summary>
    [JsonPropertyName("since")]
    public DateTime? Since { get; set; }

    /// <summary>The time of the first observation that <see cref="ClearCount"/> counts.</summary>
    [JsonPropertyName("over_since")]
    public DateTime ClearSince { get; set; }

    /// <summary>How many observations with new data have found the condition clear in a row.</summary>
    [JsonPropertyName("looks_over")]
    public int ClearCount { get; set; }

    /// <param name="holds">Whether the condition holds.</param>
    /// <param name="isClear">Whether the condition is false by more than its deadband.</param>
    public void Observe(DateTime now, bool holds, bool isClear, bool hasNewSamples, TimeSpan leadTime)
    {
        if (Since is not { } since || !isClear)
        {
            if (holds)
            {
                Since ??= now;
            }

            ClearCount = 0;
            return;
        }

        if (!hasNewSamples)
        {
            return;
        }

        if (ClearCount == 0)
        {
            ClearSince = now;
        }

        ClearCount++;
        var setSeconds = (ClearSince - since).TotalSeconds;
        var clearSeconds = (now - ClearSince).TotalSeconds;
        var offDelaySeconds = Math.Min(
            OffDelayLeadTimeShare * leadTime.TotalSeconds,
            OffDelaySetTimeFactor * setSeconds
        );
        if (ClearCount >= MinClearCount && clearSeconds >= offDelaySeconds)
        {
            Since = null;
            ClearCount = 0;
        }
    }

    /// <summary>A copy that is set only if this latch was set before the given time.</summary>
    public OffDelayLatch AsOf(DateTime time) => new() { Since = Since < time ? Since : null };

    /// <summary>A copy that resets at once if the next observation finds the condition clear.</summary>
    public OffDelayLatch WithoutOffDelay() =>
        new()
        {
            Since = Since,
            ClearSince = Since ?? default,
            ClearCount = MinClearCount,
        };
}
