using Sparewatch.Core.Planning;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Structures.Spares;

namespace Sparewatch.Core.Health;

/// <summary>Computes an asset's probabilities at one time. It changes no block's state.</summary>
/// <remarks>
/// Failure counts every reserve, as if switching were free and instant. Interruption supposes that nobody acts, so only
/// hot reserves count. <see cref="BlockRisk"/> gives each block's probabilities, and the model's structure combines
/// them. Blocks that share a store of spares are not independent, so <see cref="StoreRisk"/> gives their failures.
/// </remarks>
internal sealed class RiskCalculator
{
    private static readonly BlockChances CertainLoss = new(1, 1, 1, 1);

    private readonly CompiledModel _compiled;
    private readonly BlockMonitor[] _blocks;
    private readonly DateTime _ageingSince;
    private readonly DateTime _now;
    private readonly BlockChances[] _chances;
    private readonly StoreMonitor[] _stores;
    private readonly StoreRisk _storeRisk;

    public RiskCalculator(
        CompiledModel compiled,
        BlockMonitor[] blocks,
        StoreMonitor[] stores,
        AssetState asset,
        DateTime now
    )
    {
        _compiled = compiled;
        _blocks = blocks;
        _ageingSince = asset.AgeingSince;
        _now = now;
        _chances = Array.ConvertAll(blocks, block => RiskOf(block, block.FailuresPerHour).Current());
        _stores = stores;
        _storeRisk = StoreRiskAt(block => block.FailuresPerHour);
    }

    public FailureChance Failure => FailureWith(_storeRisk);

    public InterruptionChance Interruption =>
        new(
            SystemProbability(block => block.InterruptionNow),
            SystemProbability(block => block.InterruptionInLeadTime)
        );

    public FailureChance FailureOf(BlockMonitor block) =>
        new(
            _storeRisk.Now.LossOf(block.Index) ?? _chances[block.Index].FailureNow,
            _storeRisk.Horizon.LossOf(block.Index) ?? _chances[block.Index].FailureInHorizon
        );

    public InterruptionChance InterruptionOf(BlockMonitor block) =>
        new(_chances[block.Index].InterruptionNow, _chances[block.Index].InterruptionInLeadTime);

    /// <summary>
    /// Computes the probability of failure within the horizon with every MTBF at the upper end of its 90% interval, and
    /// with every MTBF at the lower end.
    /// </summary>
    public ProbabilityRange FailureRange()
    {
        var estimates = Array.ConvertAll(_blocks, block => block.Mtbf);

        double BlockFailure(BlockMonitor block, Func<MtbfEstimate, double> mtbfHours)
        {
            if (estimates[block.Index] is not { } mtbf)
            {
                return _chances[block.Index].FailureInHorizon;
            }

            return RiskOf(block, 1 / mtbfHours(mtbf)).Current().FailureInHorizon;
        }

        double SystemFailure(Func<MtbfEstimate, double> mtbfHours)
        {
            var losses = Array.ConvertAll(_blocks, block => BlockFailure(block, mtbfHours));
            var joint = StoreRiskAt(block => estimates[block.Index] is { } mtbf ? 1 / mtbfHours(mtbf) : 0).Horizon;
            joint.WriteLosses(losses);
            return _compiled.Structure.FailureProbability(losses, joint);
        }

        // The best estimate can lie outside the other two if the prior is vague, or if a failure can help the system.
        double[] figures =
        [
            SystemFailure(mtbf => mtbf.UpperHours),
            SystemFailure(mtbf => mtbf.LowerHours),
            SystemFailureWith(_storeRisk.Horizon, block => block.FailureInHorizon, lost: null),
        ];
        return new ProbabilityRange(figures.Min(), figures.Max());
    }

    /// <summary>Computes the system's probabilities if a block were switched or lost now.</summary>
    /// <param name="next">The unit that takes over, or null to suppose that the whole block is lost.</param>
    public WhatIf Suppose(BlockMonitor block, UnitMonitor? next)
    {
        var actual = _chances[block.Index];
        _chances[block.Index] = next is { } unit
            ? RiskOf(block, block.FailuresPerHour).IfSwitchedTo(unit)
            : CertainLoss;
        var storeRisk = _storeRisk;
        if (block.Store is not null && next is { } supposed)
        {
            var demand = RiskOf(block, block.FailuresPerHour).Demand(supposed);
            storeRisk = storeRisk.With(block, demand, drawn: supposed.IsInStore ? 1 : 0);
        }

        var result = new WhatIf(FailureWith(storeRisk, lost: next is null ? block : null), Interruption);
        _chances[block.Index] = actual;
        return result;
    }

    /// <summary>
    /// For each block, the share of the horizon's failure probability that would go if it could not fail.
    /// </summary>
    /// <remarks>
    /// This is the criticality importance: the Birnbaum importance, times the block's probability, over the system's.
    /// </remarks>
    public double[] Contributions()
    {
        var losses = Array.ConvertAll(_chances, block => block.FailureInHorizon);
        var joint = _storeRisk.Horizon;
        joint.WriteLosses(losses);
        var system = _compiled.Structure.FailureProbability(losses, joint);
        var birnbaum = new double[_blocks.Length];
        _compiled.Structure.Birnbaum(losses, birnbaum, joint);

        double RiskFrom(BlockMonitor block) =>
            block.Store is null ? birnbaum[block.Index] * losses[block.Index] : system - FailureIfSound(block, losses);

        return Array.ConvertAll(_blocks, block => system > 0 ? Math.Clamp(RiskFrom(block) / system, 0, 1) : 0);
    }

    /// <summary>Finds the nearest drifting block upstream that stresses this one.</summary>
    public (int Block, int Steps)? StressOn(BlockMonitor block)
    {
        foreach (var feeder in _compiled.CoupledUpstream[block.Index])
        {
            if (Array.Exists(_blocks[feeder.Block].Parameters, IsDrifting))
            {
                return feeder;
            }
        }

        return null;
    }

    private static bool IsDrifting(ParameterMonitor parameter) =>
        parameter.Health >= HealthState.Dangerous && !parameter.OnlyWarns;

    private BlockRisk RiskOf(BlockMonitor block, double failuresPerHour) =>
        new(block, _compiled.Model, _ageingSince, _now, failuresPerHour * block.DutyAt(_now), StressOn(block)?.Steps);

    private StoreRisk StoreRiskAt(Func<BlockMonitor, double> failuresPerHour) =>
        _stores.Length == 0
            ? StoreRisk.None
            : StoreRisk.Of(_stores, block => RiskOf(block, failuresPerHour(block)).Demand());

    /// <summary>A sharer that cannot fail also leaves the spares to the others.</summary>
    private double FailureIfSound(BlockMonitor sharer, double[] actualLosses)
    {
        var joint = _storeRisk.With(sharer, SpareDemand.Never).Horizon;
        double[] losses = [.. actualLosses];
        joint.WriteLosses(losses);
        losses[sharer.Index] = actualLosses[sharer.Index];
        return _compiled.Structure.FailureIfSound(sharer.Index, losses, joint);
    }

    /// <param name="lost">A block that is supposed to be lost, whatever its store holds.</param>
    private FailureChance FailureWith(StoreRisk stores, BlockMonitor? lost = null) =>
        new(
            SystemFailureWith(stores.Now, block => block.FailureNow, lost),
            SystemFailureWith(stores.Horizon, block => block.FailureInHorizon, lost)
        );

    private double SystemFailureWith(JointLosses joint, Converter<BlockChances, double> figure, BlockMonitor? lost)
    {
        var losses = Array.ConvertAll(_chances, figure);
        joint.WriteLosses(losses);
        if (lost is not null)
        {
            losses[lost.Index] = 1;
        }

        return _compiled.Structure.FailureProbability(losses, joint);
    }

    private double SystemProbability(Converter<BlockChances, double> figure) =>
        _compiled.Structure.FailureProbability(Array.ConvertAll(_chances, figure));
}
