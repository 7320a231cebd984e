using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <param name="Until">When the decision lapses.</param>
internal sealed record CommandVerdict(CommandDecision Decision, DateTime? Until = null);

/// <summary>The one place that decides what is commanded.</summary>
/// <remarks>
/// When something calls for a switch, the command goes out unless one of the steps gives a reason to hold it, and the
/// first reason counts. A held command goes through the steps again whenever anything changes.
/// </remarks>
internal sealed class CommandPolicy(AssetEngine asset, AssetClock clock)
{
    /// <summary>A backlog arrives far faster than it was measured, so this is time enough for its next part.</summary>
    private static readonly TimeSpan BacklogTime = TimeSpan.FromSeconds(5);

    /// <summary>Set at the end of a file, after which no packet is to be waited for.</summary>
    public bool HasInputEnded { get; set; }

    /// <param name="next">The unit to switch to, if one would help.</param>
    public CommandVerdict Decide(BlockMonitor block, SwitchNeed need, UnitMonitor? next) =>
        FaultUpstream(block, need)
        ?? NoReserve(block, next)
        ?? AdviseOnly(block)
        ?? Outstanding(block)
        ?? NoFreshData(block, need)
        ?? ReserveInDoubt(next!.Value)
        ?? NotYet(block, need)
        ?? Recovering(block, need)
        ?? Backlog(block, need)
        ?? JustReplaced(block)
        ?? AwaitingUpstream(block, need)
        ?? Send(block, need, next.Value);

    private static CommandVerdict Held(CommandStep step, string reason, DateTime? until = null) =>
        new(new(CommandOutcome.Held, step, reason), until);

    private static CommandVerdict? NoReserve(BlockMonitor block, UnitMonitor? next)
    {
        if (next is not null)
        {
            return null;
        }

        if (ReserveChoice.Best(block) is { } best)
        {
            return Held(
                CommandStep.NoBetterUnit,
                $"The best reserve, unit {best.Name}, is about as worn as the active one, or worse."
            );
        }

        return Held(CommandStep.NoReserve, "No other unit can take over.");
    }

    private static CommandVerdict? ReserveInDoubt(UnitMonitor next)
    {
        if (next.IsJudgedWhileIdle && next.OwnChannels.Any(channel => channel.Reading.Critical.IsPending))
        {
            return Held(CommandStep.ReserveInDoubt, $"The last sample of unit {next.Name} was critical too.");
        }

        return null;
    }

    private static CommandVerdict? AdviseOnly(BlockMonitor block)
    {
        if (block.Block.Switch.Mode == SwitchMode.Advise)
        {
            return Held(CommandStep.AdviseOnly, "The model leaves this block's switches to an operator.");
        }

        return null;
    }

    /// <summary>Under the raw policy one sample is the whole reason, so the next does not take it back.</summary>
    private static CommandVerdict? Recovering(BlockMonitor block, SwitchNeed need)
    {
        if (need is not { Ground: SwitchGround.Limit, Parameter.Reading: var reading })
        {
            return null;
        }

        var isConfirmed =
            block.Block.Switch.Policy == SwitchPolicy.Raw || reading.SwitchLimit.Excursion is { IsBeyond: true };
        var isStillBad =
            reading.Critical is { IsOwnFault: true, Excursion.IsBeyond: true }
            || (reading.SwitchLimit.IsOwnFault && isConfirmed);

        if (isStillBad)
        {
            return null;
        }

        return Held(
            CommandStep.Recovering,
            $"The last sample of {need.Parameter.Parameter.Channel} was back within its limit."
        );
    }

    private CommandVerdict? FaultUpstream(BlockMonitor block, SwitchNeed need)
    {
        // A forecast cannot tell wear from the drag of a supply, so it waits until no symptom of that is left.
        var supply =
            need.Ground == SwitchGround.Forecast
                ? asset.Supplies.TroubledSupply(block, clock.Now)
                    ?? need.Parameter?.Reading.Dangerous.Excursion?.SymptomOf
                : need.SymptomOf;

        if (supply is null)
        {
            return null;
        }

        return Held(
            CommandStep.FaultUpstream,
            $"The fault may be that of {supply}, upstream, which a switch here would not mend."
        );
    }

    private CommandVerdict? Outstanding(BlockMonitor block)
    {
        if (block.State.Command is not { } command || command.Expires <= clock.Now)
        {
            return null;
        }

        var decision = block.State.CommandDecision is { Outcome: CommandOutcome.Sent } sent
            ? sent
            : new(CommandOutcome.Sent, CommandStep.Outstanding, "A command has been sent, and awaits its answer.");
        return new CommandVerdict(decision with { Step = CommandStep.Outstanding }, command.Expires);
    }

    private CommandVerdict? NoFreshData(BlockMonitor block, SwitchNeed need)
    {
        // A dead unit may say nothing itself, so it is enough that its asset is heard.
        if (need.Ground == SwitchGround.Failure)
        {
            return asset.IsSilent ? Held(CommandStep.NoFreshData, "The asset is silent.") : null;
        }

        if (block.UnitComingAlive(clock.Now) is { } alive)
        {
            var reason =
                $"The channels of unit {alive.Unit.Name} have come alive, so the asset may have switched by itself.";
            return Held(CommandStep.NoFreshData, reason, alive.Since + Onset.PacketSkew);
        }

        var doubtful = (need.Parameter is { } one ? [one] : block.Parameters).FirstOrDefault(parameter =>
            !parameter.IsCurrent
            || parameter.IsBlind
            || parameter.Reading.IsUnjudged
            || parameter.StaleAt <= clock.Now
            || (parameter.Parameter.ModeChannel is not null && parameter.ModeHeardAt is null)
        );

        if (doubtful is null)
        {
            return null;
        }

        return Held(
            CommandStep.NoFreshData,
            $"There is no fresh, valid sample of {doubtful.Parameter.Channel} from this unit, or of its mode."
        );
    }

    private CommandVerdict? NotYet(BlockMonitor block, SwitchNeed need)
    {
        var time = block.Forecaster.Advice.SwitchBy;

        if (need.Ground != SwitchGround.Forecast || time <= clock.Now)
        {
            return null;
        }

        return Held(CommandStep.NotYet, "It goes out at the switch-by time.", time);
    }

    /// <summary>Old news may have its sequel right behind it: good samples, or the asset's own switch.</summary>
    private CommandVerdict? Backlog(BlockMonitor block, SwitchNeed need)
    {
        var seenAt =
            need.Ground == SwitchGround.Failure ? block.Active.Service.LastFailureAt : need.Parameter?.Reading.At;
        var until = block.State.OverdueSince + BacklogTime;

        if (!HasInputEnded && clock.Now < until && clock.Now - seenAt > Onset.SameTime)
        {
            return Held(
                CommandStep.Backlog,
                "The data that calls for it is old, and newer may be about to follow.",
                until
            );
        }

        return null;
    }

    /// <summary>A visit may have replaced the active unit too, and its report be a moment behind.</summary>
    private CommandVerdict? JustReplaced(BlockMonitor block)
    {
        var until = block.IdleUnits.Max(unit => unit.Service.ReplacedAt) + Onset.PacketSkew;

        if (!HasInputEnded && clock.Now < until)
        {
            return Held(
                CommandStep.JustReplaced,
                "A reserve has just been replaced, and the active unit may have been too.",
                until
            );
        }

        return null;
    }

    private CommandVerdict? AwaitingUpstream(BlockMonitor block, SwitchNeed need)
    {
        if (HasInputEnded || !block.HasUpstream || block.State.OverdueSince is not { } since)
        {
            return null;
        }

        // A supply that is sampled less often than its load has yet to say how it was.
        var unheard = need.Ground == SwitchGround.Limit ? asset.Supplies.UnheardSupply(block, need.Onset!) : null;
        var until = since + (unheard is null ? Onset.PacketSkew : Onset.SameTime);
        var reason = $"The fault may lie upstream. It goes out by {DisplayText.Second(until)} unless one shows there.";
        return clock.Now < until ? Held(CommandStep.AwaitingUpstream, reason, until) : null;
    }

    private CommandVerdict Send(BlockMonitor block, SwitchNeed need, UnitMonitor next)
    {
        var passedOver = block.IdleUnits.Where(unit => !unit.IsAvailable).Select(unit => $"unit {unit.Name}").ToList();
        var others = passedOver.Count == 0 ? "" : $"; {string.Join(" and ", passedOver)} cannot be used";
        var reason = $"{need.Describe(block)} Unit {next.Name} is the best reserve{others}.";
        return new(new(CommandOutcome.Sent, CommandStep.Send, reason), clock.Now + block.Block.Switch.Expires);
    }
}
