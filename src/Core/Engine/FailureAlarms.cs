using Sparewatch.Core.Alarms;
using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Raises and clears the <c>failed</c> and <c>recovery_due</c> alarms of a block's active unit.</summary>
internal sealed class FailureAlarms(AssetAlarms alarms, AssetClock clock)
{
    /// <summary>An alarm quotes this much of the asset's own message, so that it stays readable.</summary>
    private const int MaxQuotedCharacters = 300;

    /// <summary>When an open failure has used up so much of its critical time that somebody must be told.</summary>
    public static DateTime RecoveryAlarmDue(BlockMonitor block)
    {
        if (block.Failure is not { Permanent: false } failure || block.Block.CriticalTimes.Count == 0)
        {
            return DateTime.MaxValue;
        }

        var warnAt = block.Service.DownSince()!.Value + RecoveryRecord.WarnAfter(block.Block);
        return Times.Later(failure.QuietUntil, warnAt);
    }

    /// <summary>Ends a sentence on a failure with the asset's own message, or else with a full stop.</summary>
    public static string SentenceEnding(string? message)
    {
        if (string.IsNullOrWhiteSpace(message))
        {
            return ".";
        }

        return $": {DisplayText.Printable(message, MaxQuotedCharacters)}";
    }

    public void Review(BlockMonitor block, FailureReport? report)
    {
        ReviewFailure(block, report);
        ReviewRecovery(block);
    }

    private static string DescribeFailure(BlockMonitor block)
    {
        var failure = block.Failure!;
        var how = failure.Permanent ? " permanently" : "";
        return $"{block.Block.Id} failed{how} at {DisplayText.Time(failure.Since)}{SentenceEnding(failure.Message)}";
    }

    private static string DescribeRecovery(BlockMonitor block)
    {
        var since = block.Service.DownSince()!.Value;
        var allowed = RecoveryRecord.AllowedTime(block.Block);
        return $"{block.Block.Id} has been down since {DisplayText.Time(since)}; "
            + $"its critical time of {Durations.Rounded(allowed)} ends at {DisplayText.Time(since + allowed)}.";
    }

    /// <summary>How the failure makes its batch worse, as a clause; null if it does not.</summary>
    private static string? WorseningOf(BlockMonitor block, bool wasRecoverable)
    {
        if (!block.Failure!.Permanent)
        {
            return null;
        }

        // One reserve is needed to take over from the failed unit.
        if (block.Block.MaxUnit > 0 && block.ReservesLeft <= 1)
        {
            return $"{block.Block.Id} has no unit to spare any more";
        }

        return wasRecoverable ? $"the failure of {block.Block.Id} has turned permanent" : null;
    }

    private void ReviewFailure(BlockMonitor block, FailureReport? report)
    {
        var alarm = alarms.ActiveOf(AlarmKind.Failed, block.Block.Id);
        if (block.Failure is not { } failure)
        {
            alarms.Clear(alarm);
            return;
        }

        var isSameUnit = alarm?.Unit == block.ActiveUnit;
        if (isSameUnit && alarms.FactsOf(alarm!).IsPermanent == failure.Permanent)
        {
            alarms.Reword(alarm!, DescribeFailure(block));
            return;
        }

        // An alarm for a recoverable failure, or for another unit's, has told nobody of this one. So it gets a new one.
        alarms.Clear(alarm);
        var failedAt = failure.Permanent ? block.Active.Service.LastFailureAt : failure.Since;
        var since = Times.Later(failedAt, block.Service.CurrentPeriod().Since);
        var worsening = WorseningOf(block, wasRecoverable: isSameUnit);
        var facts = FailureReport.FactsOf(report, since, failure.Permanent, worsening);
        var subject = new AlarmSubject(block.Block.Id, Unit: block.ActiveUnit);
        alarms.Raise(AlarmKind.Failed, subject, DescribeFailure(block), facts);
    }

    private void ReviewRecovery(BlockMonitor block)
    {
        var alarm = alarms.ActiveOf(AlarmKind.RecoveryDue, block.Block.Id);
        if (RecoveryAlarmDue(block) > clock.Now)
        {
            alarms.Clear(alarm);
        }
        else if (alarm is null)
        {
            alarms.Raise(AlarmKind.RecoveryDue, block.Block.Id, DescribeRecovery(block));
        }
    }
}
