using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Planning.Allocation;

/// <summary>Chooses each block's grade and reserves.</summary>
/// <remarks>
/// This is dynamic programming over the structure. Designs are combined from the blocks upward, and at each of the
/// <see cref="Subsystems"/> only their Pareto front goes on, which loses nothing. Where blocks share so much that their
/// combinations cannot be listed, or a front grows too long, designs are dropped by a heuristic. A
/// <see cref="LocalSearch"/> then improves the result, which says that it is not proven.
/// </remarks>
internal sealed class Allocator
{
    // These bound the time and memory of the exact search.
    private const int MaxCombinations = 1_000_000;
    private const int MaxFront = 20_000;

    /// <summary>Once the proof is lost, a long front costs time and gains little.</summary>
    private const int MaxUnprovenFront = 3000;

    // A heuristic step aims at this many combinations, but carries at least this many designs on. Both are tuned.
    private const int HeuristicCombinations = MaxCombinations / 10;
    private const int MinHeuristicFront = 1000;

    /// <summary>This lets a target or a budget that is met exactly survive rounding.</summary>
    private const double SlackFactor = 1 + 1e-12;

    private readonly AllocationPlan _plan;
    private readonly CancellationToken _stop;
    private readonly Dictionary<string, int> _blockIndexes;
    private readonly List<Piece> _pieces;
    private readonly ParetoFront _front;
    private readonly (SystemStructure Structure, HashSet<int> Blocks)? _safety;

    // These are what the budgets leave above the cheapest and the lightest design.
    private readonly double _costHeadroom;
    private readonly double _massHeadroom;

    // When designs must be dropped by the heuristic, a block that is not chosen yet counts as its median option.
    private readonly double[] _typicalFailure;

    private bool _isSafetyApplied;
    private bool _isProven = true;

    private Allocator(AllocationPlan plan, CancellationToken stop)
    {
        _plan = plan;
        _stop = stop;
        _blockIndexes = plan.Model.Blocks.Index().ToDictionary(block => block.Item.Id, block => block.Index);
        _costHeadroom = Headroom("cost", plan.CostBudget, option => option.Cost);
        _massHeadroom = Headroom("mass", plan.MassBudget, option => option.Mass);
        _front = new ParetoFront(Matters(Resource.Cost, plan.CostBudget), Matters(Resource.Mass, plan.MassBudget));
        _safety = plan.Safety is { } floor ? (Compile(floor.Part), BlocksOf(floor.Part)) : null;
        _typicalFailure = [.. plan.Options.Select(MedianFailure)];
        _pieces = [.. plan.Options.Select(PieceOfBlock)];
    }

    /// <exception cref="BadInputException">No design meets the plan. The message names the demand.</exception>
    public static ChosenDesign Solve(AllocationPlan plan, CancellationToken stop = default) =>
        new Allocator(plan, stop).Solve();

    private ChosenDesign Solve()
    {
        foreach (var subsystem in Subsystems.InnermostFirst(_plan.Model))
        {
            MergePieces(BlocksOf(subsystem.Works), subsystem);
        }

        MergePieces([.. _blockIndexes.Values], new Subsystem(_plan.Model.Structure));
        var best = ChooseBest(_pieces[0].Designs);
        var options = new BlockOption[_blockIndexes.Count];
        best.ForEachChoice((block, option) => options[block] = option);
        double? safetyFailure = _safety is { } safety ? Failure(safety.Structure, best) : null;
        var found = new ChosenDesign(options, best.Failure, safetyFailure, _isProven);

        if (_isProven)
        {
            return found;
        }

        return new LocalSearch(_plan, Compile(_plan.Model.Structure), _safety?.Structure).Improve(found, _stop);
    }

    private string WithinBudgetText => _plan.CostBudget is null && _plan.MassBudget is null ? "" : " within the budget";

    private static bool Reaches(double failure, double reliability) => failure <= (1 - reliability) * SlackFactor;

    private static double MedianFailure(IReadOnlyList<BlockOption> options) =>
        options.Select(option => option.FailureProbability).Order().ElementAt(options.Count / 2);

    private static Piece PieceOfBlock(IReadOnlyList<BlockOption> options, int block)
    {
        var minCost = options.Min(option => option.Cost);
        var minMass = options.Min(option => option.Mass);
        var designs = options.Select(option => new Design(block, option, option.Cost - minCost, option.Mass - minMass));
        return new Piece([block], [.. designs]);
    }

    private static IEnumerable<Design> Combine(List<Design> lefts, List<Design> rights, Subsystem subsystem)
    {
        foreach (var left in lefts)
        {
            foreach (var right in rights)
            {
                var failure = subsystem.Join?.Invoke(left.Failure, right.Failure) ?? 0;
                yield return new Design(left, right) { Failure = failure };
            }
        }
    }

    private bool Matters(Resource resource, double? budget) =>
        budget is not null || (_plan.Reliability is not null && _plan.Minimise == resource);

    private Design ChooseBest(List<Design> mostReliableFirst)
    {
        var mostReliable = mostReliableFirst[0];
        if (_plan.Reliability is not { } target)
        {
            return mostReliable;
        }

        var cheapest = mostReliableFirst
            .Where(design => Reaches(design.Failure, target))
            .MinBy(design => _plan.Spent(design.ExtraCost, design.ExtraMass));
        if (cheapest is null)
        {
            throw Unreachable(
                $"a reliability of {target}",
                $"the best design{WithinBudgetText} reaches {1 - mostReliable.Failure:G6}"
            );
        }

        return cheapest;
    }

    /// <summary>Replaces the pieces that hold these blocks with one that has the subsystem's best designs.</summary>
    private void MergePieces(HashSet<int> blocks, Subsystem subsystem)
    {
        var structure = subsystem.Join is null ? Compile(subsystem.Works) : null;
        var parts = _pieces.FindAll(piece => piece.Blocks.Overlaps(blocks));
        _pieces.RemoveAll(parts.Contains);
        var combinations = parts.Aggregate(1.0, (count, part) => count * part.Designs.Count);
        var designs = parts[0].Designs;
        for (var i = 1; i < parts.Count; i++)
        {
            _stop.ThrowIfCancellationRequested();
            var others = parts[i].Designs;
            if (combinations > MaxCombinations)
            {
                _isProven = false;
                var front = i == 1 ? designs : FrontOf(designs, structure);
                designs = Shorten(front, Math.Max(MinHeuristicFront, HeuristicCombinations / others.Count));
                others = Shorten(others, MaxCombinations / designs.Count);
            }

            designs = KeepAffordable(Combine(designs, others, subsystem));
        }

        HashSet<int> allBlocks = [.. parts.SelectMany(part => part.Blocks)];
        var allowed = KeepSafe(KeepAffordable(designs), allBlocks);
        var kept = Shorten(FrontOf(allowed, structure), _isProven ? MaxFront : MaxUnprovenFront);
        _pieces.Add(new Piece(allBlocks, kept));
    }

    /// <param name="structure">Null when the designs already hold their failure probabilities.</param>
    private List<Design> FrontOf(List<Design> designs, SystemStructure? structure)
    {
        if (structure is not null)
        {
            foreach (var design in designs)
            {
                design.Failure = Failure(structure, design);
            }
        }

        return _front.Of(designs);
    }

    private List<Design> Shorten(List<Design> front, int maxCount)
    {
        if (front.Count <= maxCount)
        {
            return front;
        }

        _isProven = false;
        return _front.Thin(front, maxCount);
    }

    private List<Design> KeepAffordable(IEnumerable<Design> designs)
    {
        var affordable = designs
            .Where(design => design.ExtraCost <= _costHeadroom && design.ExtraMass <= _massHeadroom)
            .ToList();
        if (affordable.Count > 0)
        {
            return affordable;
        }

        var condition = _plan.Safety is null ? "" : " that meets the safety floor";
        throw Unreachable($"the budget", $"no design{condition} keeps within it");
    }

    /// <summary>Applies the safety floor once, to the first piece that holds all of its blocks.</summary>
    private List<Design> KeepSafe(List<Design> designs, HashSet<int> blocks)
    {
        if (_isSafetyApplied || _safety is not { } safety || !blocks.IsSupersetOf(safety.Blocks))
        {
            return designs;
        }

        _isSafetyApplied = true;
        var floor = _plan.Safety!;
        var safe = designs.FindAll(design => Reaches(Failure(safety.Structure, design), floor.Reliability));
        if (safe.Count > 0)
        {
            return safe;
        }

        var bestReliability = 1 - designs.Min(design => Failure(safety.Structure, design));
        throw Unreachable(
            $"the safety floor of {floor.Reliability}",
            $"the best design{WithinBudgetText} gives '{floor.Name}' {bestReliability:G6}"
        );
    }

    private double Failure(SystemStructure structure, Design design)
    {
        var failure = (double[])_typicalFailure.Clone();
        design.ForEachChoice((block, option) => failure[block] = option.FailureProbability);
        return structure.FailureProbability(failure);
    }

    private double Headroom(string resource, double? budget, Func<BlockOption, double> amount)
    {
        var least = _plan.Options.Sum(options => options.Min(amount));
        var headroom = ((budget ?? double.PositiveInfinity) * SlackFactor) - least;

        if (headroom >= 0)
        {
            return headroom;
        }

        throw Unreachable($"a {resource} budget of {budget}", $"the least {resource} of any design is {least:G6}");
    }

    private BadInputException Unreachable(FormattableString demand, FormattableString cause)
    {
        var caveat = _isProven ? "" : " as far as the search could tell";
        return new BadInputException(
            $"{FormattableString.Invariant(demand)} is unreachable{caveat}: {FormattableString.Invariant(cause)}"
        );
    }

    private SystemStructure Compile(Condition condition) =>
        SystemStructure.Compile(_plan.Model with { Structure = condition });

    /// <summary>The condition's own blocks, and those that share a common cause with them.</summary>
    private HashSet<int> BlocksOf(Condition condition)
    {
        var own = condition.InPostOrder().OfType<BlockWorks>().Select(works => works.Block).ToHashSet();
        var sharing = _plan
            .Model.CommonCauses.Where(cause => own.Overlaps(cause.Blocks))
            .SelectMany(cause => cause.Blocks);
        return [.. own.Concat(sharing).Select(id => _blockIndexes[id])];
    }

    /// <summary>The candidate designs for some blocks. Once it has been merged, the most reliable come first.</summary>
    private sealed record Piece(HashSet<int> Blocks, List<Design> Designs);
}
