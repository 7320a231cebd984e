using Sparewatch.Core.Contacts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>The step of <see cref="PagePolicy"/> that holds back the alarms of planned work.</summary>
/// <remarks>
/// An alarm is withheld while its window is open. Afterwards it waits for <see cref="Confirmation"/>, because a block
/// that came back at the last moment has yet to show it.
/// </remarks>
internal sealed class MaintenanceRules(AssetState asset, MaintenanceMonitor maintenance, Confirmation confirmation)
{
    private const string Afterwards = "It came with maintenance that has ended. It pages if it does not end too.";

    /// <summary>Whether a window that accounts for the alarm is open now.</summary>
    public bool IsUnderMaintenance(Alarm alarm) =>
        asset.Maintenance is not null && CauseOf(alarm, asset.Alarms.FactsOf(alarm))?.Window.Until > asset.Now;

    public PageVerdict? Decide(Alarm alarm, AlarmFacts facts, bool hasInputEnded)
    {
        if (asset.Maintenance is null)
        {
            return null;
        }

        if (CauseOf(alarm, facts) is not { } cause)
        {
            return AwaitLoad(alarm, facts, hasInputEnded);
        }

        facts.SupplySoundAt = null;
        if (cause.Window.Until > asset.Now)
        {
            return PageVerdict.Withheld(PageStep.Maintenance, $"{cause.Describe()}.");
        }

        // Each failure of the batch that stays pages by itself.
        if (alarm.Kind == AlarmKind.FailureBatch)
        {
            return PageVerdict.Withheld(PageStep.Maintenance, "It came with maintenance.");
        }

        var isLeftFromWork = alarm.Paging is null || alarm.Paging.Step == PageStep.Maintenance;
        if (!isLeftFromWork)
        {
            return null;
        }

        var until = confirmation.AwaitedUntil(alarm, cause.SettledAt, DeadlineOf(alarm, facts, cause, hasInputEnded));
        return until is null ? null : PageVerdict.Waiting(PageStep.Maintenance, Afterwards, until);
    }

    /// <summary>
    /// A supply that was silent may have been off. When it is heard again, its load has time to follow.
    /// </summary>
    private PageVerdict? AwaitLoad(Alarm alarm, AlarmFacts facts, bool hasInputEnded)
    {
        var wasHeld = alarm.Paging?.Step == PageStep.Maintenance;
        if (!wasHeld || hasInputEnded)
        {
            return null;
        }

        facts.SupplySoundAt ??= asset.Now;
        var settledAt = facts.SupplySoundAt.Value + SupplyMonitor.SettlingTime;
        var until = confirmation.AwaitedUntil(alarm, settledAt, NextSampleDue(alarm, settledAt));
        const string reason = "The supply under maintenance reads normal. This pages if it does not end too.";
        return until is null ? null : PageVerdict.Waiting(PageStep.Maintenance, reason, until);
    }

    /// <summary>When the alarm's problem began, which can be long before the alarm was raised.</summary>
    private DateTime BeginningOf(Alarm alarm, AlarmFacts facts, BlockMonitor? block)
    {
        if (alarm.Kind == AlarmKind.RecoveryDue)
        {
            return block?.Service.DownSince() ?? alarm.RaisedAt;
        }

        if (alarm.Kind == AlarmKind.SwitchDue && block is not null)
        {
            var limits = block.Parameters.SelectMany(each => new[] { each.Reading.Critical, each.Reading.SwitchLimit });
            var passedAt = limits.Where(limit => limit.IsSet).Min(limit => limit.Excursion?.Onset.At);
            return passedAt ?? alarm.RaisedAt;
        }

        if (alarm.Kind != AlarmKind.Stale)
        {
            return facts.Onset?.At ?? alarm.RaisedAt;
        }

        var lastHeard = block is null ? asset.LastDataTime : facts.Onset?.After;
        return Times.Earlier((lastHeard + WaitFor(alarm)) ?? alarm.RaisedAt, alarm.RaisedAt);
    }

    private MaintenanceCause? CauseOf(Alarm alarm, AlarmFacts facts)
    {
        var block = confirmation.BlockOf(alarm.Block);
        var began = BeginningOf(alarm, facts, block);
        if (alarm.Kind == AlarmKind.FailureBatch)
        {
            return maintenance.CauseOnAsset(began) ?? CauseOfBatch(block, facts, began);
        }

        if (block is not null)
        {
            return maintenance.CauseOf(block, began, mayBeSymptom: !CauseRules.StaysWhateverTheCause(alarm, facts));
        }

        MaintenanceCause?[] causes =
        [
            maintenance.CauseOnAsset(began),
            alarm.Kind is AlarmKind.Stale or AlarmKind.MissedContact ? maintenance.CauseOfSilence(began) : null,
            alarm.Kind == AlarmKind.SystemRisk ? maintenance.CauseOfRisk(began) : null,
        ];
        return causes.OfType<MaintenanceCause>().MaxBy(cause => cause.Window.Until);
    }

    /// <summary>
    /// A batch follows its principal, and its other blocks page by themselves. A block that the model lacks has no
    /// alarm of its own, so its batch must page.
    /// </summary>
    private MaintenanceCause? CauseOfBatch(BlockMonitor? principal, AlarmFacts facts, DateTime began)
    {
        var hasUnknownBlock = facts.Blocks?.Any(block => confirmation.BlockOf(block) is null) == true;
        return principal is null || hasUnknownBlock ? null : maintenance.CauseOf(principal, began);
    }

    private DateTime DeadlineOf(Alarm alarm, AlarmFacts facts, MaintenanceCause cause, bool hasInputEnded)
    {
        if (hasInputEnded)
        {
            return asset.Now;
        }

        // The report of a failure's end may be right behind a report of the failure that came late.
        if (facts.IsReported)
        {
            return facts.WaitingSince > cause.Window.Until ? facts.WaitingSince + Onset.PacketSkew : cause.SettledAt;
        }

        return NextSampleDue(alarm, Times.Later(cause.SettledAt, facts.WaitingSince));
    }

    /// <summary>Between two contacts, nothing can show how the work has left the asset.</summary>
    private DateTime NextSampleDue(Alarm alarm, DateTime since) => asset.Contacts.StaleAt(since, WaitFor(alarm));

    /// <summary>How long the next sample of the alarm's block, or of its asset's slowest block, may take.</summary>
    private TimeSpan WaitFor(Alarm alarm) =>
        confirmation.BlockOf(alarm.Block) is { } block
            ? MaintenanceMonitor.WaitForSample(block)
            : confirmation.LongestWait;
}
