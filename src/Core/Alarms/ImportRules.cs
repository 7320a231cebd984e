using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>The step of <see cref="PagePolicy"/> that holds back what only imported history shows.</summary>
internal sealed class ImportRules(AssetState asset, Confirmation confirmation)
{
    private const string Reason = "It rests on imported history. It pages if live data confirms it.";

    public PageVerdict? Decide(Alarm alarm, AlarmFacts facts)
    {
        if (asset.Import is not { } import)
        {
            return null;
        }

        if (import.LiveSince is not { } liveSince)
        {
            // That an expected asset sends no live data is a fault of the present.
            var isSilence = alarm is { Kind: AlarmKind.Stale or AlarmKind.MissedContact, Block: null };
            var mayPage = isSilence && import is { IsRunning: false, IsExpected: true };
            return mayPage ? null : PageVerdict.Withheld(PageStep.Imported, Reason);
        }

        if (alarm.Paging?.Step != PageStep.Imported)
        {
            return null;
        }

        // Each failure of the batch that stays pages by itself.
        if (alarm.Kind == AlarmKind.FailureBatch)
        {
            return PageVerdict.Withheld(PageStep.Imported, "It came with imported history.");
        }

        // No sample can confirm a reported failure, so it waits only for a report of its end.
        var wait = confirmation.BlockOf(alarm.Block)?.Block.StaleAfter ?? Onset.SameTime;
        var isReported = facts.IsReported || alarm.Kind == AlarmKind.RecoveryDue;
        var deadline = liveSince + (isReported ? Onset.PacketSkew : wait);
        var until = confirmation.AwaitedUntil(alarm, since: import.Until.AddTicks(1), deadline);
        return until is null ? null : PageVerdict.Waiting(PageStep.Imported, Reason, until);
    }
}
