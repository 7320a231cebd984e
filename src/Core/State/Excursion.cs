using System.Text.Json.Serialization;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.State;

/// <summary>A stay past a limit, from its first sample until the limit is clear and the excess has drained.</summary>
internal sealed class Excursion
{
    /// <summary>An excursion that comes and goes counts once it is ahead by this many times the persistence.</summary>
    private const int PersistencesToCount = 2;

    [JsonPropertyName("onset")]
    public required Onset Onset { get; set; }

    /// <summary>The beginning of its latest unbroken run.</summary>
    [JsonPropertyName("latest_onset")]
    public required Onset LatestOnset { get; set; }

    /// <summary>Whether the last sample was past the limit.</summary>
    [JsonPropertyName("is_beyond")]
    public bool IsBeyond { get; set; }

    [JsonPropertyName("last_beyond_at")]
    public DateTime LastBeyondAt { get; set; }

    [JsonPropertyName("last_beyond_value")]
    public double LastBeyondValue { get; set; }

    /// <summary>Bad samples less good ones; in seconds where the persistence is a duration.</summary>
    [JsonPropertyName("excess")]
    public double Excess { get; set; }

    /// <summary>Whether it has come back before its excess had drained.</summary>
    [JsonPropertyName("is_intermittent")]
    public bool IsIntermittent { get; set; }

    /// <summary>The block upstream whose fault this is a symptom of; null for a fault of the unit's own.</summary>
    [JsonPropertyName("symptom_of")]
    public string? SymptomOf { get; set; }

    /// <summary>Whether <see cref="SymptomOf"/> has been worked out.</summary>
    [JsonPropertyName("is_attributed")]
    public bool IsAttributed { get; set; }

    public bool HasAddedUp(Persistence persistence) => Excess >= MaxExcess(persistence);

    public void Observe(bool beyond, in Observation sample, Persistence persistence)
    {
        var returns = beyond && !IsBeyond;
        if (returns)
        {
            LatestOnset = Onset.Between(sample.Previous, sample.Time);
        }

        var before = Excess;
        Excess = Math.Clamp(Excess + Gain(beyond, sample, persistence), 0, MaxExcess(persistence));
        IsIntermittent = Excess > 0 && (IsIntermittent || (returns && before > 0));
        IsBeyond = beyond;
        if (beyond)
        {
            LastBeyondAt = sample.Time;
            LastBeyondValue = sample.Value;
        }
    }

    private static double MaxExcess(Persistence persistence) =>
        PersistencesToCount * (persistence.IsDuration ? persistence.Duration.TotalSeconds : persistence.Samples);

    private double Gain(bool beyond, in Observation sample, Persistence persistence)
    {
        if (!persistence.IsDuration)
        {
            return beyond ? 1 : -1;
        }

        // A value holds until the next one.
        var seconds = Math.Max(0, (sample.Time - sample.Previous)?.TotalSeconds ?? 0);
        return IsBeyond ? seconds : -seconds;
    }
}

/// <summary>A sample as a limit sees it.</summary>
/// <param name="Previous">The time of the unit's sample before it.</param>
internal readonly record struct Observation(DateTime Time, DateTime? Previous, double Value);
