using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Planning.Allocation;

/// <summary>Chooses each block's grade and reserves.</summary>
/// <remarks>
/// Designs are combined from the blocks upward, and at each of the <see cref="Subsystems"/> only their Pareto front goes on, which loses nothing.
/// Where blocks are so entangled that their combinations cannot be listed, or a front grows too long, designs are dropped by a guess,
/// and the result says that it is not proven.
/// </remarks>
internal sealed class Allocator
{
    private const int MaxCombinations = 1_000_000;
    private const int MaxFront = 20_000;

    /// <summary>Once the proof is lost, a long front costs time and gains little.</summary>
    private const int MaxUnprovenFront = 3000;

    private readonly AllocationPlan _plan;
    private readonly CancellationToken _stop;
    private readonly Dictionary<string, int> _places;
    private readonly List<Piece> _pieces;
    private readonly ParetoFront _front;
    private readonly (double Cost, double Mass) _spare;
    private readonly (SystemStructure Structure, HashSet<int> Blocks)? _safety;

    // What a block that is not chosen yet is taken to be, when designs must be dropped by a guess.
    private readonly double[] _typicalFailure;
    private bool _safetyMet;
    private bool _proven = true;

    private Allocator(AllocationPlan plan, CancellationToken stop)
    {
        _plan = plan;
        _stop = stop;
        _places = plan.Model.Blocks.Index().ToDictionary(block => block.Item.Id, block => block.Index);
        _spare = (
            Spare("cost", plan.CostBudget, option => option.Cost),
            Spare("mass", plan.MassBudget, option => option.Mass)
        );
        bool Matters(Resource resource, double? budget) =>
            budget is not null || (plan.Reliability is not null && plan.Minimise == resource);
        _front = new ParetoFront(Matters(Resource.Cost, plan.CostBudget), Matters(Resource.Mass, plan.MassBudget));
        _safety = plan.Safety is { Part: var part } ? (Compile(part), BlocksOf(part)) : null;
        _typicalFailure =
        [
            .. plan.Options.Select(options =>
                options.Select(option => option.FailureProbability).Order().ElementAt(options.Count / 2)
            ),
        ];
        _pieces =
        [
            .. plan.Options.Select(
                (options, block) =>
                    new Piece(
                        [block],
                        [
                            .. options.Select(option => new Design(
                                block,
                                option,
                                option.Cost - options.Min(other => other.Cost),
                                option.Mass - options.Min(other => other.Mass)
                            )),
                        ]
                    )
            ),
        ];
    }

    /// <exception cref="BadInputException">No design meets the plan; the message says which demand is the cause.</exception>
    public static Allocated Solve(AllocationPlan plan, CancellationToken stop = default) =>
        new Allocator(plan, stop).Solve();

    private Allocated Solve()
    {
        foreach (var subsystem in Subsystems.InnermostFirst(_plan.Model))
        {
            Gather(BlocksOf(subsystem.Works), subsystem);
        }

        Gather([.. _places.Values], new Subsystem(_plan.Model.Structure));
        var designs = _pieces[0].Designs;
        var best = designs[0];
        if (_plan.Reliability is { } target)
        {
            best = designs
                .Where(design => Reaches(design.Failure, target))
                .MinBy(design => Math.Round(_plan.Minimise == Resource.Cost ? design.ExtraCost : design.ExtraMass, 9))
                ?? throw Unreachable(
                    $"a reliability of {target}",
                    $"the best design{Within} reaches {1 - best.Failure:G6}"
                );
        }

        var options = new BlockOption[_places.Count];
        best.ForEachChoice((block, option) => options[block] = option);
        var found = new Allocated(
            options,
            best.Failure,
            _safety is { } safety ? Failure(safety.Structure, best) : null,
            _proven
        );

        if (_proven)
        {
            return found;
        }

        return new LocalSearch(_plan, Compile(_plan.Model.Structure), _safety?.Structure).Improve(found, _stop);
    }

    private string Within => _plan.CostBudget is null && _plan.MassBudget is null ? "" : " within the budget";

    private static bool Reaches(double failure, double reliability) => failure <= (1 - reliability) * (1 + 1e-12);

    /// <summary>Replaces the pieces that hold these blocks with one, which keeps the designs that are best for this subsystem.</summary>
    private void Gather(HashSet<int> blocks, Subsystem subsystem)
    {
        var structure = subsystem.Join is null ? Compile(subsystem.Works) : null;
        List<Design> Front(List<Design> designs)
        {
            designs.ForEach(design => design.Failure = structure is null ? design.Failure : Failure(structure, design));
            return _front.Of(designs);
        }

        var parts = _pieces.FindAll(piece => piece.Blocks.Overlaps(blocks));
        _pieces.RemoveAll(parts.Contains);
        var listable = parts.Aggregate(1.0, (count, part) => count * part.Designs.Count) <= MaxCombinations;
        var designs = parts[0].Designs;
        foreach (var (index, part) in parts.Index().Skip(1))
        {
            _stop.ThrowIfCancellationRequested();
            var others = part.Designs;
            if (!listable)
            {
                _proven = false;
                designs = Shorten(
                    index == 1 ? designs : Front(designs),
                    Math.Max(1000, MaxCombinations / 10 / others.Count)
                );
                others = Shorten(others, MaxCombinations / designs.Count);
            }

            designs = Affordable(
                designs.SelectMany(design =>
                    others.Select(other => new Design(design, other)
                    {
                        Failure = subsystem.Join?.Invoke(design.Failure, other.Failure) ?? 0,
                    })
                )
            );
        }

        HashSet<int> all = [.. parts.SelectMany(part => part.Blocks)];
        _pieces.Add(
            new Piece(all, Shorten(Front(Safe(Affordable(designs), all)), _proven ? MaxFront : MaxUnprovenFront))
        );
    }

    private List<Design> Shorten(List<Design> front, int most)
    {
        _proven &= front.Count <= most;
        return front.Count <= most ? front : _front.Thin(front, most);
    }

    private List<Design> Affordable(IEnumerable<Design> designs)
    {
        if (
            designs.Where(design => design.ExtraCost <= _spare.Cost && design.ExtraMass <= _spare.Mass).ToList() is
            { Count: > 0 } affordable
        )
        {
            return affordable;
        }

        throw Unreachable(
            $"the budget",
            $"no design{(_plan.Safety is null ? "" : " that meets the safety floor")} keeps within it"
        );
    }

    private List<Design> Safe(List<Design> designs, HashSet<int> blocks)
    {
        if (_safetyMet || _safety is not { } safety || !blocks.IsSupersetOf(safety.Blocks))
        {
            return designs;
        }

        _safetyMet = true;
        var safe = designs.FindAll(design => Reaches(Failure(safety.Structure, design), _plan.Safety!.Reliability));

        if (safe.Count > 0)
        {
            return safe;
        }

        throw Unreachable(
            $"the safety floor of {_plan.Safety!.Reliability}",
            $"the best design{Within} gives '{_plan.Safety.Name}' {1 - designs.Min(design => Failure(safety.Structure, design)):G6}"
        );
    }

    private double Failure(SystemStructure structure, Design design)
    {
        var failure = (double[])_typicalFailure.Clone();
        design.ForEachChoice((block, option) => failure[block] = option.FailureProbability);
        return structure.FailureProbability(failure);
    }

    private double Spare(string resource, double? budget, Func<BlockOption, double> amount)
    {
        var least = _plan.Options.Sum(options => options.Min(amount));
        var spare = ((budget ?? double.PositiveInfinity) * (1 + 1e-12)) - least;

        if (spare >= 0)
        {
            return spare;
        }

        throw Unreachable($"a {resource} budget of {budget}", $"the least {resource} of any design is {least:G6}");
    }

    private BadInputException Unreachable(FormattableString demand, FormattableString cause) =>
        new(
            $"{FormattableString.Invariant(demand)} is unreachable{(_proven ? "" : " as far as the search could tell")}: {FormattableString.Invariant(cause)}"
        );

    private SystemStructure Compile(Condition condition) =>
        SystemStructure.Compile(_plan.Model with { Structure = condition });

    /// <summary>The blocks that the condition's probability depends on: its own, and those that share a common cause with them.</summary>
    private HashSet<int> BlocksOf(Condition condition)
    {
        var own = condition.MembersFirst().OfType<BlockWorks>().Select(works => works.Block).ToHashSet();
        return
        [
            .. own.Concat(
                    _plan
                        .Model.CommonCauses.Where(cause => own.Overlaps(cause.Blocks))
                        .SelectMany(cause => cause.Blocks)
                )
                .Select(id => _places[id]),
        ];
    }

    /// <summary>The designs that are still in the running for some blocks; once gathered, the most reliable first.</summary>
    private sealed record Piece(HashSet<int> Blocks, List<Design> Designs);
}
