using System.Text.Json.Serialization;

namespace Sparewatch.Core.Inputs;

/// <summary>Measures for how long a channel has been seen to hold one value.</summary>
/// <remarks>
/// Silence shows nothing, so only the gaps of a channel's usual sampling count in full. The usual gap is the median of
/// the last few, which a pause between two passes does not move. But a value that is the same in pass after pass
/// has hardly moved in between, so the silences then count too.
/// </remarks>
internal sealed class FlatRun
{
    private const int KeptGaps = 5;

    /// <summary>A gap of more than this many usual ones is silence. A few lost samples make a shorter one.</summary>
    private const int MaxUsualGaps = 5;

    // A sensor that works may give one value on both sides of a silence, or a few times over, by chance.
    private const int MinSilences = 2;
    private const int MinRepeats = 20;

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

    /// <summary>The time that the silences since then would add.</summary>
    [JsonPropertyName("unobserved")]
    public TimeSpan Unobserved { get; set; }

    [JsonPropertyName("silences")]
    public int Silences { get; set; }

    /// <summary>The samples that have repeated the value when a change was expected.</summary>
    [JsonPropertyName("repeats")]
    public long Repeats { get; set; }

    /// <summary>The last gaps between samples, oldest first.</summary>
    [JsonPropertyName("gaps")]
    public List<TimeSpan> Gaps { get; init; } = [];

    public bool HasLasted(TimeSpan time)
    {
        var countsSilences = Silences >= MinSilences && Repeats >= MinRepeats;
        return Observed + (countsSilences ? Unobserved : TimeSpan.Zero) >= time;
    }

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
            Unobserved = TimeSpan.Zero;
            Silences = 0;
            Repeats = 0;
        }
        else if (shouldVary)
        {
            AddRepeat(gap, staleAfter);
        }

        At = sample.Time;
        if (gap > TimeSpan.Zero)
        {
            Gaps.Add(gap);
            Gaps.RemoveRange(0, Math.Max(0, Gaps.Count - KeptGaps));
        }
    }

    private void AddRepeat(TimeSpan gap, TimeSpan staleAfter)
    {
        var observed = TimeSpan.Zero;
        if (gap <= staleAfter)
        {
            var usualGap = UsualGap();
            observed = gap / MaxUsualGaps <= usualGap ? gap : usualGap;
        }

        Repeats++;
        Observed += observed;
        Unobserved += gap - observed;
        if (observed < gap)
        {
            Silences++;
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
