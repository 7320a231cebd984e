using Sparewatch.Core.Contacts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>A decision of <see cref="CommandPolicy"/>, and when it must be made again.</summary>
internal sealed record CommandVerdict(CommandDecision Decision, DateTime? Until = null)
{
    public static CommandVerdict Held(CommandStep step, string reason, DateTime? until = null) =>
        new(new CommandDecision(CommandOutcome.Held, step, reason), until);

    public static CommandVerdict Sent(CommandStep step, string reason, DateTime expires) =>
        new(new CommandDecision(CommandOutcome.Sent, step, reason), expires);
}

/// <summary>The one place that decides what is commanded.</summary>
/// <remarks>
/// When a block needs a switch, the command goes out unless one of the steps in <see cref="Decide"/> holds it. A step
/// returns null if it does not apply, and the first that applies decides. A held command goes through the steps again
/// whenever anything changes. docs/guide/units.md lists the steps.
/// </remarks>
internal sealed class CommandPolicy(AssetEngine asset, AssetClock clock)
{
    /// <summary>A backlog arrives far faster than it was measured, so this is time enough for its next part.</summary>
    private static readonly TimeSpan BacklogWait = TimeSpan.FromSeconds(5);

    /// <summary>
    /// A command that expires is renewed or given up in the same instant, so any short wait would do.
    /// </summary>
    private static readonly TimeSpan RenewalWait = TimeSpan.FromSeconds(1);

    /// <summary>Set at the end of a file, after which no command waits for another packet.</summary>
    public bool HasInputEnded { get; set; }

    /// <param name="next">The unit to switch to, or null if none would help.</param>
    public CommandVerdict Decide(BlockMonitor block, SwitchNeed need, UnitMonitor? next) =>
        Maintenance(block, need)
        ?? FaultUpstream(block, need)
        ?? SparePromised(block, next)
        ?? NoReserve(block, next)
        ?? AdviseOnly(block)
        ?? Outstanding(block)
        ?? Imported(block, need)
        ?? NoFreshData(block, need)
        ?? ReserveInDoubt(next!.Value)
        ?? NotYet(block, need)
        ?? Recovering(block, need)
        ?? Backlog(block, need)
        ?? JustReplaced(block)
        ?? AwaitingUpstream(block, need)
        ?? Send(block, need, next.Value);

    /// <summary>
    /// People are at work on the block or on its supply, or no sample shows yet how they have left it.
    /// </summary>
    private CommandVerdict? Maintenance(BlockMonitor block, SwitchNeed need)
    {
        if (asset.PlannedWork.CauseOf(block, began: need.Onset?.At ?? clock.Now) is not { } cause)
        {
            return AwaitingLoad(block, need);
        }

        if (cause.Window.Until > clock.Now)
        {
            return CommandVerdict.Held(CommandStep.Maintenance, $"{cause.Describe()}.", cause.Window.Until);
        }

        if (need is { Ground: SwitchGround.Limit, Parameter: { } parameter } && parameter.Reading.At < cause.SettledAt)
        {
            var reason = $"There is no sample of {parameter.Parameter.Channel} from after the maintenance yet.";
            return CommandVerdict.Held(CommandStep.Maintenance, reason);
        }

        return null;
    }

    /// <summary>A supply under maintenance has just been heard to be sound, and its load may yet follow.</summary>
    private CommandVerdict? AwaitingLoad(BlockMonitor block, SwitchNeed need)
    {
        if (asset.State.Maintenance is null || need.Ground != SwitchGround.Limit)
        {
            return null;
        }

        var isAlarmHeld = asset
            .Alarms.ActiveOn(block.Block.Id)
            .Exists(alarm =>
                alarm is { Kind: AlarmKind.Critical or AlarmKind.SwitchDue, Paging.Step: PageStep.Maintenance }
            );
        const string reason = "The problem came with maintenance, and may yet end.";
        return isAlarmHeld ? CommandVerdict.Held(CommandStep.Maintenance, reason) : null;
    }

    /// <summary>A switch would not fix a symptom of a supply's fault.</summary>
    private CommandVerdict? FaultUpstream(BlockMonitor block, SwitchNeed need)
    {
        var supply = need.SymptomOf;
        if (need.Ground == SwitchGround.Forecast)
        {
            // A forecast cannot tell wear from the effect of a sinking supply, so it waits until no symptom is left.
            supply = asset.Supplies.FindDegradedSupply(block, clock.Now);
            supply ??= need.Parameter?.Reading.Dangerous.Excursion?.SymptomOf;
        }

        if (supply is null)
        {
            return null;
        }

        var reason = $"The fault may be that of {supply}, upstream, which a switch here would not fix.";
        return CommandVerdict.Held(CommandStep.FaultUpstream, reason);
    }

    /// <summary>The only unit that would help is a spare that another block has been commanded to.</summary>
    private CommandVerdict? SparePromised(BlockMonitor block, UnitMonitor? next)
    {
        if (next is not null || block.Store is not { } store || !store.IsPromisedAwayFrom(block))
        {
            return null;
        }

        var holders = string.Join(" and ", store.PromisedTo.Select(holder => holder.Block.Id));
        var firstExpiry = store.PromisedTo.Min(holder => holder.State.SpareCommand!.Expires);
        var reason = $"Every spare of {store.Store.Id} is promised, by a command to {holders}.";
        return CommandVerdict.Held(
            CommandStep.SparePromised,
            reason,
            Times.Later(firstExpiry, clock.Now + RenewalWait)
        );
    }

    /// <summary>No unit can take over, or none would help. The steps after this one can count on a next unit.</summary>
    private static CommandVerdict? NoReserve(BlockMonitor block, UnitMonitor? next)
    {
        if (next is not null)
        {
            return null;
        }

        if (ReserveChoice.Best(block) is { } best)
        {
            var reason = $"The best reserve, unit {best.Name}, is about as worn as the active one, or worse.";
            return CommandVerdict.Held(CommandStep.NoBetterUnit, reason);
        }

        return CommandVerdict.Held(CommandStep.NoReserve, "No other unit can take over.");
    }

    private static CommandVerdict? AdviseOnly(BlockMonitor block)
    {
        if (block.Block.Switch.Mode != SwitchMode.Advise)
        {
            return null;
        }

        return CommandVerdict.Held(CommandStep.AdviseOnly, "The model leaves this block's switches to an operator.");
    }

    /// <summary>An earlier command has not expired.</summary>
    private CommandVerdict? Outstanding(BlockMonitor block)
    {
        if (block.State.Command is not { } command || command.Expires <= clock.Now)
        {
            return null;
        }

        // Operators go on seeing why the command was sent, as long as that is known.
        var reason = "A command has been sent, and awaits its answer.";
        if (block.State.CommandDecision is { Outcome: CommandOutcome.Sent } sent)
        {
            reason = sent.Reason;
        }

        return CommandVerdict.Sent(CommandStep.Outstanding, reason, command.Expires);
    }

    /// <summary>Only imported history calls for the switch, and the asset may have dealt with it since.</summary>
    private CommandVerdict? Imported(BlockMonitor block, SwitchNeed need)
    {
        if (asset.State.Import is not { } import)
        {
            return null;
        }

        const string reason = "It rests on imported history. It goes out if live data confirms it.";
        if (need.Ground == SwitchGround.Failure)
        {
            // The first live packets may say that another unit is active by now.
            var until = import.LiveSince + Onset.PacketSkew;
            var mustWait = until is null || (need.Onset!.At <= import.Until && clock.Now < until);
            return mustWait ? CommandVerdict.Held(CommandStep.Imported, reason, until) : null;
        }

        var lastSampleAt = need.Parameter?.State.LastAt ?? block.LastDataTime;
        var isConfirmed = import.LiveSince is not null && lastSampleAt > import.Until;
        return isConfirmed ? null : CommandVerdict.Held(CommandStep.Imported, reason);
    }

    /// <summary>A command must rest on current, valid data from the unit that it would switch off.</summary>
    private CommandVerdict? NoFreshData(BlockMonitor block, SwitchNeed need)
    {
        // A failed unit may send nothing itself, so it is enough that its asset is heard.
        if (need.Ground == SwitchGround.Failure)
        {
            return asset.IsSilent ? CommandVerdict.Held(CommandStep.NoFreshData, "The asset is silent.") : null;
        }

        if (block.UnitComingAlive(clock.Now) is { } alive)
        {
            var mayHaveSwitched =
                $"The channels of unit {alive.Unit.Name} have come alive, so the asset may have switched by itself.";
            return CommandVerdict.Held(CommandStep.NoFreshData, mayHaveSwitched, alive.Since + Onset.PacketSkew);
        }

        var relevant = need.Parameter is null ? block.Parameters : [need.Parameter];
        if (Array.Find(relevant, LacksFreshData) is not { } parameter)
        {
            return null;
        }

        var channel = parameter.Parameter.Channel;
        var reason = $"There is no fresh, valid sample of {channel} from this unit, or of its mode.";
        return CommandVerdict.Held(CommandStep.NoFreshData, reason);
    }

    private bool LacksFreshData(ParameterMonitor parameter) =>
        !parameter.IsCurrent
        || parameter.IsBlind
        || parameter.Reading.IsUnjudged
        || parameter.StaleAt <= clock.Now
        || (parameter.Parameter.ModeChannel is not null && parameter.ModeHeardAt is null);

    /// <summary>The chosen reserve is hot, and may be about to turn critical itself.</summary>
    private static CommandVerdict? ReserveInDoubt(UnitMonitor next)
    {
        if (!next.IsJudgedWhileIdle || !next.OwnChannels.Any(channel => channel.Reading.Critical.IsPending))
        {
            return null;
        }

        var reason = $"The last sample of unit {next.Name} was critical too.";
        return CommandVerdict.Held(CommandStep.ReserveInDoubt, reason);
    }

    /// <summary>A forecast calls for the switch, and its switch-by time or its contact has not come.</summary>
    private CommandVerdict? NotYet(BlockMonitor block, SwitchNeed need)
    {
        var switchBy = block.Forecaster.Advice.SwitchBy;
        if (need.Ground != SwitchGround.Forecast || switchBy <= clock.Now)
        {
            return null;
        }

        if (SwitchOpportunity.Find(block.Contacts, switchBy, clock.Now) is { IsPlanLongEnough: true } opportunity)
        {
            return opportunity.Last is { } last && last.Start > clock.Now
                ? CommandVerdict.Held(CommandStep.NotYet, $"It goes out in {last.Describe()}.", last.Start)
                : null;
        }

        return CommandVerdict.Held(CommandStep.NotYet, "It goes out at the switch-by time.", switchBy);
    }

    /// <summary>A limit calls for the switch, but the last sample was back within it.</summary>
    private static CommandVerdict? Recovering(BlockMonitor block, SwitchNeed need)
    {
        if (need is not { Ground: SwitchGround.Limit, Parameter: { } parameter })
        {
            return null;
        }

        // Under the raw policy one sample is the whole reason for a switch, so the next sample does not take it back.
        var reading = parameter.Reading;
        var isRaw = block.Block.Switch.Policy == SwitchPolicy.Raw;
        var isPastSwitchLimit = isRaw || reading.SwitchLimit.Excursion is { IsBeyond: true };
        var isStillCritical = reading.Critical is { IsOwnFault: true, Excursion.IsBeyond: true };
        if (isStillCritical || (reading.SwitchLimit.IsOwnFault && isPastSwitchLimit))
        {
            return null;
        }

        var reason = $"The last sample of {parameter.Parameter.Channel} was back within its limit.";
        return CommandVerdict.Held(CommandStep.Recovering, reason);
    }

    /// <summary>Old data that has just arrived may be followed by good samples, or by the asset's own switch.</summary>
    private CommandVerdict? Backlog(BlockMonitor block, SwitchNeed need)
    {
        var isFailure = need.Ground == SwitchGround.Failure;
        var dataTime = isFailure ? block.Active.Service.LastFailureAt : need.Parameter?.Reading.At;
        var isDataOld = clock.Now - dataTime > Onset.SameTime;
        var until = block.State.OverdueSince + BacklogWait;
        if (!isDataOld || !MayWaitUntil(until))
        {
            return null;
        }

        const string reason = "The data that calls for it is old, and newer may be about to follow.";
        return CommandVerdict.Held(CommandStep.Backlog, reason, until);
    }

    /// <summary>A crew that replaced a reserve may have replaced the active unit too, and report that next.</summary>
    private CommandVerdict? JustReplaced(BlockMonitor block)
    {
        var until = block.IdleUnits.Max(unit => unit.Service.ReplacedAt) + Onset.PacketSkew;
        if (!MayWaitUntil(until))
        {
            return null;
        }

        const string reason = "A reserve has just been replaced, and the active unit may have been too.";
        return CommandVerdict.Held(CommandStep.JustReplaced, reason, until);
    }

    /// <summary>The packet that shows a supply's fault may arrive after the packet of its load.</summary>
    private CommandVerdict? AwaitingUpstream(BlockMonitor block, SwitchNeed need)
    {
        if (HasInputEnded || !block.HasUpstream || block.State.OverdueSince is not { } since)
        {
            return null;
        }

        // A supply that is sampled less often than its load may have sent nothing since the problem began.
        var hasUnheardSupply =
            need.Ground == SwitchGround.Limit && asset.Supplies.FindUnheardSupply(block, need.Onset!) is not null;
        var wait = hasUnheardSupply ? Onset.SameTime : Onset.PacketSkew;
        var until = since + wait;
        if (clock.Now >= until)
        {
            return null;
        }

        var reason = $"The fault may lie upstream. It goes out by {DisplayText.Second(until)} unless one shows there.";
        return CommandVerdict.Held(CommandStep.AwaitingUpstream, reason, until);
    }

    /// <summary>No step has held the command, so it goes out.</summary>
    private CommandVerdict Send(BlockMonitor block, SwitchNeed need, UnitMonitor next)
    {
        var unusable = block.IdleUnits.Where(unit => !unit.IsAvailable).Select(unit => $"unit {unit.Name}").ToList();
        var others = unusable.Count == 0 ? "" : $"; {string.Join(" and ", unusable)} cannot be used";
        var reason = $"{need.Describe(block)} Unit {next.Description} is the best reserve{others}.";
        var validFor = block.Block.Switch.Expires;
        var expires = block.Contacts?.Windows.CommandExpiry(clock.Now, validFor) ?? clock.Now + validFor;
        return CommandVerdict.Sent(CommandStep.Send, reason, expires);
    }

    /// <summary>Whether more input can come, and the time has not passed. A null time gives no wait.</summary>
    private bool MayWaitUntil(DateTime? time) => !HasInputEnded && clock.Now < time;
}
