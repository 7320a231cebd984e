using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <param name="Cause">The alarm that explains it; null to leave that as it is.</param>
/// <param name="Until">When the decision lapses.</param>
internal sealed record PageVerdict(PageDecision Decision, Alarm? Cause = null, DateTime? Until = null);

/// <summary>The one place that decides what pages.</summary>
/// <remarks>
/// An alarm pages unless one of the steps gives a reason why it should not, and the first reason counts. One that has
/// not paged goes through the steps again whenever anything changes, so a reason holds only for as long as it is true.
/// </remarks>
/// <param name="layout">Null for alarms that are on no asset.</param>
internal sealed class PagePolicy(AssetAlarmState book, AssetClock clock, CompiledModel? layout)
{
    /// <summary>A cause this young is taken to be why the system's risk has risen.</summary>
    private static readonly TimeSpan SameFault = TimeSpan.FromMinutes(1);

    /// <summary>A supply that is sampled less often than its load takes longer to persist: three samples at five minutes.</summary>
    private static readonly TimeSpan MaxWaitForSupply = TimeSpan.FromMinutes(15);

    /// <summary>Set at the end of a file, after which no packet is to be waited for.</summary>
    public bool HasInputEnded { get; set; }

    public PageVerdict Decide(Alarm alarm)
    {
        var facts = book.FactsOf(alarm);
        return Informational(alarm)
            ?? StillExplained(alarm, facts)
            ?? SameBlock(alarm, facts)
            ?? Upstream(alarm, facts)
            ?? SameSource(alarm)
            ?? Consequence(alarm, facts)
            ?? Recovering(alarm, facts)
            ?? InBatch(alarm, facts)
            ?? Acknowledged(alarm, facts)
            ?? Shelved(alarm)
            ?? LinkDown(alarm)
            ?? AwaitingUpstream(alarm, facts)
            ?? News(alarm, facts);
    }

    /// <summary>An alarm as a sentence names it.</summary>
    public static string NameOf(Alarm alarm) =>
        $"the {DisplayText.Name(alarm.Kind).Replace('_', ' ')} alarm on {alarm.Block ?? alarm.Asset}";

    private static bool IsDown(Alarm alarm) => alarm.Kind is AlarmKind.Critical or AlarmKind.Failed;

    /// <summary>
    /// A loss of the mission for good is never put down to another trouble, whose end would not mend it.
    /// </summary>
    private static bool IsFinalLoss(AlarmFacts facts) => facts is { IsPermanent: true, LostService: true };

    private static PageVerdict Grouped(PageStep step, Alarm cause, string reason) =>
        new(new(PageOutcome.Grouped, step, reason), cause);

    private static PageVerdict Waiting(PageStep step, string reason, DateTime? until) =>
        new(new(PageOutcome.Waiting, step, reason), Until: until);

    private static PageVerdict Withheld(PageStep step, string reason) => new(new(PageOutcome.Withheld, step, reason));

    private static PageVerdict? Informational(Alarm alarm)
    {
        if (alarm.Severity == Severity.Info)
        {
            return Withheld(PageStep.Informational, "It is for the record only.");
        }

        return null;
    }

    /// <summary>What is left after a supply is back was not known to whoever acknowledged the supply.</summary>
    private static PageVerdict? Acknowledged(Alarm alarm, AlarmFacts facts)
    {
        if (alarm.Acknowledged is { } seen && !facts.WasSymptom)
        {
            return Withheld(PageStep.Acknowledged, $"{seen.By} had acknowledged it.");
        }

        return null;
    }

    private static PageVerdict? Shelved(Alarm alarm)
    {
        if (alarm.Shelved is { } shelf)
        {
            return Withheld(PageStep.Shelved, $"{shelf.By} has shelved it until {DisplayText.Time(shelf.Until)}.");
        }

        return null;
    }

    private static PageVerdict News(Alarm alarm, AlarmFacts facts)
    {
        var reason = "No other alarm explains it.";
        if (facts.CauseEndedAt is not null)
        {
            reason = $"It has outlasted {facts.CauseName}.";
        }
        else if (facts is { Worsening: { } worsening, Batch: not null })
        {
            reason = $"It makes its batch of failures worse: {worsening}.";
        }
        else if (alarm.Paging?.Step == PageStep.Shelved)
        {
            reason = "It still holds at the end of its shelf.";
        }

        return new(new(PageOutcome.Paged, PageStep.News, reason));
    }

    /// <summary>Whether a graver or an earlier alarm on the same block leaves this one nothing to tell, however old it is.</summary>
    private static bool Covers(Alarm cause, Alarm alarm) =>
        alarm.Kind switch
        {
            AlarmKind.SwitchDue => IsDown(cause),
            AlarmKind.Dangerous => IsDown(cause)
                || (cause.Kind == AlarmKind.SwitchDue && cause.Channel == alarm.Channel),
            AlarmKind.Stale or AlarmKind.Blind => cause.Kind == AlarmKind.Failed
                || (cause.Kind == AlarmKind.Critical && cause.Acknowledged is null),
            _ => false,
        };

    /// <summary>An explanation holds for as long as its cause does, also once that has been acknowledged.</summary>
    private PageVerdict? StillExplained(Alarm alarm, AlarmFacts facts)
    {
        var isExplained =
            alarm.Paging is { Outcome: PageOutcome.Grouped, Step: not (PageStep.InBatch or PageStep.Recovering) };

        if (
            isExplained
            && book.Find(facts.Cause) is { Active: true } cause
            && Reaches(cause, facts)
            && !IsOutlived(cause, facts)
            && !(clock.Now >= LapseOf(cause, alarm, facts))
        )
        {
            return new PageVerdict(alarm.Paging!, cause, LapseOf(cause, alarm, facts));
        }

        return null;
    }

    private PageVerdict? SameBlock(Alarm alarm, AlarmFacts facts)
    {
        foreach (var cause in CausesFor(alarm, other => other.Block is not null && other.Block == alarm.Block))
        {
            if (cause.Active && Covers(cause, alarm))
            {
                return Grouped(PageStep.SameBlock, cause, $"It adds nothing to {NameOf(cause)}.");
            }

            if (
                IsDown(cause)
                && !IsFinalLoss(facts)
                && !IsOfAnotherUnit(cause, alarm)
                && CouldCause(cause, alarm, facts)
            )
            {
                return Grouped(PageStep.SameBlock, cause, $"It began at about the same time as {NameOf(cause)}.");
            }
        }

        return null;
    }

    private PageVerdict? Upstream(Alarm alarm, AlarmFacts facts)
    {
        if (!MayBeSymptom(alarm, facts))
        {
            return null;
        }

        var cause = CausesFor(alarm, other => Feeds(other.Block, alarm.Block))
            .FirstOrDefault(other =>
                (IsDown(other) || other.Kind == AlarmKind.Dangerous)
                && CouldCause(other, alarm, facts)
                && !(clock.Now >= LapseOf(other, alarm, facts))
            );
        if (cause is null)
        {
            return null;
        }

        var reason = $"It began at about the same time as {NameOf(cause)}, which feeds {alarm.Block}.";
        return Grouped(PageStep.Upstream, cause, reason) with { Until = LapseOf(cause, alarm, facts) };
    }

    /// <summary>
    /// The page for a supply that the system can do without did not say that the mission is lost. So that supply explains
    /// such a loss only for a while, and not at all if it will never be back. Null where an explanation does not lapse.
    /// </summary>
    private DateTime? LapseOf(Alarm cause, Alarm alarm, AlarmFacts facts)
    {
        if (
            !facts.LostService
            || cause.Block == alarm.Block
            || IndexOf(cause.Block) is not { } supply
            || layout!.Working.IsEssential(supply)
        )
        {
            return null;
        }

        return book.FactsOf(cause).IsPermanent ? alarm.RaisedAt : alarm.RaisedAt + Onset.MaxUncertainty;
    }

    /// <summary>One unit's fault explains no other's, unless the very same packets show both.</summary>
    private bool IsOfAnotherUnit(Alarm cause, Alarm alarm) =>
        alarm.Kind == AlarmKind.ReserveLost
        && (book.FactsOf(alarm).IsReported || (alarm.RaisedAt - cause.RaisedAt).Duration() > Onset.PacketSkew);

    /// <summary>One channel, one packet or one clock can blind many blocks.</summary>
    private PageVerdict? SameSource(Alarm alarm)
    {
        if (alarm.Kind is not (AlarmKind.Stale or AlarmKind.Blind))
        {
            return null;
        }

        bool FellSilentTogether(Alarm other) =>
            other.Kind == AlarmKind.Stale
            && (book.FactsOf(other).Onset?.After - book.FactsOf(alarm).Onset?.After)?.Duration() <= Onset.SameTime
            && IsNews(other, alarm);

        var cause = CausesFor(alarm, other =>
                other is { Active: true, Kind: AlarmKind.Stale or AlarmKind.Blind, Channel: not null }
            )
            .FirstOrDefault(other =>
                other.Channel == alarm.Channel
                || (alarm.Kind == AlarmKind.Stale && (other.Block is null || FellSilentTogether(other)))
            );

        if (cause is null)
        {
            return null;
        }

        return Grouped(PageStep.SameSource, cause, $"It has the same source as {NameOf(cause)}.");
    }

    private PageVerdict? Consequence(Alarm alarm, AlarmFacts facts)
    {
        if (alarm.Kind != AlarmKind.SystemRisk)
        {
            return null;
        }

        // Once a fault has accounted for the risk, any that remains does, since each pages by its own right.
        var cause = facts.Cause is not null
            ? CausesFor(alarm, other => other.Active && IsDown(other)).LastOrDefault()
            : CausesFor(alarm, other => other.Active && (IsDown(other) || other.Kind == AlarmKind.ReserveLost))
                .LastOrDefault(other => clock.Now - other.RaisedAt <= SameFault && IsNews(other, alarm));
        return cause is null ? null : Grouped(PageStep.Consequence, cause, $"It follows from {NameOf(cause)}.");
    }

    /// <summary>When a cause ends, what it explained has a moment to end too.</summary>
    private PageVerdict? Recovering(Alarm alarm, AlarmFacts facts)
    {
        if (facts is not { Cause: not null, CauseEndedAt: { } ended })
        {
            return null;
        }

        // A batch is its failures, and those of them that stay page by themselves.
        var cause = book.Find(facts.Cause);
        if (!alarm.Active || alarm.Kind == AlarmKind.FailureBatch)
        {
            var reason = $"It was part of {facts.CauseName}.";
            return cause is null ? Withheld(PageStep.Recovering, reason) : Grouped(PageStep.Recovering, cause, reason);
        }

        var until = facts.Evidence switch
        {
            Evidence.Recovering => DateTime.MaxValue,
            Evidence.Symptom => ended + Onset.MaxUncertainty + facts.SampleInterval,
            _ when facts.IsReported || alarm.Kind == AlarmKind.SystemRisk => ended + Onset.SameTime,
            _ => ended + SupplyMonitor.SettlingTime,
        };
        if (clock.Now >= until)
        {
            return null;
        }

        var waiting = $"It came with {facts.CauseName}, which has ended. It pages if it does not end too.";

        if (cause is null)
        {
            return Waiting(PageStep.Recovering, waiting, until);
        }

        return Grouped(PageStep.Recovering, cause, waiting) with
        {
            Until = until,
        };
    }

    private PageVerdict? InBatch(Alarm alarm, AlarmFacts facts)
    {
        if (
            facts.CauseEndedAt is not null
            || CausesFor(alarm, other => other.Id == facts.Batch).FirstOrDefault() is not { } batch
        )
        {
            return null;
        }

        // A batch that was put down to a supply has not paged, so it stands for nothing once that supply is back.
        if (book.FactsOf(batch).CauseEndedAt is not null)
        {
            return null;
        }

        var reason = facts.OpensBatch
            ? "The alarm of its batch of failures pages in its place."
            : "It belongs to a batch of failures, and does not make that worse.";

        if (facts.Cause == batch.Id || TakesIn(batch, alarm, facts))
        {
            return Grouped(PageStep.InBatch, batch, reason);
        }

        return null;
    }

    private bool TakesIn(Alarm batch, Alarm alarm, AlarmFacts facts)
    {
        var root = book.ChainOf(batch).Last();
        var isPagedFor = facts.OpensBatch && root.Id == batch.Id;
        if (facts.Worsening is not null && !isPagedFor)
        {
            return false;
        }

        // Whoever has dealt with a batch expects no more than passing trouble in its principal and what that feeds.
        var isExpected = !facts.IsPermanent && (batch.Block == alarm.Block || Feeds(batch.Block, alarm.Block));
        return isExpected || root is { Acknowledged: null, Shelved: null };
    }

    private PageVerdict? LinkDown(Alarm alarm)
    {
        if (alarm.Kind != AlarmKind.Stale)
        {
            return null;
        }

        if (book.LinkDownSince is not null)
        {
            return Waiting(
                PageStep.LinkDown,
                "The monitor's link to the broker is down, so nothing can be heard.",
                null
            );
        }

        const string reason = "The monitor's link has been down. It pages if the silence goes on.";
        return clock.Now < book.LinkGraceUntil ? Waiting(PageStep.LinkDown, reason, book.LinkGraceUntil) : null;
    }

    private PageVerdict? AwaitingUpstream(Alarm alarm, AlarmFacts facts)
    {
        var mayWait = alarm.Kind is not (AlarmKind.FailureBatch or AlarmKind.Stale) && facts.CauseEndedAt is null;
        if (HasInputEnded || !mayWait || !MayBeSymptom(alarm, facts))
        {
            return null;
        }

        var until = facts.WaitingSince + (facts.IsSupplyTripping ? MaxWaitForSupply : Onset.PacketSkew);
        var reason =
            $"The fault may lie upstream of {alarm.Block}. It pages by {DisplayText.Second(until)} unless one shows there.";
        return clock.Now < until ? Waiting(PageStep.AwaitingUpstream, reason, until) : null;
    }

    private bool MayBeSymptom(Alarm alarm, AlarmFacts facts) =>
        facts.Onset is not null
        && !IsFinalLoss(facts)
        && !(alarm.Kind == AlarmKind.ReserveLost && facts.IsPermanent)
        && IndexOf(alarm.Block) is { } block
        && layout!.Feeds.HasUpstream(block);

    /// <summary>The open alarms of some sort that are not themselves explained by this one.</summary>
    private IEnumerable<Alarm> CausesFor(Alarm alarm, Func<Alarm, bool> isOfSort) =>
        book.Open.Where(other => isOfSort(other) && book.ChainOf(other).All(link => link.Id != alarm.Id));

    /// <summary>Whether the cause is still bad, has been since about the same time, and is itself news.</summary>
    private bool CouldCause(Alarm cause, Alarm alarm, AlarmFacts facts)
    {
        // After its cause has cleared, a load can still pass through dangerous, or persist on the sag's last sample.
        var isAftermath = alarm.Severity == Severity.Warning || facts.Evidence == Evidence.Symptom;
        var isStillBad = cause.Active || (isAftermath && alarm.Paging is null);
        return isStillBad
            && !IsOutlived(cause, facts)
            && facts.Onset is { } onset
            && book.FactsOf(cause).Onset?.IsAboutSameTimeAs(onset) == true
            && Reaches(cause, facts)
            && IsNews(cause, alarm);
    }

    /// <summary>
    /// A symptom that is over but for its alarm, as when that is held against chatter, explains no fault that stays.
    /// </summary>
    private bool IsOutlived(Alarm cause, AlarmFacts facts) =>
        facts is { Evidence: Evidence.Confirmed, IsReported: false }
        && book.FactsOf(cause) is { Evidence: Evidence.Recovering, CauseEndedAt: not null };

    /// <summary>
    /// Whether the cause's group has paged, or is about to, as urgently as this alarm would, and had not been
    /// acknowledged when this one was raised.
    /// </summary>
    private bool IsNews(Alarm cause, Alarm alarm) =>
        book.ChainOf(cause).Last() is { Shelved: null } root
        && (root.Acknowledged is null || root.Acknowledged.At > alarm.RaisedAt)
        && root.Severity >= alarm.Severity
        && root.Paging?.Step is PageStep.News or PageStep.AwaitingUpstream;

    /// <summary>A batch is explained only if all of its blocks are.</summary>
    private bool Reaches(Alarm cause, AlarmFacts facts) =>
        facts.Blocks?.All(block => block == cause.Block || Feeds(cause.Block, block)) != false;

    private bool Feeds(string? feeder, string? block) =>
        IndexOf(feeder) is { } from && IndexOf(block) is { } to && layout!.Feeds.IsUpstream(from, to);

    private int? IndexOf(string? block)
    {
        if (block is not null && layout is not null && layout.BlockIndex.TryGetValue(block, out var index))
        {
            return index;
        }

        return null;
    }
}
