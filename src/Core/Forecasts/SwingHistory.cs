using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Binning;

namespace Sparewatch.Core.Forecasts;

/// <summary>The peak and the trough of each cycle of a channel that has a period, as two series of their own.</summary>
/// <remarks>Late samples have their own cycle, since a recorder dump is in order within itself.</remarks>
internal sealed class SwingHistory
{
    /// <summary>A swing within this share of the range says nothing that the mean does not.</summary>
    private const double MinAmplitudeRangeShare = 0.05;

    [JsonInclude]
    [JsonPropertyName("live")]
    [JsonConverter(typeof(Packed<OpenCycle>))]
    private OpenCycle _live;

    [JsonInclude]
    [JsonPropertyName("late")]
    [JsonConverter(typeof(Packed<OpenCycle>))]
    private OpenCycle _late;

    /// <summary>Null before the first cycle ends, or with no high limits.</summary>
    [JsonPropertyName("peaks")]
    public ChannelHistory? Peaks { get; set; }

    /// <summary>Null before the first cycle ends, or with no low limits.</summary>
    [JsonPropertyName("troughs")]
    public ChannelHistory? Troughs { get; set; }

    /// <summary>Half the distance from trough to peak in the last cycle.</summary>
    [JsonPropertyName("amplitude")]
    public double Amplitude { get; set; }

    /// <summary>The extremes that face the limits of a side; null if there are none worth a forecast.</summary>
    public ChannelHistory? ExtremesOn(int side, WearScale scale)
    {
        if (scale.PeriodSeconds == 0 || Amplitude < MinAmplitudeRangeShare * scale.Range)
        {
            return null;
        }

        return side > 0 ? Peaks : Troughs;
    }

    /// <returns>Whether the channel should be fitted at once.</returns>
    public bool Add(double time, double value, bool isLate, WearScale scale)
    {
        ref var cycle = ref isLate ? ref _late : ref _live;
        if (!cycle.Add(time, Math.Clamp(value, scale.MinValue, scale.MaxValue), scale))
        {
            return false;
        }

        Amplitude = (cycle.Peak.Value - cycle.Trough.Value) / 2;
        var isUrgent = false;
        if (scale.LimitsOn(1) is not null)
        {
            Peaks ??= new ChannelHistory();
            isUrgent |= Peaks.Add(cycle.Peak.Time, cycle.Peak.Value, scale.OfExtremes);
        }

        if (scale.LimitsOn(-1) is not null)
        {
            Troughs ??= new ChannelHistory();
            isUrgent |= Troughs.Add(cycle.Trough.Time, cycle.Trough.Value, scale.OfExtremes);
        }

        return isUrgent;
    }

    /// <summary>Adds the cycles of another history, whose times are moved by some seconds.</summary>
    public void Absorb(SwingHistory other, double shift, WearScale scale)
    {
        if (other.Peaks is not null)
        {
            Peaks ??= new ChannelHistory();
            Peaks.Absorb(other.Peaks, shift, scale.OfExtremes);
        }

        if (other.Troughs is not null)
        {
            Troughs ??= new ChannelHistory();
            Troughs.Absorb(other.Troughs, shift, scale.OfExtremes);
        }
    }

    /// <summary>Forgets the cycles from a time on.</summary>
    public void CutFrom(double time, WearScale scale)
    {
        _live = default;
        _late = default;
        foreach (var extremes in (ReadOnlySpan<ChannelHistory?>)[Peaks, Troughs])
        {
            if (extremes?.Newest >= time)
            {
                extremes.CutFrom(time, scale.OfExtremes);
                extremes.Crossings = null;
            }
        }
    }
}
