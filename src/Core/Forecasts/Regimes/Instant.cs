using System.Runtime.InteropServices;
using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts.Regimes;

/// <summary>Gathers the samples of a block's channels that were measured together, at most one of each.</summary>
internal sealed class Instant
{
    /// <summary>The time of the sample that came first. It is kept when the instant is cleared.</summary>
    [JsonPropertyName("time")]
    public DateTime Time { get; set; }

    /// <summary>One for each parameter. NaN stands for one that has not been heard.</summary>
    [JsonPropertyName("values")]
    [JsonConverter(typeof(PackedList<double>))]
    public List<double> Values { get; init; } = [];

    [JsonPropertyName("count")]
    public int Count { get; set; }

    public static Instant For(int parameters) => new() { Values = [.. Enumerable.Repeat(double.NaN, parameters)] };

    /// <summary>Whether a sample belongs to another instant than the samples that are held.</summary>
    public bool IsEndedBy(int parameter, DateTime time, double instantSeconds) =>
        Count > 0 && (!double.IsNaN(Values[parameter]) || Math.Abs((time - Time).TotalSeconds) > instantSeconds);

    public void Add(int parameter, DateTime time, double value)
    {
        if (Count == 0)
        {
            Time = time;
        }

        Values[parameter] = value;
        Count++;
    }

    public void Clear()
    {
        CollectionsMarshal.AsSpan(Values).Fill(double.NaN);
        Count = 0;
    }
}
