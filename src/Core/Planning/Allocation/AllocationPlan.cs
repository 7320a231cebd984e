using Sparewatch.Core.Models;

namespace Sparewatch.Core.Planning.Allocation;

internal enum Resource
{
    Cost,
    Mass,
}

/// <summary>One way to build a block. Its cost and mass are those of all its units.</summary>
internal sealed record BlockOption(string? Grade, int Reserves, double Cost, double Mass, double FailureProbability)
{
    /// <param name="block">With the grade's reliability and the number of reserves.</param>
    public static BlockOption Of(
        Block block,
        TimeSpan mission,
        string? grade = null,
        double unitCost = 0,
        double unitMass = 0
    )
    {
        var exposure = FailureRate.PerHour(block, 0, 0) * mission.TotalHours;
        var loss =
            block.Standby == Standby.Hot
                ? Structures.StandbyFormulas.HotLoss(
                    Structures.StandbyFormulas.UnitLoss(block.InitialReliability, exposure),
                    block.Reserves,
                    block.InitialReliability,
                    exposure
                )
                : Structures.StandbyFormulas.ColdLoss(
                    [1 - block.InitialReliability],
                    block.Reserves,
                    block.InitialReliability,
                    exposure
                );
        return new BlockOption(
            grade,
            block.Reserves,
            unitCost * (block.Reserves + 1),
            unitMass * (block.Reserves + 1),
            loss
        );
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

    /// <summary>To be reached with the least of <see cref="Minimise"/>. Null asks for the best reliability within the budgets.</summary>
    public double? Reliability { get; init; }

    public Resource Minimise { get; init; }

    public SafetyFloor? Safety { get; init; }
}

/// <summary>The chosen option for each block, in the model's order.</summary>
/// <param name="Proven">False when the search had to drop designs that might have been better.</param>
internal sealed record Allocated(
    IReadOnlyList<BlockOption> Options,
    double FailureProbability,
    double? SafetyFailureProbability,
    bool Proven
)
{
    public double Cost => Options.Sum(option => option.Cost);

    public double Mass => Options.Sum(option => option.Mass);
}
