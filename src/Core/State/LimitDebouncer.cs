using System.Text.Json.Serialization;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.State;

/// <summary>Whether a limit counts as passed.</summary>
/// <remarks>
/// It takes a persistent run of samples to set, and one to clear. An <see cref="State.Excursion"/> that comes and goes
/// sets it too, once the bad samples clearly outnumber the good, and then holds it until the good have caught up.
/// A limit that keeps coming back, as on every orbit, clears only after twice as long a calm as it last had, so that
/// one problem is one alarm.
/// </remarks>
internal sealed class LimitDebouncer
{
    private const int ReturnsThatChatter = 2;

    [JsonPropertyName("on")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool On { get; set; }

    /// <summary>The samples in a row that speak against <see cref="On"/>.</summary>
    [JsonPropertyName("run")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Run { get; set; }

    [JsonPropertyName("run_since")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public DateTime RunSince { get; set; }

    [JsonPropertyName("changed_at")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public DateTime ChangedAt { get; set; }

    [JsonPropertyName("returns")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Returns { get; set; }

    [JsonPropertyName("calm_needed")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public TimeSpan CalmNeeded { get; set; }

    /// <summary>Never null while <see cref="On"/>.</summary>
    [JsonPropertyName("excursion")]
    public Excursion? Excursion { get; set; }

    /// <summary>Whether a sample inside the limit would change nothing.</summary>
    [JsonIgnore]
    public bool IsAtRest => Excursion is null;

    /// <summary>Whether samples are past the limit, but not yet for long enough.</summary>
    [JsonIgnore]
    public bool IsPending => !On && Run > 0;

    /// <summary>Whether it is set through a fault of the unit's own.</summary>
    [JsonIgnore]
    public bool IsOwnFault => On && Excursion!.SymptomOf is null;

    /// <summary>When the present run will have lasted long enough, if no sample ends it; null when there is none.</summary>
    public DateTime? DueAt(Persistence persistence, DateTime lastSample)
    {
        if (Run == 0)
        {
            return null;
        }

        if (!On)
        {
            return RunSince + persistence.Duration;
        }

        var due = RunSince + Times.Longer(persistence.Duration, CalmNeeded);
        var drained = lastSample.AddSeconds(Math.Ceiling(Excursion!.Excess));
        return Excursion.IsIntermittent ? Times.Later(due, drained) : due;
    }

    /// <param name="beyond">The sample is at or past the limit.</param>
    /// <param name="inside">The sample is inside the limit by more than the hysteresis.</param>
    /// <param name="chatterWithin">The longest calm after which a return still counts as the same problem.</param>
    public void Observe(
        bool beyond,
        bool inside,
        in Observation sample,
        Persistence persistence,
        TimeSpan chatterWithin
    )
    {
        if (Excursion is null && !beyond)
        {
            return;
        }

        if (Excursion is null)
        {
            var onset = Onset.Between(sample.Previous, sample.Time);
            Excursion = new Excursion { Onset = onset, LatestOnset = onset };
        }

        Excursion.Observe(beyond, sample, persistence);
        var hasPersisted = CountRun(On ? inside : beyond, sample.Time, persistence);
        if (!On && (hasPersisted || Excursion.HasAddedUp(persistence)))
        {
            Set(sample.Time, chatterWithin);
            CountRun(inside, sample.Time, persistence);
        }
        else if (On && hasPersisted && sample.Time - RunSince >= CalmNeeded && !Excursion.IsIntermittent)
        {
            On = false;
            Run = 0;
            ChangedAt = sample.Time;
            Excursion = null;
        }
        else if (!On && !beyond && Excursion.Excess == 0)
        {
            Excursion = null;
        }
    }

    /// <returns>Whether the run has persisted.</returns>
    private bool CountRun(bool continues, DateTime time, Persistence persistence)
    {
        if (!continues)
        {
            Run = 0;
            return false;
        }

        if (Run++ == 0)
        {
            RunSince = time;
        }

        return Run >= persistence.Samples && time - RunSince >= persistence.Duration;
    }

    private void Set(DateTime time, TimeSpan chatterWithin)
    {
        var calm = time - ChangedAt;
        Returns = calm < chatterWithin ? Returns + 1 : 0;
        CalmNeeded =
            Returns < ReturnsThatChatter ? TimeSpan.Zero : Times.Shorter(2 * (calm + CalmNeeded), chatterWithin);
        On = true;
        Run = 0;
        ChangedAt = time;
    }
}
