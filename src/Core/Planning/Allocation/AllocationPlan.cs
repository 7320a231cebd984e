using Sparewatch.Core.Models;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Planning.Allocation;

/// <summary>What a design spends.</summary>
internal enum Resource
{
    Cost,
    Mass,
}

/// <summary>One way to build a block. Its cost and mass are those of all its units.</summary>
internal sealed record BlockOption(string? Grade, int Reserves, double Cost, double Mass, double FailureProbability)
{
    /// <param name="block">The block, with the grade's reliability and the number of reserves.</param>
    public static BlockOption Of(
        Block block,
        TimeSpan mission,
        string? grade = null,
        double unitCost = 0,
        double unitMass = 0
    )
    {
        var units = block.Reserves + 1;
        return new BlockOption(grade, block.Reserves, unitCost * units, unitMass * units, LossWithin(block, mission));
    }

    private static double LossWithin(Block block, TimeSpan mission)
    {
        var exposure = FailureRate.PerHour(block, operatingHours: 0, permanentFailures: 0) * mission.TotalHours;
        var reliability = block.InitialReliability;
        if (block.Standby == Standby.Hot)
        {
            var activeLoss = StandbyFormulas.UnitLoss(reliability, exposure);
            return StandbyFormulas.HotLoss(activeLoss, block.Reserves, reliability, exposure);
        }

        return StandbyFormulas.ColdLoss([1 - reliability], block.Reserves, reliability, exposure);
    }
}

/// <summary>A part or block of the structure that must reach a reliability of its own.</summary>
internal sealed record SafetyFloor(string Name, Condition Part, double Reliability);

/// <summary>The choices for each block of a model, and what is wanted of the whole.</summary>
/// <param name="Options">In the order of the model's blocks; at least one for each.</param>
internal sealed record AllocationPlan(
    AssetModel Model,
    TimeSpan Mission,
    IReadOnlyList<IReadOnlyList<BlockOption>> Options
)
{
    public const int MaxBlocks = 200;

    public double? CostBudget { get; init; }

    public double? MassBudget { get; init; }

    /// <summary>The target, to be reached with the least of <see cref="Minimise"/>.</summary>
    /// <remarks>Null asks for the best reliability within the budgets.</remarks>
    public double? Reliability { get; init; }

    public Resource Minimise { get; init; }

    public SafetyFloor? Safety { get; init; }

    /// <summary>The amount of the resource that is minimised, rounded for comparison.</summary>
    public double Spent(double cost, double mass) => ParetoFront.RoundAmount(Minimise == Resource.Cost ? cost : mass);
}

/// <summary>The chosen option for each block, in the model's order.</summary>
/// <param name="IsProven">False when the search had to drop designs that might have been better.</param>
internal sealed record ChosenDesign(
    IReadOnlyList<BlockOption> Options,
    double FailureProbability,
    double? SafetyFailureProbability,
    bool IsProven
)
{
    public double Cost => Options.Sum(option => option.Cost);

    public double Mass => Options.Sum(option => option.Mass);
}
