using Sparewatch.Core.Alarms;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Raises, rewords and clears the <c>system_risk</c> alarm.</summary>
/// <remarks>
/// With a <c>risk_limit</c> in the model, the alarm watches the probability of failure within the horizon. With none,
/// it watches the probabilities that the system has failed or is interrupted now.
/// </remarks>
internal static class SystemRiskAlarm
{
    /// <summary>With no limit in the model, the alarm says that the system is more likely down than not.</summary>
    private const double DefaultLimitProbability = 0.5;

    /// <summary>The alarm clears at this share of its limit, so that a risk near the limit does not chatter.</summary>
    private const double ClearShareOfLimit = 0.8;

    /// <summary>The message is reworded when the figures that it quotes have moved by this share.</summary>
    private const double RewordShare = 0.1;

    public static void Review(SystemChange figures, RiskCalculator risk, AssetEngine asset)
    {
        var model = asset.Model;
        var alarms = asset.Alarms;
        var failure = figures.FailureProbability;
        var interruption = figures.InterruptionProbability;
        var hasOwnLimit = model.RiskLimit is not null;
        var limit = model.RiskLimit ?? DefaultLimitProbability;
        var probability = hasOwnLimit ? failure.Horizon : Math.Max(failure.Now, interruption.Now);

        // With no limit the message quotes two figures, and their sum shows a move of either.
        var quoted = hasOwnLimit ? failure.Horizon : failure.Now + interruption.Now;

        // A unit at the end of its life is in doubt between samples, but not at each sample. That is one problem, so an
        // alarm that has paged stays for as long as an interruption is imminent.
        var alarm = alarms.ActiveOf(AlarmKind.SystemRisk, block: null);
        var hasPaged = alarm?.Paging?.Outcome == PageOutcome.Paged;
        var mustStay = !hasOwnLimit && hasPaged && interruption.LeadTime > limit;
        if (probability <= limit * ClearShareOfLimit && !mustStay)
        {
            alarms.Clear(alarm);
        }
        else if (alarm is null && probability > limit && !AwaitsFirstReport(asset))
        {
            var facts = new AlarmFacts { QuotedValue = quoted };
            alarms.Raise(AlarmKind.SystemRisk, new AlarmSubject(Block: null), Describe(figures, risk, model), facts);
        }
        else if (alarm is not null && !IsQuoteCurrent(alarms.FactsOf(alarm).QuotedValue, quoted))
        {
            alarms.FactsOf(alarm).QuotedValue = quoted;
            alarms.Reword(alarm, Describe(figures, risk, model));
        }
    }

    /// <summary>
    /// Hardware that is years old is likely to have failed, until it is first heard. That is no news while its first
    /// sample is not yet overdue.
    /// </summary>
    private static bool AwaitsFirstReport(AssetEngine asset)
    {
        bool IsAwaited(BlockMonitor block) =>
            block is { Health: HealthState.Unknown, LastDataTime: null }
            && block.Use?.Present != Use.Idle
            && asset.State.Now < block.StaleAt;

        return asset.State.InService is not null && asset.Blocks.Any(IsAwaited);
    }

    private static bool IsQuoteCurrent(double? quoted, double present) =>
        quoted is { } before && Math.Abs(present - before) <= RewordShare * present;

    private static string Describe(SystemChange figures, RiskCalculator risk, AssetModel model)
    {
        var failure = figures.FailureProbability;
        if (model.RiskLimit is not { } limit)
        {
            var interrupted = DisplayText.Chance(figures.InterruptionProbability.Now);
            var failed = DisplayText.Chance(failure.Now);
            return $"The system is interrupted with probability {interrupted}, and has failed with {failed}.";
        }

        var (blockIndex, contribution) = risk.Contributions().Index().MaxBy(entry => entry.Item);
        var mainCause = contribution > 0 ? $" {model.Blocks[blockIndex].Id} contributes most." : "";
        return $"The system fails within {Durations.Rounded(model.Horizon)} "
            + $"with probability {DisplayText.Chance(failure.Horizon)}; "
            + $"the limit is {DisplayText.Chance(limit)}.{mainCause}";
    }
}
