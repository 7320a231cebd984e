using Sparewatch.Core.Models;
using Sparewatch.Core.Planning.Allocation;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Tests.Planning;

public sealed class AllocatorTests
{
    [Theory]
    [InlineData(false, 0.264241)]
    [InlineData(true, 0.399576)]
    public void An_option_has_the_standby_formulas_failure_probability_and_pays_for_every_unit(
        bool hot,
        double expected
    )
    {
        var block = new Block
        {
            Id = "a",
            Mtbf = TimeSpan.FromDays(9),
            InitialReliability = 1,
            Reserves = 1,
            Standby = hot ? Standby.Hot : Standby.Cold,
        };
        var option = BlockOption.Of(block, TimeSpan.FromDays(9), "space", 5, 2);
        Assert.Equal(expected, option.FailureProbability, 1e-6);
        Assert.Equal((10, 4), (option.Cost, option.Mass));
    }

    [Fact]
    public void The_best_design_is_that_of_brute_force_with_shared_blocks_negation_common_causes_and_a_safety_floor()
    {
        var solved = 0;
        for (var seed = 0; seed < 600; seed++)
        {
            var plan = RandomPlan(new Random(seed));
            double Objective(ChosenDesign design)
            {
                if (plan.Reliability is null)
                {
                    return design.FailureProbability;
                }

                if (plan.Minimise == Resource.Cost)
                {
                    return design.Cost;
                }

                return design.Mass;
            }
            var allowed = EveryDesign(plan).Where(design => Meets(plan, design)).ToList();
            if (allowed.Count == 0)
            {
                Assert.Contains(
                    "is unreachable: ",
                    Assert.Throws<BadInputException>(() => Allocator.Solve(plan)).Message
                );
                continue;
            }

            var best = Allocator.Solve(plan);
            Assert.True(best.IsProven && Meets(plan, best), $"seed {seed}");
            Assert.True(Math.Abs(allowed.Min(Objective) - Objective(best)) < 1e-12, $"seed {seed}");
            solved++;
        }

        Assert.InRange(solved, 200, 550);
    }

    [Fact]
    public void Two_long_strings_are_solved_exactly_though_their_designs_cannot_be_listed()
    {
        var blocks = Blocks(30);
        var plan = Graded(blocks, new AtLeast(1, [new AtLeast(15, blocks[..15]), new AtLeast(15, blocks[15..])])) with
        {
            CostBudget = 30 + 45,
        };
        var best = Allocator.Solve(plan);
        Assert.True(best.IsProven);
        Assert.Equal((1 - Math.Pow(0.9, 15)) * (1 - Math.Pow(0.9999, 15)), best.FailureProbability, 1e-12);
    }

    [Fact]
    public void A_wide_vote_gets_a_good_design_that_is_not_called_proven()
    {
        var blocks = Blocks(20);
        var best = Allocator.Solve(Graded(blocks, new AtLeast(19, blocks)) with { CostBudget = 40 });
        Assert.False(best.IsProven);
        Assert.Equal(40, best.Cost);
        Assert.InRange(best.FailureProbability, 0, 1.001 * (1 - Math.Pow(0.99, 20) - (20 * 0.01 * Math.Pow(0.99, 19))));
    }

    private static List<Condition> Blocks(int count) =>
        [.. Enumerable.Range(0, count).Select(i => new BlockWorks($"b{i}"))];

    private static AssetModel Model(List<Condition> blocks, Condition structure) =>
        new()
        {
            Name = "sat",
            Blocks = [.. blocks.Cast<BlockWorks>().Select(works => new Block { Id = works.Block })],
            Structure = structure,
        };

    private static AllocationPlan Graded(List<Condition> blocks, Condition structure) =>
        new(
            Model(blocks, structure),
            TimeSpan.Zero,
            blocks.ConvertAll(_ =>
                Enumerable.Range(1, 4).Select(n => new BlockOption(null, n - 1, n, n, Math.Pow(0.1, n))).ToList()
            )
        );

    private static AllocationPlan RandomPlan(Random random)
    {
        var blocks = Blocks(random.Next(2, 7));
        List<Condition> unused = [.. blocks],
            all = [.. blocks];
        while (unused.Count > 1)
        {
            var members = unused[..random.Next(2, Math.Min(4, unused.Count) + 1)];
            unused.RemoveRange(0, members.Count);
            members.AddRange(random.Next(5) == 0 ? [all[random.Next(all.Count)]] : []);
            members[0] = random.Next(10) == 0 ? new Negation(members[0]) : members[0];
            all.Add(new AtLeast(random.Next(1, members.Count + 1), members));
            unused.Insert(random.Next(unused.Count + 1), all[^1]);
        }

        var heat = new CommonCause("heat", 0.5, ["b0", $"b{blocks.Count - 1}"]);
        var model = Model(blocks, unused[0]) with { CommonCauses = random.Next(4) == 0 ? [heat] : [] };
        var options = blocks.ConvertAll(_ =>
            Enumerable
                .Range(0, random.Next(1, 5))
                .Select(_ => new BlockOption(null, 0, random.Next(10), random.Next(10), 0.4 * random.NextDouble()))
                .ToList()
        );
        return new AllocationPlan(model, TimeSpan.Zero, options)
        {
            CostBudget = random.Next(3) == 0 ? null : blocks.Count * random.Next(3, 7),
            MassBudget = random.Next(2) == 0 ? null : blocks.Count * random.Next(3, 7),
            Reliability = random.Next(2) == 0 ? null : 0.5 + (0.45 * random.NextDouble()),
            Minimise = (Resource)random.Next(2),
            Safety =
                random.Next(2) == 0
                    ? null
                    : new SafetyFloor("core", all[random.Next(all.Count)], 0.6 + (0.3 * random.NextDouble())),
        };
    }

    private static bool Meets(AllocationPlan plan, ChosenDesign design) =>
        !(
            design.Cost > plan.CostBudget
            || design.Mass > plan.MassBudget
            || 1 - design.FailureProbability < plan.Reliability
            || 1 - design.SafetyFailureProbability < plan.Safety?.Reliability
        );

    private static IEnumerable<ChosenDesign> EveryDesign(AllocationPlan plan)
    {
        var system = SystemStructure.Compile(plan.Model);
        var safety = plan.Safety is null
            ? null
            : SystemStructure.Compile(plan.Model with { Structure = plan.Safety.Part });
        IEnumerable<BlockOption[]> none =
        [
            [],
        ];
        return plan
            .Options.Aggregate(none, (designs, options) =>
                designs.SelectMany(design => options.Select(option => (BlockOption[])[.. design, option]))
            )
            .Select(design =>
            {
                var failure = Array.ConvertAll(design, option => option.FailureProbability);
                return new ChosenDesign(
                    design,
                    system.FailureProbability(failure),
                    safety?.FailureProbability(failure),
                    true
                );
            });
    }
}
