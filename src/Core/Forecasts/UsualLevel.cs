using System.Text.Json.Serialization;

namespace Sparewatch.Core.Forecasts;

/// <summary>Learns the level at which a channel usually sits: the median of its first samples.</summary>
/// <remarks>
/// A bounded number of samples stands for the whole learning time. Whenever the list is full, every other sample is
/// dropped, and half as many are taken from then on. The level is fixed afterwards, or it would follow the wear.
/// </remarks>
internal sealed class UsualLevel
{
    /// <summary>It is odd, so that thinning keeps both the first sample and the newest.</summary>
    private const int MaxValues = 31;

    /// <summary>Learning goes on until there are this many samples, so that a few wild ones cannot set the level.</summary>
    private const int MinValues = 9;

    [JsonPropertyName("level")]
    public double Level { get; set; }

    /// <summary>The samples that are kept, in time order. It is null once the level is fixed.</summary>
    [JsonPropertyName("values")]
    public List<double>? Values { get; set; }

    [JsonPropertyName("seen")]
    public long Seen { get; set; }

    /// <summary>One sample in this many is kept.</summary>
    [JsonPropertyName("stride")]
    public long Stride { get; set; } = 1;

    [JsonPropertyName("since")]
    public DateTime Since { get; set; }

    /// <summary>The time of the last sample. A sample that is evaluated again counts only once.</summary>
    [JsonPropertyName("at")]
    public DateTime At { get; set; }

    [JsonIgnore]
    public bool IsFixed => Seen > 0 && Values is null;

    /// <returns>Whether the level may have changed.</returns>
    public bool Add(DateTime time, double value, TimeSpan learningTime)
    {
        if (IsFixed || (Seen > 0 && time <= At))
        {
            return false;
        }

        if (Values is null)
        {
            Values = [];
            Since = time;
        }

        At = time;
        var isKept = Seen % Stride == 0;
        Seen++;
        if (isKept)
        {
            Keep(Values, value);
        }

        if (Seen >= MinValues && time - Since >= learningTime)
        {
            Values = null;
        }

        return isKept;
    }

    private void Keep(List<double> values, double value)
    {
        values.Add(value);
        Span<double> sorted = stackalloc double[values.Count];
        values.CopyTo(sorted);
        sorted.Sort();
        Level = sorted[sorted.Length / 2];
        if (values.Count < MaxValues)
        {
            return;
        }

        var kept = (MaxValues + 1) / 2;
        for (var i = 1; i < kept; i++)
        {
            values[i] = values[2 * i];
        }

        values.RemoveRange(kept, MaxValues - kept);
        Stride *= 2;
    }
}
