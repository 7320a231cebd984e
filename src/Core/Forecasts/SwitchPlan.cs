using System.Text.Json.Serialization;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts;

/// <summary>A state that is entered at once, but left only after it has been clearly over for some time and some new data.</summary>
internal sealed class OffDelayLatch
{
    private const int MinLooks = 3;

    /// <summary>When it was entered; null when it does not hold.</summary>
    [JsonPropertyName("since")]
    public DateTime? Since { get; set; }

    [JsonPropertyName("over_since")]
    public DateTime ClearSince { get; set; }

    [JsonPropertyName("looks_over")]
    public int ClearCount { get; set; }

    public void Observe(DateTime now, bool holds, bool clearlyOver, bool newSamples, TimeSpan leadTime)
    {
        if (Since is not { } since || !clearlyOver)
        {
            Since = Since ?? (holds ? now : null);
            ClearCount = 0;
        }
        else if (newSamples)
        {
            // What held for minutes is let go in minutes.
            ClearSince = ClearCount++ == 0 ? now : ClearSince;
            var patience = Math.Min(leadTime.TotalSeconds / 2, 2 * (ClearSince - since).TotalSeconds);
            (Since, ClearCount) =
                ClearCount >= MinLooks && (now - ClearSince).TotalSeconds >= patience ? (null, 0) : (Since, ClearCount);
        }
    }

    /// <summary>A copy that has forgotten what it was told from a time on.</summary>
    public OffDelayLatch AsOf(DateTime time) => new() { Since = Since < time ? Since : null };

    /// <summary>A copy that needs no patience if the next look finds it over.</summary>
    public OffDelayLatch Loosened() =>
        new()
        {
            Since = Since,
            ClearSince = Since ?? default,
            ClearCount = MinLooks,
        };
}

/// <summary>Decides by when to switch and whether that is due, and keeps both from following each jitter of the forecast.</summary>
internal sealed class SwitchPlan
{
    /// <summary>Holds from when the forecast first became a crossing.</summary>
    [JsonPropertyName("crossing")]
    public OffDelayLatch Crossing { get; set; } = new();

    [JsonPropertyName("due")]
    public OffDelayLatch Due { get; set; } = new();

    /// <summary>The earliest of the planned share of the remaining life, the crossing of the switch limit, and the 5% critical time.</summary>
    public double SwitchBy(LimitCrossings prospect, SwitchRule rule)
    {
        var by = Math.Min(prospect.Critical.Early, prospect.Switch.Median);

        if (
            rule.Policy == SwitchPolicy.Predictive
            && Crossing.Since is { } since
            && double.IsFinite(prospect.Critical.Median)
        )
        {
            return Math.Min(by, double.Lerp(EpochSeconds.Of(since), prospect.Critical.Median, rule.Margin));
        }

        return by;
    }

    public void ObserveCrossing(DateTime now, double median, AssetModel model, bool newSamples)
    {
        var ahead = median - EpochSeconds.Of(now);
        var horizon = model.Horizon.TotalSeconds;
        Crossing.Observe(now, ahead <= horizon, ahead > 1.5 * horizon, newSamples, model.LeadTime);
    }

    /// <param name="switchBy">By every forecast.</param>
    /// <param name="established">By those with evidence enough to call an operator.</param>
    /// <returns>When the switch becomes due if nothing more is heard.</returns>
    public DateTime ObserveDue(DateTime now, double switchBy, double established, AssetModel model, bool newSamples)
    {
        var lead = model.LeadTime.TotalSeconds;
        var dueAt = EpochSeconds.ToTime(established - lead);
        var margin = Math.Max(lead, Due.Since is { } since ? (now - since).TotalSeconds : 0);
        Due.Observe(now, dueAt <= now, switchBy - EpochSeconds.Of(now) > lead + margin, newSamples, model.LeadTime);
        return Due.Since is null ? dueAt : DateTime.MaxValue;
    }
}
