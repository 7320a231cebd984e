using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>The one place that decides what pages.</summary>
/// <remarks>
/// An alarm pages unless one of the steps in <see cref="Decide"/> holds it back. A step returns null if it does not
/// apply, and the first that applies decides. An alarm that has not paged goes through the steps again whenever
/// anything changes, so it is held back only while the reason is true. docs/guide/alarms.md lists the steps.
/// </remarks>
/// <param name="compiled">Null for the monitor's own alarms, which belong to no asset.</param>
/// <param name="holds">Null for those too.</param>
internal sealed class PagePolicy(AssetAlarmState state, AssetClock clock, CompiledModel? compiled, HoldRules? holds)
{
    /// <summary>A fault that is at most this old is taken to be why the system's risk has risen.</summary>
    private static readonly TimeSpan MaxAgeOfRiskCause = TimeSpan.FromMinutes(1);

    /// <summary>
    /// A supply that is sampled less often than its load takes longer to meet its persistence. This allows for three
    /// samples that are five minutes apart.
    /// </summary>
    private static readonly TimeSpan MaxWaitForSupply = TimeSpan.FromMinutes(15);

    private readonly CauseRules _causes = new(state, clock, compiled);

    /// <summary>Set at the end of a file, after which no page waits for another packet.</summary>
    public bool HasInputEnded { get; set; }

    /// <summary>Names an alarm for use inside a sentence.</summary>
    public static string NameOf(Alarm alarm) =>
        $"the {DisplayText.Name(alarm.Kind).Replace('_', ' ')} alarm on {alarm.Block ?? alarm.Asset}";

    public bool IsUnderMaintenance(Alarm alarm) => holds?.Maintenance.IsUnderMaintenance(alarm) == true;

    public PageVerdict Decide(Alarm alarm)
    {
        var facts = state.FactsOf(alarm);
        return Informational(alarm)
            ?? holds?.Maintenance.Decide(alarm, facts, HasInputEnded)
            ?? StillExplained(alarm, facts)
            ?? SameBlock(alarm, facts)
            ?? Upstream(alarm, facts)
            ?? SameSource(alarm)
            ?? SameStore(alarm, facts)
            ?? SameSilence(alarm)
            ?? Consequence(alarm, facts)
            ?? Recovering(alarm, facts)
            ?? InBatch(alarm, facts)
            ?? Acknowledged(alarm, facts)
            ?? Shelved(alarm)
            ?? holds?.Import.Decide(alarm, facts)
            ?? LinkDown(alarm)
            ?? GroundAtFault(facts)
            ?? AwaitingUpstream(alarm, facts)
            ?? News(alarm, facts);
    }

    private static PageVerdict? Informational(Alarm alarm)
    {
        if (alarm.Severity != Severity.Info)
        {
            return null;
        }

        return PageVerdict.Withheld(PageStep.Informational, "It is for the record only.");
    }

    /// <summary>An alarm stays in its group for as long as its cause lasts, even once that is acknowledged.</summary>
    private PageVerdict? StillExplained(Alarm alarm, AlarmFacts facts)
    {
        if (alarm.Paging is not { Outcome: PageOutcome.Grouped, Step: not (PageStep.InBatch or PageStep.Recovering) })
        {
            return null;
        }

        if (state.Find(facts.Cause) is not { } cause || !_causes.StillExplains(cause, alarm, facts))
        {
            return null;
        }

        return new PageVerdict(alarm.Paging, cause, _causes.ExpiryOf(cause, alarm, facts));
    }

    /// <summary>Another alarm on the same block says all that this one would, or is its cause.</summary>
    private PageVerdict? SameBlock(Alarm alarm, AlarmFacts facts)
    {
        foreach (var cause in _causes.CandidatesOnBlockOf(alarm))
        {
            if (cause.Active && CauseRules.AddsNothingTo(cause, alarm))
            {
                return PageVerdict.Grouped(PageStep.SameBlock, cause, $"It adds nothing to {NameOf(cause)}.");
            }

            var isSameFault =
                CauseRules.IsBlockDown(cause)
                && !CauseRules.IsPermanentLossOfService(facts)
                && !_causes.IsOfAnotherUnit(cause, alarm)
                && _causes.CouldCause(cause, alarm, facts);
            if (isSameFault)
            {
                var reason = $"It began at about the same time as {NameOf(cause)}.";
                return PageVerdict.Grouped(PageStep.SameBlock, cause, reason);
            }
        }

        return null;
    }

    /// <summary>An alarm on one of the block's supplies is the cause.</summary>
    private PageVerdict? Upstream(Alarm alarm, AlarmFacts facts)
    {
        if (!_causes.MayBeSymptom(alarm, facts))
        {
            return null;
        }

        foreach (var cause in _causes.CandidatesFor(alarm, other => _causes.Feeds(other.Block, alarm.Block)))
        {
            var isSupplyBad = CauseRules.IsBlockDown(cause) || cause.Kind == AlarmKind.Dangerous;
            if (isSupplyBad && _causes.CouldCause(cause, alarm, facts) && !_causes.HasExpired(cause, alarm, facts))
            {
                var reason = $"It began at about the same time as {NameOf(cause)}, which feeds {alarm.Block}.";
                return PageVerdict.Grouped(PageStep.Upstream, cause, reason, _causes.ExpiryOf(cause, alarm, facts));
            }
        }

        return null;
    }

    /// <summary>One channel, one packet or one clock can make many blocks stale or blind.</summary>
    private PageVerdict? SameSource(Alarm alarm)
    {
        if (alarm.Kind is not (AlarmKind.Stale or AlarmKind.Blind))
        {
            return null;
        }

        static bool IsOnUnusableChannel(Alarm other) =>
            other is { Active: true, Kind: AlarmKind.Stale or AlarmKind.Blind, Channel: not null };

        foreach (var cause in _causes.CandidatesFor(alarm, IsOnUnusableChannel))
        {
            if (_causes.HasSameSource(cause, alarm))
            {
                return PageVerdict.Grouped(PageStep.SameSource, cause, $"It has the same source as {NameOf(cause)}.");
            }
        }

        return null;
    }

    /// <summary>One store that runs out can take the last reserve from many blocks.</summary>
    private PageVerdict? SameStore(Alarm alarm, AlarmFacts facts)
    {
        if (facts.Store is null || facts.CauseEndedAt is not null)
        {
            return null;
        }

        bool IsOfSameDraw(Alarm other) =>
            other.RaisedAt == alarm.RaisedAt && other.Active && state.FactsOf(other).Store == facts.Store;

        if (
            _causes.CandidatesFor(alarm, IsOfSameDraw).FirstOrDefault(other => _causes.IsNews(other, alarm))
            is not { } cause
        )
        {
            return null;
        }

        return PageVerdict.Grouped(PageStep.SameSource, cause, $"It has the same empty store as {NameOf(cause)}.");
    }

    /// <summary>An asset that has paged for a missed contact need not page for being silent, nor the reverse.</summary>
    private PageVerdict? SameSilence(Alarm alarm)
    {
        static bool IsOnSilentAsset(Alarm other) =>
            other is { Active: true, Kind: AlarmKind.Stale or AlarmKind.MissedContact, Block: null };

        if (!IsOnSilentAsset(alarm))
        {
            return null;
        }

        var cause = _causes
            .CandidatesFor(alarm, IsOnSilentAsset)
            .FirstOrDefault(other => other.Paging?.Outcome == PageOutcome.Paged);
        return cause is null
            ? null
            : PageVerdict.Grouped(PageStep.SameSource, cause, $"It is the same silence as {NameOf(cause)}.");
    }

    /// <summary>The system's risk has risen because of a fault that has its own alarm.</summary>
    private PageVerdict? Consequence(Alarm alarm, AlarmFacts facts)
    {
        if (alarm.Kind != AlarmKind.SystemRisk || CauseOfRisk(alarm, facts) is not { } cause)
        {
            return null;
        }

        return PageVerdict.Grouped(PageStep.Consequence, cause, $"It follows from {NameOf(cause)}.");
    }

    private Alarm? CauseOfRisk(Alarm alarm, AlarmFacts facts)
    {
        // Once one fault has accounted for the risk, any fault that remains does, since each pages in its own right.
        if (facts.Cause is not null || alarm.IsHeld)
        {
            return _causes.CandidatesFor(alarm, other => other.Active && CauseRules.IsBlockDown(other)).LastOrDefault();
        }

        static bool RaisesRisk(Alarm other) =>
            other.Active && (CauseRules.IsBlockDown(other) || other.Kind == AlarmKind.ReserveLost);

        return _causes
            .CandidatesFor(alarm, RaisesRisk)
            .LastOrDefault(other => clock.Now - other.RaisedAt <= MaxAgeOfRiskCause && _causes.IsNews(other, alarm));
    }

    /// <summary>When a cause ends, the alarms that it explained are given time to end too.</summary>
    private PageVerdict? Recovering(Alarm alarm, AlarmFacts facts)
    {
        if (facts is not { Cause: not null, CauseEndedAt: { } causeEndedAt })
        {
            return null;
        }

        // A batch need not page after its cause, because each of its failures that stays will page by itself.
        var cause = state.Find(facts.Cause);
        if (!alarm.Active || alarm.Kind == AlarmKind.FailureBatch)
        {
            var wasPart = $"It was part of {facts.CauseName}.";
            if (cause is null)
            {
                return PageVerdict.Withheld(PageStep.Recovering, wasPart);
            }

            return PageVerdict.Grouped(PageStep.Recovering, cause, wasPart);
        }

        var until = RecoveryDeadline(alarm, facts, causeEndedAt);
        if (clock.Now >= until)
        {
            return null;
        }

        var reason = $"It came with {facts.CauseName}, which has ended. It pages if it does not end too.";
        if (cause is null)
        {
            return PageVerdict.Waiting(PageStep.Recovering, reason, until);
        }

        return PageVerdict.Grouped(PageStep.Recovering, cause, reason, until);
    }

    private static DateTime RecoveryDeadline(Alarm alarm, AlarmFacts facts, DateTime causeEndedAt) =>
        facts.Evidence switch
        {
            Evidence.Recovering => DateTime.MaxValue,
            Evidence.Symptom => causeEndedAt + Onset.MaxUncertainty + facts.SampleInterval,
            _ when facts.IsReported || alarm.Kind == AlarmKind.SystemRisk => causeEndedAt + Onset.SameTime,
            _ => causeEndedAt + SupplyMonitor.SettlingTime,
        };

    /// <summary>The alarm of a batch pages in place of the alarms of its failures.</summary>
    private PageVerdict? InBatch(Alarm alarm, AlarmFacts facts)
    {
        if (facts.CauseEndedAt is not null)
        {
            return null;
        }

        // A batch that was blamed on a supply has not paged, so it covers nothing once that supply has recovered.
        var batch = _causes.CandidateWithId(facts.Batch, alarm);
        if (batch is null || state.FactsOf(batch).CauseEndedAt is not null)
        {
            return null;
        }

        if (facts.Cause != batch.Id && !BatchCovers(batch, alarm, facts))
        {
            return null;
        }

        var reason = facts.OpensBatch
            ? "The alarm of its batch of failures pages in its place."
            : "It belongs to a batch of failures, and does not make that worse.";
        return PageVerdict.Grouped(PageStep.InBatch, batch, reason);
    }

    private bool BatchCovers(Alarm batch, Alarm alarm, AlarmFacts facts)
    {
        var leader = state.ChainOf(batch).Last();
        var batchPagesForThisFailure = facts.OpensBatch && leader.Id == batch.Id;
        if (facts.Worsening is not null && !batchPagesForThisFailure)
        {
            return false;
        }

        // An operator who has dealt with a batch expects only recoverable failures of its principal and of its loads.
        var isExpected = !facts.IsPermanent && (batch.Block == alarm.Block || _causes.Feeds(batch.Block, alarm.Block));
        return isExpected || leader is { Acknowledged: null, Shelved: null };
    }

    /// <summary>
    /// An operator has acknowledged the alarm. That does not count for a former symptom, because the operator who
    /// acknowledged its supply could not know that it would stay.
    /// </summary>
    private static PageVerdict? Acknowledged(Alarm alarm, AlarmFacts facts)
    {
        if (alarm.Acknowledged is not { } acknowledgement || facts.WasSymptom)
        {
            return null;
        }

        return PageVerdict.Withheld(PageStep.Acknowledged, $"{acknowledgement.By} had acknowledged it.");
    }

    private static PageVerdict? Shelved(Alarm alarm)
    {
        if (alarm.Shelved is not { } shelving)
        {
            return null;
        }

        var reason = $"{shelving.By} has shelved it until {DisplayText.Time(shelving.Until)}.";
        return PageVerdict.Withheld(PageStep.Shelved, reason);
    }

    /// <summary>Silence says nothing of the asset while the monitor cannot listen, or just afterwards.</summary>
    private PageVerdict? LinkDown(Alarm alarm)
    {
        if (alarm.Kind is not (AlarmKind.Stale or AlarmKind.MissedContact))
        {
            return null;
        }

        if (state.LinkDownSince is not null)
        {
            const string isDown = "The monitor's link to the broker is down, so nothing can be heard.";
            return PageVerdict.Waiting(PageStep.LinkDown, isDown, until: null);
        }

        if (clock.Now < state.LinkGraceUntil)
        {
            const string wasDown = "The monitor's link has been down. It pages if the silence goes on.";
            return PageVerdict.Waiting(PageStep.LinkDown, wasDown, state.LinkGraceUntil);
        }

        return null;
    }

    /// <summary>A missed contact says little of the asset if the monitor or the station was not listening.</summary>
    private PageVerdict? GroundAtFault(AlarmFacts facts)
    {
        if (facts.Deferral is not { } deferral || clock.Now >= deferral.Until)
        {
            return null;
        }

        return PageVerdict.Waiting(deferral.Step, deferral.Reason, deferral.Until);
    }

    /// <summary>The packet that shows a supply's fault may arrive after the packet of its load.</summary>
    private PageVerdict? AwaitingUpstream(Alarm alarm, AlarmFacts facts)
    {
        var mayWait = alarm.Kind is not (AlarmKind.FailureBatch or AlarmKind.Stale) && facts.CauseEndedAt is null;
        if (HasInputEnded || !mayWait || !_causes.MayBeSymptom(alarm, facts))
        {
            return null;
        }

        var wait = facts.IsSupplyLimitPending ? MaxWaitForSupply : Onset.PacketSkew;
        var until = facts.WaitingSince + wait;
        if (clock.Now >= until)
        {
            return null;
        }

        var reason =
            $"The fault may lie upstream of {alarm.Block}. "
            + $"It pages by {DisplayText.Second(until)} unless one shows there.";
        return PageVerdict.Waiting(PageStep.AwaitingUpstream, reason, until);
    }

    /// <summary>No step has held the alarm back, so it pages.</summary>
    private static PageVerdict News(Alarm alarm, AlarmFacts facts)
    {
        if (alarm.Paging?.Step == PageStep.Imported)
        {
            return PageVerdict.Paged("It came with imported history, and still holds.");
        }

        if (alarm.Paging?.Step == PageStep.Maintenance)
        {
            return PageVerdict.Paged("It still holds, and maintenance does not account for it any more.");
        }

        if (facts.CauseEndedAt is not null)
        {
            return PageVerdict.Paged($"It has outlasted {facts.CauseName}.");
        }

        if (facts is { Worsening: { } worsening, Batch: not null })
        {
            return PageVerdict.Paged($"It makes its batch of failures worse: {worsening}.");
        }

        if (alarm.Paging?.Step == PageStep.Shelved)
        {
            return PageVerdict.Paged("It still holds at the end of its shelf.");
        }

        return PageVerdict.Paged("No other alarm explains it.");
    }
}
