using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>
/// Acts on a block's need for a switch. It chooses the next unit, has <see cref="SwitchAdvisor"/> tell the operators,
/// and sends the commands that <see cref="CommandPolicy"/> allows.
/// </summary>
internal sealed class SwitchController(AssetEngine asset, SwitchAdvisor advisor, AssetClock clock)
{
    private readonly CommandPolicy _policy = new(asset, clock);

    /// <summary>Whether a command is held for a reason that the next samples may change.</summary>
    public static bool AwaitsSamples(BlockMonitor block) =>
        block.State.CommandDecision?.Step
            is CommandStep.FaultUpstream
                or CommandStep.NoFreshData
                or CommandStep.ReserveInDoubt
                or CommandStep.Recovering
                or CommandStep.Backlog
                or CommandStep.Maintenance
                or CommandStep.Imported
                or CommandStep.AwaitingUpstream;

    public void EndInput() => _policy.HasInputEnded = true;

    /// <param name="mayCommand">
    /// False while more input of this instant may come, since that could make a command wrong.
    /// </param>
    public void Review(BlockMonitor block, SwitchNeed? need, bool mayCommand)
    {
        if (need is { IsImmediate: true })
        {
            block.State.OverdueSince ??= clock.Now;
        }
        else
        {
            block.State.OverdueSince = null;
        }

        var next = need is null ? null : ReserveChoice.Next(block, need);
        advisor.Advise(block, need, next);
        if (mayCommand)
        {
            DecideCommand(block, need, next);
        }
    }

    /// <summary>Rewords the advice if the chance that it quotes is out of date.</summary>
    public void RefreshAdvice(BlockMonitor block, RiskCalculator risk)
    {
        if (SwitchAdvisor.QuotesOutdatedChance(block, risk))
        {
            block.State.QuotedAdvice = null;
            Review(block, asset.NeedOf(block), mayCommand: true);
        }
    }

    private void DecideCommand(BlockMonitor block, SwitchNeed? need, UnitMonitor? next)
    {
        // If the unit of an outstanding command has been lost or taken since, another must be named at once.
        var state = block.State;
        if (
            state.Command is { } outstanding
            && new UnitMonitor(block, outstanding.Unit) is { IsAvailable: false } or { IsPromisedAway: true }
        )
        {
            state.Command = null;
            state.SpareCommand = null;
        }

        if (need is null)
        {
            state.CommandDecision = null;
            state.DecideAt = null;
            return;
        }

        var verdict = _policy.Decide(block, need, next);
        state.CommandDecision = verdict.Decision;
        state.DecideAt = verdict.Until;

        // Advice to switch by some time must be reworded as overdue when that time comes.
        var advisesLaterSwitch =
            need.Ground == SwitchGround.Forecast && state.QuotedAdvice is { IsOverdue: false, Unit: not null };
        if (advisesLaterSwitch && SwitchAdvisor.SwitchBy(block) is { } switchBy && switchBy > clock.Now)
        {
            state.DecideAt = Times.Earlier(switchBy, state.DecideAt ?? DateTime.MaxValue);
        }

        if (verdict is { Decision.Step: CommandStep.Send, Until: { } expires })
        {
            Send(block, next!.Value, verdict.Decision, expires);
        }
    }

    private void Send(BlockMonitor block, UnitMonitor next, CommandDecision decision, DateTime expires)
    {
        asset.State.CommandCount++;
        var id = clock.IdOf("command", asset.State.CommandCount);
        var command = new SwitchCommand(id, block.Block.Id, next.Number, expires);
        block.State.Command = command;
        if (next.IsInStore)
        {
            block.State.SpareCommand = command;
        }

        block.State.CommandDecision = decision with { Step = CommandStep.Outstanding };
        clock.Emit(new CommandChange(command) { Reason = decision.Reason });
    }
}
