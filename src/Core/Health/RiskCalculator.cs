using Sparewatch.Core.Planning;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>
/// An asset's probabilities at one time. Failure counts every reserve, as if switching were free and instant;
/// interruption supposes that nobody acts, so only hot reserves count. Reads the blocks and changes nothing.
/// </summary>
internal sealed class RiskCalculator
{
    private readonly CompiledModel _layout;
    private readonly BlockMonitor[] _blocks;
    private readonly DateTime _watchedSince;
    private readonly DateTime _now;
    private readonly BlockChances[] _chances;

    public RiskCalculator(CompiledModel layout, BlockMonitor[] blocks, AssetState asset, DateTime now)
    {
        _layout = layout;
        _blocks = blocks;
        _watchedSince = asset.FirstDataTime ?? asset.WatchedSince;
        _now = now;
        _chances = Array.ConvertAll(blocks, block => RiskOf(block, block.FailuresPerHour).AsItIs());
    }

    public FailureChance Failure => new(System(block => block.FailureNow), System(block => block.FailureInHorizon));

    public InterruptionChance Interruption =>
        new(System(block => block.InterruptionNow), System(block => block.InterruptionInLeadTime));

    public FailureChance FailureOf(BlockMonitor block) =>
        new(_chances[block.Index].FailureNow, _chances[block.Index].FailureInHorizon);

    public InterruptionChance InterruptionOf(BlockMonitor block) =>
        new(_chances[block.Index].InterruptionNow, _chances[block.Index].InterruptionInLeadTime);

    /// <summary>Failure within the horizon, with every MTBF at the upper end of its 90% interval, and at the lower.</summary>
    public ProbabilityRange FailureRange()
    {
        var estimates = Array.ConvertAll(_blocks, block => block.Mtbf);
        double With(Func<MtbfEstimate, double> hours) =>
            _layout.Structure.FailureProbability(
                Array.ConvertAll(_blocks, block =>
                    estimates[block.Index] is { } mtbf
                        ? RiskOf(block, 1 / hours(mtbf)).AsItIs().FailureInHorizon
                        : _chances[block.Index].FailureInHorizon
                )
            );

        // With a vague prior, or a structure that a failure can help, the figure need not lie between the two.
        double[] figures =
        [
            With(mtbf => mtbf.UpperHours),
            With(mtbf => mtbf.LowerHours),
            System(block => block.FailureInHorizon),
        ];
        return new ProbabilityRange(figures.Min(), figures.Max());
    }

    /// <param name="next">The unit that takes over; null to suppose that the whole block is lost.</param>
    public WhatIf If(BlockMonitor block, UnitMonitor? next)
    {
        var real = _chances[block.Index];
        _chances[block.Index] = next is { } unit
            ? RiskOf(block, block.FailuresPerHour).IfSwitchedTo(unit)
            : new(1, 1, 1, 1);
        var result = new WhatIf(Failure, Interruption);
        _chances[block.Index] = real;
        return result;
    }

    /// <summary>For each block, the share of the horizon's failure probability that would go if it could not fail.</summary>
    public double[] Contributions()
    {
        var losses = Array.ConvertAll(_chances, block => block.FailureInHorizon);
        var system = _layout.Structure.FailureProbability(losses);
        var shares = new double[_blocks.Length];
        _layout.Structure.Birnbaum(losses, shares);
        return
        [
            .. shares.Select((birnbaum, block) => system > 0 ? Math.Clamp(birnbaum * losses[block] / system, 0, 1) : 0),
        ];
    }

    /// <summary>The nearest drifting block upstream that this one feels.</summary>
    public (int Block, int Steps)? StressOn(BlockMonitor block)
    {
        foreach (var feeder in _layout.Coupled[block.Index])
        {
            if (_blocks[feeder.Block].Measured >= HealthState.Dangerous)
            {
                return feeder;
            }
        }

        return null;
    }

    private BlockRisk RiskOf(BlockMonitor block, double rate) =>
        new(block, _layout.Model, _watchedSince, _now, rate, StressOn(block)?.Steps);

    private double System(Converter<BlockChances, double> figure) =>
        _layout.Structure.FailureProbability(Array.ConvertAll(_chances, figure));
}
