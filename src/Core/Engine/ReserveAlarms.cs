using Sparewatch.Core.Alarms;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Raises and clears the <c>reserve_lost</c> and <c>reserve_blind</c> alarms of idle units.</summary>
/// <remarks>
/// A unit that was lost in service has had the block's alarms, so it gets none when it is switched out. A satellite
/// cannot replace a unit, so a <c>reserve_lost</c> alarm ends when it is acknowledged. The unit's condition goes on
/// showing the loss.
/// </remarks>
internal sealed class ReserveAlarms(AssetAlarms alarms)
{
    /// <summary>What a batch's alarm must say of a failure, since it pages in place of the failure's own.</summary>
    /// <param name="unit">The unit that the failure names, or null if the block has no such unit.</param>
    public static string? BatchRemarkOn(BlockEvent failure, BlockMonitor? block, int? unit)
    {
        if (block is null || !failure.NamesUnit || unit == block.Service.AssignmentAt(failure.Time).Unit)
        {
            return failure.Permanent ? "It is permanent." : null;
        }

        if (unit is null)
        {
            return "It names a unit that the block does not have.";
        }

        var usableReserves = block.IdleUnits.Count(other => other.Number != unit && other.IsAvailable);
        var how = failure.Permanent ? "has failed for good" : "has failed";
        return $"Unit {block.Block.UnitName(unit.Value)}, a reserve, {how}. {DescribeRemaining(usableReserves)}";
    }

    public void Review(BlockMonitor block, FailureReport? report)
    {
        if (alarms.ActiveOf(AlarmKind.ReserveLost, block.Block.Id) is not null)
        {
            ClearEndedLosses(block);
        }

        if (block.Block.MaxUnit > 0)
        {
            foreach (var unit in block.Units)
            {
                ReviewLoss(block, unit, report);
            }
        }

        ReviewBlindness(block);
    }

    /// <summary>An alarm that names no unit is one of <see cref="StoreAlarms"/>.</summary>
    private static bool IsOfLostUnit(Alarm alarm) => alarm is { Kind: AlarmKind.ReserveLost, Unit: not null };

    private static KnownLoss LossOf(BlockMonitor block, UnitMonitor unit)
    {
        if (unit.IsAvailable || unit.IsMissing)
        {
            return KnownLoss.None;
        }

        if (!unit.IsLost)
        {
            return unit.IsActive ? KnownLoss.None : KnownLoss.Passing;
        }

        if (unit.IsActive)
        {
            return KnownLoss.InService;
        }

        var lostAt = OnsetOf(unit).At;
        var wasInService = unit.Service.LeftAt >= lostAt || block.Service.AssignmentAt(lostAt).Unit == unit.Number;
        return wasInService ? KnownLoss.InService : KnownLoss.WhileIdle;
    }

    private static Onset OnsetOf(UnitMonitor unit) => unit.CriticalOnset ?? Onset.Exactly(unit.Service.Failure!.Since);

    private static string DescribeLoss(BlockMonitor block, UnitMonitor unit)
    {
        var remaining = DescribeRemaining(block.IdleUnits.Count(other => other.IsAvailable));
        var subject = $"Unit {unit.Name} of {block.Block.Id}, a reserve,";
        if (unit.Service.Failure is not { } failure)
        {
            return $"{subject} is lost: it turned critical at {DisplayText.Time(OnsetOf(unit).At)}. {remaining}";
        }

        var how = failure.Permanent
            ? "is lost: it failed permanently"
            : "cannot be used until it is restored: it failed";
        var quote = FailureAlarms.SentenceEnding(failure.Message).TrimEnd('.');
        return $"{subject} {how} at {DisplayText.Time(failure.Since)}{quote}. {remaining}";
    }

    private static string DescribeRemaining(int usableReserves)
    {
        if (usableReserves == 0)
        {
            return "No other reserve can take over.";
        }

        return $"That left {DisplayText.Count(usableReserves, "usable reserve")}.";
    }

    private static AlarmFacts FactsOfLoss(BlockMonitor block, UnitMonitor unit, FailureReport? report)
    {
        if (unit.Service.Failure is not { } failure)
        {
            return new AlarmFacts { Onset = OnsetOf(unit) };
        }

        var wasLastReserve = !block.IdleUnits.Any(other => other.IsAvailable);
        var worsening = wasLastReserve ? $"{block.Block.Id} has lost its last usable reserve" : null;
        return FailureReport.FactsOf(report, unit.Service.LastFailureAt, failure.Permanent, worsening);
    }

    private void ClearEndedLosses(BlockMonitor block)
    {
        foreach (var alarm in alarms.ActiveOn(block.Block.Id).Where(IsOfLostUnit))
        {
            // A new model may have taken the unit away.
            var isUnitGone = alarm.Unit >= block.Units.Length;
            var presentLoss = isUnitGone ? KnownLoss.None : LossOf(block, new UnitMonitor(block, alarm.Unit!.Value));

            var facts = alarms.FactsOf(alarm);
            var isRecoverable = facts is { IsReported: true, IsPermanent: false };
            var alarmedLoss = isRecoverable ? KnownLoss.Passing : KnownLoss.WhileIdle;
            var isAcknowledged = alarm.Acknowledged is not null && !facts.WasSymptom;
            if (presentLoss != alarmedLoss || isAcknowledged)
            {
                alarms.Clear(alarm);
            }
        }
    }

    private void ReviewLoss(BlockMonitor block, UnitMonitor unit, FailureReport? report)
    {
        var knownLoss = block.State.Units.GetValueOrDefault(unit.Number)?.KnownLoss ?? KnownLoss.None;
        var loss = LossOf(block, unit);
        if (loss == knownLoss)
        {
            return;
        }

        block.Trends.StateOf(unit.Number).KnownLoss = loss;
        if (loss is KnownLoss.WhileIdle or KnownLoss.Passing)
        {
            RaiseLoss(block, unit, report);
        }
        else if (loss == KnownLoss.InService && knownLoss == KnownLoss.None && !unit.IsActive)
        {
            // The loss became known only after the switch that answers it. So it pages and is over at once, as it
            // would be had the reports come in order.
            var alarm = RaiseLoss(block, unit, report);
            alarms.Clear(alarm);
        }
    }

    private Alarm RaiseLoss(BlockMonitor block, UnitMonitor unit, FailureReport? report)
    {
        var subject = new AlarmSubject(block.Block.Id, Unit: unit.Number);
        var message = DescribeLoss(block, unit);
        return alarms.Raise(AlarmKind.ReserveLost, subject, message, FactsOfLoss(block, unit, report));
    }

    /// <summary>A hot reserve that cannot be judged may be dead, and nobody would know.</summary>
    private void ReviewBlindness(BlockMonitor block)
    {
        var alarm = alarms.ActiveOf(AlarmKind.ReserveBlind, block.Block.Id);
        var blindIndex = Array.FindIndex(block.IdleUnits, unit => unit.BlindChannel is not null && unit.IsAvailable);
        if (blindIndex < 0)
        {
            alarms.Clear(alarm);
        }
        else if (alarm is null)
        {
            RaiseBlind(block, block.IdleUnits[blindIndex]);
        }
    }

    private void RaiseBlind(BlockMonitor block, UnitMonitor unit)
    {
        var parameter = unit.BlindChannel!;
        var channel = parameter.Parameter.Channel;
        var invalidRun = parameter.Reading.Invalid is { IsSet: true } invalid ? invalid.Excursion : null;
        var cause = invalidRun is null ? "is silent" : "has only invalid values";
        if (parameter.IsFrozen)
        {
            cause = "has stopped changing, so its sensor may be frozen";
        }

        var message = $"Unit {unit.Name} of {block.Block.Id}, a hot reserve, cannot be judged: {channel} {cause}.";
        var subject = new AlarmSubject(block.Block.Id, channel, unit.Number);
        alarms.Raise(AlarmKind.ReserveBlind, subject, message, new AlarmFacts { Onset = invalidRun?.Onset });
    }
}
