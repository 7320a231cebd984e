using System.Text.Json.Serialization;

namespace Sparewatch.Core.Inputs;

/// <summary>Measures for how long a channel has been seen to hold one value.</summary>
/// <remarks>
/// Silence shows nothing, so only the gaps of a channel's usual sampling count in full. The usual gap is the median of
/// the last few, which a pause between two passes does not move.
/// </remarks>
internal sealed class FlatRun
{
    private const int KeptGaps = 5;

    /// <summary>A gap of more than this many usual ones is silence. A few lost samples make a shorter one.</summary>
    private const int MaxUsualGaps = 5;

    [JsonPropertyName("value")]
    public double Value { get; set; }

    [JsonPropertyName("text")]
    public string? Text { get; set; }

    /// <summary>The time of the first sample with this value.</summary>
    [JsonPropertyName("since")]
    public DateTime Since { get; set; }

    /// <summary>The time of the last sample.</summary>
    [JsonPropertyName("at")]
    public DateTime? At { get; set; }

    /// <summary>The time since then, without silences and without the times in which no change was expected.</summary>
    [JsonPropertyName("observed")]
    public TimeSpan Observed { get; set; }

    /// <summary>The last gaps between samples, oldest first.</summary>
    [JsonPropertyName("gaps")]
    public List<TimeSpan> Gaps { get; init; } = [];

    /// <summary>Takes a channel's newest sample.</summary>
    /// <param name="shouldVary">False if the hardware is off, so that one value is no surprise.</param>
    /// <param name="staleAfter">A longer gap is silence, even if every gap is as long.</param>
    public void Add(in Sample sample, bool shouldVary, TimeSpan staleAfter)
    {
        var gap = (sample.Time - At) ?? TimeSpan.Zero;
        if (At is null || sample.Text != Text || !sample.Value.Equals(Value))
        {
            Value = sample.Value;
            Text = sample.Text;
            Since = sample.Time;
            Observed = TimeSpan.Zero;
        }
        else if (shouldVary && gap <= staleAfter)
        {
            var usualGap = UsualGap();
            Observed += gap / MaxUsualGaps <= usualGap ? gap : usualGap;
        }

        At = sample.Time;
        if (gap > TimeSpan.Zero)
        {
            Gaps.Add(gap);
            Gaps.RemoveRange(0, Math.Max(0, Gaps.Count - KeptGaps));
        }
    }

    private TimeSpan UsualGap()
    {
        // A single gap may itself be a silence.
        if (Gaps.Count < 2)
        {
            return TimeSpan.Zero;
        }

        Span<TimeSpan> sorted = stackalloc TimeSpan[Gaps.Count];
        Gaps.CopyTo(sorted);
        sorted.Sort();
        return sorted[(sorted.Length - 1) / 2];
    }
}
