using System.Text.Json.Serialization;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.State;

/// <summary>Decides whether a limit counts as passed, so that noise does not set and clear it.</summary>
/// <remarks>
/// A persistent run of bad samples sets the limit, and a persistent run of good ones clears it. An intermittent
/// <see cref="State.Excursion"/> also sets it, once the bad samples clearly outnumber the good, and holds it until the
/// good have caught up. A limit that keeps coming back, as on every orbit, gets an off-delay of twice its last clear
/// time, so that one problem is one alarm.
/// </remarks>
internal sealed class LimitDebouncer
{
    /// <summary>A limit chatters once it has come back this many times in a row soon after clearing.</summary>
    private const int MinChatterReturns = 2;

    /// <summary>The off-delay of a chattering limit, as a multiple of the time for which it was last clear.</summary>
    private const int OffDelayFactor = 2;

    /// <summary>Whether the limit counts as passed.</summary>
    [JsonPropertyName("on")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsSet { get; set; }

    /// <summary>The number of samples in a row that disagree with <see cref="IsSet"/>.</summary>
    [JsonPropertyName("run")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int RunLength { get; set; }

    [JsonPropertyName("run_since")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public DateTime RunSince { get; set; }

    [JsonPropertyName("changed_at")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public DateTime ChangedAt { get; set; }

    /// <summary>How many times in a row the limit was set again soon after it had cleared.</summary>
    [JsonPropertyName("returns")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Returns { get; set; }

    /// <summary>How long the samples must stay inside before a chattering limit clears.</summary>
    [JsonPropertyName("calm_needed")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public TimeSpan OffDelay { get; set; }

    /// <summary>The present stay past the limit. It is never null while <see cref="IsSet"/> is true.</summary>
    [JsonPropertyName("excursion")]
    public Excursion? Excursion { get; set; }

    /// <summary>Whether a sample inside the limit would change nothing.</summary>
    [JsonIgnore]
    public bool IsAtRest => Excursion is null;

    /// <summary>Whether samples are past the limit, but not yet for long enough.</summary>
    [JsonIgnore]
    public bool IsPending => !IsSet && RunLength > 0;

    /// <summary>Whether the limit is passed through the unit's own fault, and not because of a supply.</summary>
    [JsonIgnore]
    public bool IsOwnFault => IsSet && Excursion!.SymptomOf is null;

    /// <summary>
    /// Returns when the present run will have lasted long enough if no sample ends it, or null if there is no run.
    /// </summary>
    public DateTime? DueAt(Persistence persistence, DateTime lastSample)
    {
        if (RunLength == 0)
        {
            return null;
        }

        if (!IsSet)
        {
            return RunSince + persistence.Duration;
        }

        var due = RunSince + Times.Longer(persistence.Duration, OffDelay);
        var excessEndsAt = lastSample.AddSeconds(Math.Ceiling(Excursion!.Excess));
        return Excursion.IsIntermittent ? Times.Later(due, excessEndsAt) : due;
    }

    /// <param name="isBeyond">The sample is at or past the limit.</param>
    /// <param name="isInside">The sample is inside the limit by more than the hysteresis.</param>
    /// <param name="chatterWindow">
    /// A limit that is passed again within this time after clearing counts as the same problem.
    /// </param>
    public void Observe(
        bool isBeyond,
        bool isInside,
        in Observation sample,
        Persistence persistence,
        TimeSpan chatterWindow
    )
    {
        if (Excursion is null && !isBeyond)
        {
            return;
        }

        if (Excursion is null)
        {
            var onset = Onset.Between(sample.Previous, sample.Time);
            Excursion = new Excursion { Onset = onset, LatestOnset = onset };
        }

        Excursion.Observe(isBeyond, sample, persistence);
        if (IsSet)
        {
            var hasRecovered = CountRun(isInside, sample.Time, persistence);
            if (hasRecovered && sample.Time - RunSince >= OffDelay && !Excursion.IsIntermittent)
            {
                Clear(sample.Time);
            }

            return;
        }

        var hasPersisted = CountRun(isBeyond, sample.Time, persistence);
        if (hasPersisted || Excursion.HasReachedMaxExcess(persistence))
        {
            Set(sample.Time, chatterWindow);

            // The excess can be completed by the time up to a good sample, which then starts the run that clears.
            CountRun(isInside, sample.Time, persistence);
        }
        else if (!isBeyond && Excursion.Excess == 0)
        {
            Excursion = null;
        }
    }

    /// <summary>Extends or ends the run.</summary>
    /// <returns>Whether the run has persisted.</returns>
    private bool CountRun(bool continues, DateTime time, Persistence persistence)
    {
        if (!continues)
        {
            RunLength = 0;
            return false;
        }

        if (RunLength == 0)
        {
            RunSince = time;
        }

        RunLength++;
        return RunLength >= persistence.Samples && time - RunSince >= persistence.Duration;
    }

    private void Set(DateTime time, TimeSpan chatterWindow)
    {
        var clearTime = time - ChangedAt;
        Returns = clearTime < chatterWindow ? Returns + 1 : 0;
        if (Returns < MinChatterReturns)
        {
            OffDelay = TimeSpan.Zero;
        }
        else
        {
            // The samples were also inside during the last off-delay, before the limit cleared.
            OffDelay = Times.Shorter(OffDelayFactor * (clearTime + OffDelay), chatterWindow);
        }

        IsSet = true;
        RunLength = 0;
        ChangedAt = time;
    }

    private void Clear(DateTime time)
    {
        IsSet = false;
        RunLength = 0;
        ChangedAt = time;
        Excursion = null;
    }
}
