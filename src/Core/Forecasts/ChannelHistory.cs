using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Conditions;

namespace Sparewatch.Core.Forecasts;

/// <summary>One channel's series and the result of its last fit.</summary>
internal sealed class ChannelHistory : BinnedSeries
{
    /// <summary>The time of the first sample, from which the series counts seconds.</summary>
    [JsonPropertyName("origin")]
    public DateTime Origin { get; set; }

    /// <summary>How many samples the last fit had. Any count but the present one causes a new fit.</summary>
    [JsonPropertyName("fitted")]
    public long FittedSamples { get; set; }

    /// <summary>Whether there was enough data to tell if it is heading for a limit.</summary>
    [JsonPropertyName("judged")]
    public bool HasEnoughData { get; set; }

    /// <summary>Whether it was unlike all the units learned.</summary>
    [JsonPropertyName("unlike")]
    public bool IsUnlike { get; set; }

    /// <summary>Null when the channel is heading for no limit.</summary>
    [JsonPropertyName("prospect")]
    public LimitCrossings? Crossings { get; set; }

    /// <summary>The nominal value that wear is measured from, if the model gives none.</summary>
    [JsonPropertyName("nominal")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? LearnedNominal { get; set; }

    /// <summary>Null unless the parameter has conditions. The series is then made from this at each fit.</summary>
    [JsonPropertyName("conditions")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ConditionHistory? Conditions { get; set; }

    /// <summary>The samples with their operating regime's effect taken out. Null unless regimes were learned.</summary>
    [JsonPropertyName("within_regimes")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public BinnedSeries? WithinRegimes { get; set; }

    /// <summary>Null unless the parameter has limits and a period.</summary>
    [JsonPropertyName("swing")]
    public SwingHistory? Swing { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double SecondsAt(DateTime time) => (time.Ticks - Origin.Ticks) / (double)TimeSpan.TicksPerSecond;

    /// <summary>Adds the samples of another history of this channel.</summary>
    public void Absorb(ChannelHistory other, WearScale scale)
    {
        var shift = (other.Origin - Origin).TotalSeconds;
        Absorb(other, shift, scale);
        if (other.Conditions is not null)
        {
            Conditions ??= new ConditionHistory { PairedUntil = other.Conditions.PairedUntil };
            Conditions.Absorb(other.Conditions, shift, scale);
        }

        if (other.Swing is not null)
        {
            Swing ??= new SwingHistory { Amplitude = other.Swing.Amplitude };
            Swing.Absorb(other.Swing, shift, scale);
        }
    }

    /// <summary>Takes a sample for the peaks and troughs, after <see cref="BinnedSeries.Add"/> has taken it.</summary>
    /// <returns>Whether the channel should be fitted at once.</returns>
    public bool AddToSwing(double time, double value, WearScale scale)
    {
        var isLate = time < Newest;
        var isModeUnknown = isLate && scale.Parameter.ModeChannel is not null;
        if (isModeUnknown || !scale.Envelope.HasLimits)
        {
            return false;
        }

        Swing ??= new SwingHistory();
        return Swing.Add(time, value, isLate, scale);
    }
}
