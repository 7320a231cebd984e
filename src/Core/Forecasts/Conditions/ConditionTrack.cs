using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Conditions;

/// <summary>One sample of a condition.</summary>
internal readonly record struct ConditionSample(long Ticks, double Value);

/// <summary>The newest samples of a channel that is a condition, which give its value at another channel's times.</summary>
/// <remarks>
/// Between two samples of a channel that is sampled regularly, the value is interpolated. Any other channel is taken to
/// be sent when it changes, so its last value holds until it is stale.
/// </remarks>
internal sealed class ConditionTrack
{
    /// <summary>This covers a backlog of one pass that is sent channel by channel.</summary>
    public const int MaxSamples = 512;

    /// <summary>Old samples are dropped this many at a time, so that the list is seldom moved.</summary>
    private const int DroppedAtOnce = 64;

    /// <summary>The value is interpolated over this many usual gaps, which allows for one lost sample.</summary>
    private const double MaxBridgedGaps = 2.5;

    // Samples come regularly if this many gaps in a row differ by no more than this share. Two may agree by chance.
    private const int RegularGaps = 3;
    private const double RegularGapShare = 0.25;

    /// <summary>The samples in time order.</summary>
    [JsonPropertyName("samples")]
    [JsonConverter(typeof(PackedList<ConditionSample>))]
    public List<ConditionSample> Samples { get; init; } = [];

    public void Add(DateTime time, double value)
    {
        var previous = LastIndexBy(time.Ticks);
        if (previous >= 0 && Samples[previous].Ticks == time.Ticks)
        {
            return;
        }

        Samples.Insert(previous + 1, new ConditionSample(time.Ticks, value));
        if (Samples.Count == MaxSamples)
        {
            Samples.RemoveRange(0, DroppedAtOnce);
        }
    }

    /// <summary>Whether the channel has been heard up to a time, so that its value then is settled.</summary>
    public bool Reaches(DateTime time) => Samples is [.., var last] && last.Ticks >= time.Ticks;

    /// <summary>Returns the value at a time, or null if it is not known or is stale.</summary>
    /// <param name="isSentOnChange">Whether the last value holds, however regular the samples have been.</param>
    public double? ValueAt(DateTime time, TimeSpan staleAfter, bool isSentOnChange)
    {
        var index = LastIndexBy(time.Ticks);
        if (index < 0 || time.Ticks - Samples[index].Ticks >= staleAfter.Ticks)
        {
            return null;
        }

        var before = Samples[index];
        if (isSentOnChange || RegularGapBefore(index) is not { } usualGap)
        {
            return before.Value;
        }

        var elapsed = time.Ticks - before.Ticks;
        if (index + 1 < Samples.Count && GapBefore(index + 1) <= MaxBridgedGaps * usualGap)
        {
            return double.Lerp(before.Value, Samples[index + 1].Value, elapsed / (double)GapBefore(index + 1));
        }

        // The next sample is overdue, and the load may be anywhere by now.
        return elapsed <= usualGap ? before.Value : null;
    }

    private long GapBefore(int index) => Samples[index].Ticks - Samples[index - 1].Ticks;

    /// <summary>Returns the gap of the samples up to this one, or null if they do not come regularly.</summary>
    private long? RegularGapBefore(int index)
    {
        if (index < RegularGaps)
        {
            return null;
        }

        var gap = GapBefore(index);
        for (var earlier = index - RegularGaps + 1; earlier < index; earlier++)
        {
            if (Math.Abs(GapBefore(earlier) - gap) > RegularGapShare * gap)
            {
                return null;
            }
        }

        return gap;
    }

    private int LastIndexBy(long ticks)
    {
        var index = Samples.Count - 1;
        while (index >= 0 && Samples[index].Ticks > ticks)
        {
            index--;
        }

        return index;
    }
}
