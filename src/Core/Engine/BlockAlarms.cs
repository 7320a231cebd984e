using Sparewatch.Core.Alarms;
using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>What is known of the failure event that is being taken.</summary>
/// <param name="Batch">Null when its batch has no alarm yet.</param>
internal sealed record FailureReport(BatchPlace? Batch, bool LostService)
{
    /// <summary>What the policy needs to know of the alarm for it.</summary>
    /// <param name="worsening">How it makes matters worse, other than by losing the mission.</param>
    public static AlarmFacts FactsOf(FailureReport? report, DateTime since, bool isPermanent, string? worsening) =>
        new()
        {
            Onset = Onset.Exactly(since),
            IsReported = true,
            IsPermanent = isPermanent,
            LostService = report?.LostService ?? false,
            Worsening = report is { LostService: true } ? "the mission is lost" : worsening,
            Batch = report?.Batch?.Alarm,
            OpensBatch = report?.Batch?.IsFirst ?? false,
        };
}

/// <summary>Keeps the alarms on the failures of a block's active unit in step with them.</summary>
internal sealed class BlockAlarms(AssetAlarms alarms, AssetClock clock)
{
    private const int MaxQuotedCharacters = 300;

    /// <summary>When an open failure has used up so much of its critical time that somebody must be told.</summary>
    public static DateTime RecoveryDue(BlockMonitor block)
    {
        if (block.Failure is { Permanent: false } open && block.Block.CriticalTimes.Count > 0)
        {
            return Times.Later(
                open.QuietUntil,
                block.Service.DownSince()!.Value + RecoveryRecord.WarnAfter(block.Block)
            );
        }

        return DateTime.MaxValue;
    }

    /// <summary>What the asset said of a failure, as the end of a sentence.</summary>
    public static string Said(string? message)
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
        var overdue = alarms.ActiveOf(AlarmKind.RecoveryDue, block.Block.Id);
        if (RecoveryDue(block) > clock.Now)
        {
            alarms.Clear(overdue);
        }
        else if (overdue is null)
        {
            alarms.Raise(AlarmKind.RecoveryDue, block.Block.Id, DescribeRecovery(block));
        }
    }

    private static string DescribeFailure(BlockMonitor block)
    {
        var failure = block.Failure!;
        var how = failure.Permanent ? " permanently" : "";
        return $"{block.Block.Id} failed{how} at {DisplayText.Time(failure.Since)}{Said(failure.Message)}";
    }

    private static string DescribeRecovery(BlockMonitor block)
    {
        var since = block.Service.DownSince()!.Value;
        var allowed = RecoveryRecord.Allowed(block.Block);
        return $"{block.Block.Id} has been down since {DisplayText.Time(since)}; "
            + $"its critical time of {Durations.Rounded(allowed)} ends at {DisplayText.Time(since + allowed)}.";
    }

    private static string? WorseningOf(BlockMonitor block, bool wasPassing)
    {
        if (!block.Failure!.Permanent)
        {
            return null;
        }

        if (block.Block.Reserves > 0 && block.ReservesLeft <= 1)
        {
            return $"{block.Block.Id} has no unit to spare any more";
        }

        return wasPassing ? $"the failure of {block.Block.Id} has turned permanent" : null;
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

        // Whoever was told of a passing failure, or of another unit's, has not been told of this one.
        alarms.Clear(alarm);
        var began = failure.Permanent ? block.Active.Service.LastFailureAt : failure.Since;
        began = Times.Later(began, block.Service.CurrentSpell().Since);
        var facts = FailureReport.FactsOf(report, began, failure.Permanent, WorseningOf(block, wasPassing: isSameUnit));
        alarms.Raise(AlarmKind.Failed, new(block.Block.Id, Unit: block.ActiveUnit), DescribeFailure(block), facts);
    }
}
