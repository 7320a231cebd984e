using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>Answers the questions of <see cref="PagePolicy"/> on whether one alarm can explain another.</summary>
/// <remarks>In each method, <c>facts</c> are those of the alarm to be explained, and not those of its cause.</remarks>
/// <param name="compiled">Null for the monitor's own alarms, which belong to no asset.</param>
internal sealed class CauseRules(AssetAlarmState state, AssetClock clock, CompiledModel? compiled)
{
    public static bool IsBlockDown(Alarm alarm) => alarm.Kind is AlarmKind.Critical or AlarmKind.Failed;

    /// <summary>
    /// A permanent loss of service is never blamed on another problem, because it would stay when that problem ends.
    /// </summary>
    public static bool IsPermanentLossOfService(AlarmFacts facts) => facts is { IsPermanent: true, LostService: true };

    /// <summary>Whether the alarm is for a permanent loss, of the service or of a reserve.</summary>
    public static bool StaysWhateverTheCause(Alarm alarm, AlarmFacts facts) =>
        IsPermanentLossOfService(facts) || (alarm.Kind == AlarmKind.ReserveLost && facts.IsPermanent);

    /// <summary>Whether the alarm adds nothing to another on the same block, however old that one is.</summary>
    public static bool AddsNothingTo(Alarm cause, Alarm alarm)
    {
        switch (alarm.Kind)
        {
            case AlarmKind.SwitchDue:
                return IsBlockDown(cause);
            case AlarmKind.Dangerous:
                return IsBlockDown(cause) || (cause.Kind == AlarmKind.SwitchDue && cause.Channel == alarm.Channel);
            case AlarmKind.Stale or AlarmKind.Blind:
                return cause is { Kind: AlarmKind.Failed } or { Kind: AlarmKind.Critical, Acknowledged: null };
            default:
                return false;
        }
    }

    /// <summary>The open alarms that match, without the alarm itself and those that it explains.</summary>
    /// <remarks>An alarm that is held back has told nobody, so it explains nothing.</remarks>
    public IEnumerable<Alarm> CandidatesFor(Alarm alarm, Func<Alarm, bool> matches) =>
        state.Open.Where(other => matches(other) && MayExplain(other, alarm));

    /// <summary>The candidates among the alarms on the alarm's own block.</summary>
    public IEnumerable<Alarm> CandidatesOnBlockOf(Alarm alarm) =>
        alarm.Block is null ? [] : state.OpenOn(alarm.Block).Where(other => MayExplain(other, alarm));

    /// <summary>The open alarm with an id, if it is a candidate.</summary>
    public Alarm? CandidateWithId(string? id, Alarm alarm) =>
        state.Find(id) is { } other && MayExplain(other, alarm) ? other : null;

    /// <summary>Whether the cause is still present, began at about the same time, and is itself news.</summary>
    public bool CouldCause(Alarm cause, Alarm alarm, AlarmFacts facts)
    {
        // After its cause has cleared, a load can still pass through dangerous, or persist on the sag's last sample.
        var mayBeAftermath = alarm.Severity == Severity.Warning || facts.Evidence == Evidence.Symptom;
        var isBeingRaised = alarm.Paging is null;
        var countsAsPresent = cause.Active || (mayBeAftermath && isBeingRaised);
        return countsAsPresent
            && !IsOutlived(cause, facts)
            && BeganTogether(cause, facts)
            && ReachesAllBlocks(cause, facts)
            && IsNews(cause, alarm);
    }

    /// <summary>Whether a cause that has been accepted before is still valid. It may be acknowledged by now.</summary>
    public bool StillExplains(Alarm cause, Alarm alarm, AlarmFacts facts) =>
        cause.Active && ReachesAllBlocks(cause, facts) && !IsOutlived(cause, facts) && !HasExpired(cause, alarm, facts);

    /// <summary>
    /// Whether the cause's group has paged, or is about to, as urgently as this alarm would. The group must not be
    /// shelved, and must not have been acknowledged when this alarm was raised.
    /// </summary>
    public bool IsNews(Alarm cause, Alarm alarm)
    {
        var leader = state.ChainOf(cause).Last();
        var wasUnacknowledged = leader.Acknowledged is null || leader.Acknowledged.At > alarm.RaisedAt;
        var pages = leader.Paging?.Step is PageStep.News or PageStep.AwaitingUpstream;
        return pages && wasUnacknowledged && leader.Shelved is null && leader.Severity >= alarm.Severity;
    }

    /// <summary>When a cause stops explaining the alarm although it is still present; null for never.</summary>
    /// <remarks>
    /// The page for a supply that the asset can work without did not say that the service is lost. So that supply
    /// explains a loss of service only for a while, and not at all if it has failed permanently.
    /// </remarks>
    public DateTime? ExpiryOf(Alarm cause, Alarm alarm, AlarmFacts facts)
    {
        if (!facts.LostService || cause.Block == alarm.Block)
        {
            return null;
        }

        if (IndexOf(cause.Block) is not { } supply || compiled!.Working.IsEssential(supply))
        {
            return null;
        }

        return state.FactsOf(cause).IsPermanent ? alarm.RaisedAt : alarm.RaisedAt + Onset.MaxUncertainty;
    }

    public bool HasExpired(Alarm cause, Alarm alarm, AlarmFacts facts) => clock.Now >= ExpiryOf(cause, alarm, facts);

    /// <summary>One unit's fault does not explain another's, unless the same packets show both.</summary>
    public bool IsOfAnotherUnit(Alarm cause, Alarm alarm)
    {
        if (alarm.Kind != AlarmKind.ReserveLost)
        {
            return false;
        }

        return state.FactsOf(alarm).IsReported || (alarm.RaisedAt - cause.RaisedAt).Duration() > Onset.PacketSkew;
    }

    /// <summary>Whether a supply's fault could account for the alarm, were there such a fault.</summary>
    public bool MayBeSymptom(Alarm alarm, AlarmFacts facts)
    {
        if (facts.Onset is null || StaysWhateverTheCause(alarm, facts))
        {
            return false;
        }

        return IndexOf(alarm.Block) is { } block && compiled!.Feeds.HasUpstream(block);
    }

    /// <summary>Whether a stale or blind alarm has the same channel, clock or silence behind it as another.</summary>
    public bool HasSameSource(Alarm cause, Alarm alarm)
    {
        if (cause.Channel == alarm.Channel || WentBlindByOneInput(cause, alarm))
        {
            return true;
        }

        // A cause with a channel but no block is the alarm for a clock that has fallen back.
        return alarm.Kind == AlarmKind.Stale && (cause.Block is null || FellSilentTogether(cause, alarm));
    }

    /// <summary>Whether one block feeds another, directly or not.</summary>
    public bool Feeds(string? supply, string? load) =>
        IndexOf(supply) is { } from && IndexOf(load) is { } to && compiled!.Feeds.IsUpstream(from, to);

    private bool MayExplain(Alarm other, Alarm alarm) =>
        state.ChainOf(other).All(link => link.Id != alarm.Id && !link.IsHeld);

    private bool BeganTogether(Alarm cause, AlarmFacts facts) =>
        facts.Onset is { } onset && state.FactsOf(cause).Onset?.IsAboutSameTimeAs(onset) == true;

    /// <summary>One sensor's fault blinds its own channel and all that are derived from it.</summary>
    private bool WentBlindByOneInput(Alarm cause, Alarm alarm)
    {
        if (compiled?.Derivations is not { } plan || cause.Kind != AlarmKind.Blind || alarm.Kind != AlarmKind.Blind)
        {
            return false;
        }

        string?[] InputsOf(Alarm blind) => plan.Find(blind.Channel)?.Inputs ?? new[] { blind.Channel };

        return InputsOf(cause).Intersect(InputsOf(alarm)).Any()
            && BeganTogether(cause, state.FactsOf(alarm))
            && IsNews(cause, alarm);
    }

    private bool FellSilentTogether(Alarm cause, Alarm alarm)
    {
        if (cause.Kind != AlarmKind.Stale)
        {
            return false;
        }

        var betweenLastSamples = state.FactsOf(cause).Onset?.After - state.FactsOf(alarm).Onset?.After;
        return betweenLastSamples?.Duration() <= Onset.SameTime && IsNews(cause, alarm);
    }

    /// <summary>
    /// Whether the cause was a symptom that is over, while the alarm's own fault stays. Such a cause may still be
    /// active, as when it is held against chatter, but it explains nothing.
    /// </summary>
    private bool IsOutlived(Alarm cause, AlarmFacts facts) =>
        facts is { Evidence: Evidence.Confirmed, IsReported: false }
        && state.FactsOf(cause) is { Evidence: Evidence.Recovering, CauseEndedAt: not null };

    /// <summary>A batch is explained only if all of its blocks are. Any other alarm passes this test.</summary>
    private bool ReachesAllBlocks(Alarm cause, AlarmFacts facts) =>
        facts.Blocks is null || facts.Blocks.All(block => block == cause.Block || Feeds(cause.Block, block));

    private int? IndexOf(string? block)
    {
        if (block is not null && compiled is not null && compiled.BlockIndex.TryGetValue(block, out var index))
        {
            return index;
        }

        return null;
    }
}
