using Sparewatch.Core.Alarms;
using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>The <c>system_risk</c> alarm.</summary>
internal static class SystemRisk
{
    private const double DefaultLimit = 0.5;
    private const double ClearsBelow = 0.8;

    /// <summary>The message is reworded when the figures that it quotes have moved by this share.</summary>
    private const double MoveWorthTelling = 0.1;

    public static void Review(SystemChange figures, RiskCalculator outlook, AssetModel model, AssetAlarms alarms)
    {
        var failure = figures.FailureProbability;
        var interruption = figures.InterruptionProbability;
        var risk = model.RiskLimit is null ? Math.Max(failure.Now, interruption.Now) : failure.Horizon;
        var quoted = model.RiskLimit is null ? failure.Now + interruption.Now : failure.Horizon;
        var limit = model.RiskLimit ?? DefaultLimit;
        var alarm = alarms.ActiveOf(AlarmKind.SystemRisk, null);

        // A unit at the end of its life is in doubt between samples and not at each, which is one problem.
        var isImminent =
            model.RiskLimit is null && alarm?.Paging?.Outcome == PageOutcome.Paged && interruption.LeadTime > limit;
        if (risk <= limit * ClearsBelow && !isImminent)
        {
            alarms.Clear(alarm);
        }
        else if (alarm is null && risk > limit)
        {
            alarms.Raise(
                AlarmKind.SystemRisk,
                default,
                Describe(figures, outlook, model),
                new AlarmFacts { Quoted = quoted }
            );
        }
        else if (
            alarm is not null
            && !(Math.Abs(quoted - alarms.FactsOf(alarm).Quoted ?? 1) <= MoveWorthTelling * quoted)
        )
        {
            alarms.FactsOf(alarm).Quoted = quoted;
            alarms.Reword(alarm, Describe(figures, outlook, model));
        }
    }

    private static string Describe(SystemChange figures, RiskCalculator outlook, AssetModel model)
    {
        var failure = figures.FailureProbability;
        if (model.RiskLimit is not { } limit)
        {
            return $"The system is interrupted with probability {DisplayText.Chance(figures.InterruptionProbability.Now)}, "
                + $"and has failed with {DisplayText.Chance(failure.Now)}.";
        }

        var (index, share) = outlook.Contributions().Index().MaxBy(entry => entry.Item);
        var chief = share > 0 ? $" {model.Blocks[index].Id} contributes most." : "";
        return $"The system fails within {Durations.Rounded(model.Horizon)} with probability {DisplayText.Chance(failure.Horizon)}; "
            + $"the limit is {DisplayText.Chance(limit)}.{chief}";
    }
}
