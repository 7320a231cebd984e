using System.Text.Json.Serialization;
using Sparewatch.Core.Contacts;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>Decides by when to switch and whether that is due. Latches keep both from following jitter.</summary>
internal sealed class SwitchPlan
{
    /// <summary>Deadband: a forecast that jitters around the horizon must not restart the plan.</summary>
    private const double ClearHorizonFactor = 1.5;

    /// <summary>Set from when the forecast first showed a crossing within the horizon.</summary>
    [JsonPropertyName("crossing")]
    public OffDelayLatch Crossing { get; set; } = new();

    /// <summary>Set while the switch is due.</summary>
    [JsonPropertyName("due")]
    public OffDelayLatch Due { get; set; } = new();

    /// <summary>
    /// The earliest of the 5% critical time, the median crossing of the switch limit and, under the predictive policy,
    /// the planned share of the remaining life. It is in <see cref="EpochSeconds"/>.
    /// </summary>
    public double SwitchBy(LimitCrossings crossings, SwitchRule rule)
    {
        var switchBy = Math.Min(crossings.Critical.Early, crossings.Switch.Median);
        var criticalAt = crossings.Critical.Median;
        if (rule.Policy == SwitchPolicy.Predictive && Crossing.Since is { } since && double.IsFinite(criticalAt))
        {
            return Math.Min(switchBy, double.Lerp(EpochSeconds.Of(since), criticalAt, rule.Margin));
        }

        return switchBy;
    }

    /// <param name="criticalAt">The median critical time, in <see cref="EpochSeconds"/>.</param>
    public void ObserveCrossing(DateTime now, double criticalAt, AssetModel model, bool hasNewSamples)
    {
        var secondsAhead = criticalAt - EpochSeconds.Of(now);
        var horizon = model.Horizon.TotalSeconds;
        var isClear = secondsAhead > ClearHorizonFactor * horizon;
        Crossing.Observe(now, holds: secondsAhead <= horizon, isClear, hasNewSamples, model.LeadTime);
    }

    /// <param name="switchBy">The earliest switch-by time of all forecasts. It keeps the latch set.</param>
    /// <param name="establishedSwitchBy">The earliest of the established forecasts. Only it sets the latch.</param>
    /// <param name="contacts">If there are any, the lead time counts back from the contact to switch in.</param>
    /// <returns>When the switch becomes due if no more samples come.</returns>
    public DateTime ObserveDue(
        DateTime now,
        double switchBy,
        double establishedSwitchBy,
        AssetModel model,
        bool hasNewSamples,
        ContactPlan? contacts
    )
    {
        var leadSeconds = model.LeadTime.TotalSeconds;
        var deadline = establishedSwitchBy;
        if (contacts is not null && deadline - EpochSeconds.Of(now) <= model.Horizon.TotalSeconds)
        {
            deadline = EpochSeconds.Of(SwitchOpportunity.Deadline(contacts, EpochSeconds.ToTime(deadline), now));
        }

        var dueAt = EpochSeconds.ToTime(deadline - leadSeconds);

        // The longer the switch has been due, the further the forecast must recede to withdraw it.
        var dueSeconds = Due.Since is { } since ? (now - since).TotalSeconds : 0;
        var deadband = Math.Max(leadSeconds, dueSeconds);
        var hasReceded = switchBy - EpochSeconds.Of(now) > leadSeconds + deadband;

        // Wear that comes in fits moves its 5% time to and fro, and would page again with the next fit.
        var isStillWearing = establishedSwitchBy - EpochSeconds.Of(now) <= model.Horizon.TotalSeconds;
        var isClear = hasReceded && !isStillWearing;
        Due.Observe(now, holds: dueAt <= now, isClear, hasNewSamples, model.LeadTime);
        return Due.Since is null ? dueAt : DateTime.MaxValue;
    }
}
