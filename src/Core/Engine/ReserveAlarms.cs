using Sparewatch.Core.Alarms;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>The alarms for an idle unit that can no longer be counted on.</summary>
/// <remarks>
/// A unit that is switched out because it was lost has had the block's alarms, and gets none. A satellite cannot replace
/// a unit, so the alarm ends when it is acknowledged, and the unit's condition goes on saying that it is lost.
/// </remarks>
internal sealed class ReserveAlarms(AssetAlarms alarms)
{
    public void Review(BlockMonitor block, FailureReport? report)
    {
        if (alarms.ActiveOf(AlarmKind.ReserveLost, block.Block.Id) is not null)
        {
            ClearWhatHasEnded(block);
        }

        foreach (var unit in block.Block.Reserves == 0 ? [] : block.Units)
        {
            Review(block, unit, report);
        }

        ReviewBlindness(block);
    }

    /// <summary>A hot standby that cannot be judged may be dead, and nobody would know.</summary>
    private void ReviewBlindness(BlockMonitor block)
    {
        var alarm = alarms.ActiveOf(AlarmKind.ReserveBlind, block.Block.Id);
        var blind = Array.FindIndex(block.IdleUnits, unit => unit.BlindChannel is not null && unit.IsAvailable);
        if (blind < 0)
        {
            alarms.Clear(alarm);
        }
        else if (alarm is null)
        {
            var unit = block.IdleUnits[blind];
            var channel = unit.BlindChannel!;
            var invalid = channel.Reading.Invalid is { On: true } trip ? trip.Excursion : null;
            var cause = invalid is null ? "is silent" : "has only invalid values";
            var message =
                $"Unit {unit.Name} of {block.Block.Id}, a hot reserve, cannot be judged: {channel.Parameter.Channel} {cause}.";
            var subject = new AlarmSubject(block.Block.Id, channel.Parameter.Channel, unit.Number);
            alarms.Raise(AlarmKind.ReserveBlind, subject, message, new AlarmFacts { Onset = invalid?.Onset });
        }
    }

    private void ClearWhatHasEnded(BlockMonitor block)
    {
        foreach (var alarm in alarms.ActiveOn(block.Block.Id).Where(alarm => alarm.Kind == AlarmKind.ReserveLost))
        {
            var loss =
                alarm.Unit > block.Block.Reserves
                    ? KnownLoss.None
                    : LossOf(block, new UnitMonitor(block, alarm.Unit!.Value));
            var isPassing = alarms.FactsOf(alarm) is { IsReported: true, IsPermanent: false };
            var holds = loss == (isPassing ? KnownLoss.Passing : KnownLoss.WhileIdle);
            if (!holds || (alarm.Acknowledged is not null && !alarms.FactsOf(alarm).WasSymptom))
            {
                alarms.Clear(alarm);
            }
        }
    }

    /// <summary>What a batch's alarm, which pages in its place, must say of a failure that is not the active unit's.</summary>
    public static string? RemarkOn(BlockEvent failure, BlockMonitor? block, int? unit)
    {
        if (block is null || !failure.NamesUnit || unit == block.Service.TenureAt(failure.Time).Unit)
        {
            return failure.Permanent ? "It is permanent." : null;
        }

        if (unit is null)
        {
            return "It names a unit that the block does not have.";
        }

        var left = block.IdleUnits.Count(other => other.Number != unit && other.IsAvailable);
        var how = failure.Permanent ? "has failed for good" : "has failed";
        return $"Unit {block.Block.UnitName(unit.Value)}, a reserve, {how}. {Remaining(left)}";
    }

    private static string Remaining(int reserves)
    {
        if (reserves == 0)
        {
            return "No other reserve can take over.";
        }

        return $"That left {DisplayText.Count(reserves, "usable reserve")}.";
    }

    private static KnownLoss LossOf(BlockMonitor block, UnitMonitor unit)
    {
        if (unit.IsAvailable)
        {
            return KnownLoss.None;
        }

        if (!unit.IsLost)
        {
            return unit.IsActive ? KnownLoss.None : KnownLoss.Passing;
        }

        var wasInService =
            unit.IsActive
            || unit.Service.LeftAt >= OnsetOf(unit).At
            || block.Service.TenureAt(OnsetOf(unit).At).Unit == unit.Number;
        return wasInService ? KnownLoss.InService : KnownLoss.WhileIdle;
    }

    private static Onset OnsetOf(UnitMonitor unit) => unit.CriticalOnset ?? Onset.Exactly(unit.Service.Failure!.Since);

    private static string Describe(BlockMonitor block, UnitMonitor unit)
    {
        var remains = Remaining(block.IdleUnits.Count(other => other.IsAvailable));
        var subject = $"Unit {unit.Name} of {block.Block.Id}, a reserve,";
        if (unit.Service.Failure is not { } failure)
        {
            return $"{subject} is lost: it turned critical at {DisplayText.Time(OnsetOf(unit).At)}. {remains}";
        }

        var how = failure.Permanent
            ? "is lost: it failed permanently"
            : "cannot be used until it is restored: it failed";
        return $"{subject} {how} at {DisplayText.Time(failure.Since)}{BlockAlarms.Said(failure.Message).TrimEnd('.')}. {remains}";
    }

    private static AlarmFacts FactsOf(BlockMonitor block, UnitMonitor unit, FailureReport? report)
    {
        if (unit.Service.Failure is not { } failure)
        {
            return new AlarmFacts { Onset = OnsetOf(unit) };
        }

        var isLast = !block.IdleUnits.Any(other => other.IsAvailable);
        var worsening = isLast ? $"{block.Block.Id} has lost its last usable reserve" : null;
        return FailureReport.FactsOf(report, unit.Service.LastFailureAt, failure.Permanent, worsening);
    }

    private void Review(BlockMonitor block, UnitMonitor unit, FailureReport? report)
    {
        var known = block.State.Units.GetValueOrDefault(unit.Number)?.KnownLoss ?? KnownLoss.None;
        var loss = LossOf(block, unit);
        if (loss == known)
        {
            return;
        }

        block.Trends.MemoryOf(unit.Number).KnownLoss = loss;
        var isLateNews = loss == KnownLoss.InService && known == KnownLoss.None && !unit.IsActive;
        if (isLateNews || loss is KnownLoss.WhileIdle or KnownLoss.Passing)
        {
            var subject = new AlarmSubject(block.Block.Id, Unit: unit.Number);
            var alarm = alarms.Raise(
                AlarmKind.ReserveLost,
                subject,
                Describe(block, unit),
                FactsOf(block, unit, report)
            );

            // The switch that answers it has been made, so it pages and is over, as it would be had it come in order.
            alarms.Clear(isLateNews ? alarm : null);
        }
    }
}
