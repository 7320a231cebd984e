using System.Text.Json.Serialization;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.State;

/// <summary>Tracks one stay past a limit, from its first sample until the limit has cleared.</summary>
/// <remarks>
/// <see cref="Excess"/> is a bounded up-down counter. It lets a fault that comes and goes pass the limit, although none
/// of its runs lasts for the persistence.
/// </remarks>
internal sealed class Excursion
{
    /// <summary>An intermittent excursion counts once its excess is this many times the persistence.</summary>
    private const int PersistencesToCount = 2;

    [JsonPropertyName("onset")]
    public required Onset Onset { get; set; }

    /// <summary>When the latest unbroken run of bad samples began.</summary>
    [JsonPropertyName("latest_onset")]
    public required Onset LatestOnset { get; set; }

    /// <summary>Whether the last sample was past the limit.</summary>
    [JsonPropertyName("is_beyond")]
    public bool IsBeyond { get; set; }

    [JsonPropertyName("last_beyond_at")]
    public DateTime LastBeyondAt { get; set; }

    [JsonPropertyName("last_beyond_value")]
    public double LastBeyondValue { get; set; }

    /// <summary>
    /// The number of bad samples minus the number of good ones. It is in seconds if the persistence is a duration.
    /// </summary>
    [JsonPropertyName("excess")]
    public double Excess { get; set; }

    /// <summary>Whether bad samples came back before the excess had fallen to zero.</summary>
    [JsonPropertyName("is_intermittent")]
    public bool IsIntermittent { get; set; }

    /// <summary>The block upstream whose fault causes this excursion, or null if the fault is the unit's own.</summary>
    [JsonPropertyName("symptom_of")]
    public string? SymptomOf { get; set; }

    /// <summary>Whether <see cref="SymptomOf"/> has been worked out.</summary>
    [JsonPropertyName("is_attributed")]
    public bool IsAttributed { get; set; }

    public bool HasReachedMaxExcess(Persistence persistence) => Excess >= MaxExcess(persistence);

    public void Observe(bool isBeyond, in Observation sample, Persistence persistence)
    {
        var hasReturned = isBeyond && !IsBeyond;
        if (hasReturned)
        {
            LatestOnset = Onset.Between(sample.Previous, sample.Time);
        }

        var excessBefore = Excess;
        Excess = Math.Clamp(Excess + ExcessStep(isBeyond, sample, persistence), 0, MaxExcess(persistence));
        var hasReturnedEarly = hasReturned && excessBefore > 0;
        IsIntermittent = Excess > 0 && (IsIntermittent || hasReturnedEarly);
        IsBeyond = isBeyond;
        if (isBeyond)
        {
            LastBeyondAt = sample.Time;
            LastBeyondValue = sample.Value;
        }
    }

    private static double MaxExcess(Persistence persistence) =>
        PersistencesToCount * (persistence.IsDuration ? persistence.Duration.TotalSeconds : persistence.Samples);

    private double ExcessStep(bool isBeyond, in Observation sample, Persistence persistence)
    {
        if (!persistence.IsDuration)
        {
            return isBeyond ? 1 : -1;
        }

        // A value holds until the next one, so the elapsed time counts for the previous sample's side.
        var seconds = Math.Max(0, (sample.Time - sample.Previous)?.TotalSeconds ?? 0);
        return IsBeyond ? seconds : -seconds;
    }
}

/// <summary>A sample's time and value, as the limit checks need them.</summary>
/// <param name="Previous">The time of the unit's previous sample.</param>
internal readonly record struct Observation(DateTime Time, DateTime? Previous, double Value);
