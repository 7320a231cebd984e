using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Tests.Structures;

public sealed class EnumerationTests
{
    private static void ForSeeds(int count, int mostBlocks, Action<RandomStructure> check) =>
        Assert.All(Enumerable.Range(0, count), seed => check(new RandomStructure(seed, mostBlocks)));

    [Fact]
    public void The_probability_is_the_sum_over_failed_states() =>
        ForSeeds(1500, 9, random =>
            Assert.Equal(
                random.Enumerated(random.Failure),
                SystemStructure.Compile(random.Model).FailureProbability(random.Failure),
                1e-13
            )
        );

    [Fact]
    public void Every_order_of_variables_gives_the_same_probability() => ForSeeds(300, 8, random =>
        {
            var whole = random.Study.Tree.Graph;
            if (whole.Top >> 1 <= whole.Events)
            {
                return;
            }

            var modules = new ModuleFinder(whole);
            var module = Module.Cut(whole, whole.Top >> 1, modules);
            double[] leaves = [.. module.Leaves.Select(leaf => 1.0 / (leaf + 1))];
            Assert.All(VariableOrders.Candidates(module.Graph), order =>
            {
                // Tiny turns and a tiny table make it pause, collect and grow all the time.
                var attempt = new ModuleBuild(module.Graph, order);
                var target = new DiagramBuilder(leaves.Length);
                while (attempt.StepsLeft > 0)
                {
                    attempt.Run(20, attempt.IsStuck ? 2 * attempt.Capacity : 0);
                }

                var diagram = target.Finish(
                    attempt.CopyTo(target, [.. leaves.Select((_, index) => GateGraph.Event(index))])
                );
                Assert.Equal(
                    DiagramCompiler.Compile(module.Graph, new CompileLimits()).Probability(leaves),
                    diagram.Probability(leaves),
                    1e-13
                );
            });
        });

    [Fact]
    public void The_importance_measures_follow_their_definitions() => ForSeeds(300, 7, random =>
        {
            var system = random.Enumerated(random.Failure);
            Assert.All(Importance.OfAll(random.Study, hours: 0), measures =>
            {
                var q = measures.Probability;
                var with = random.EnumeratedWith(measures.Event, 1);
                var without = random.EnumeratedWith(measures.Event, 0);
                double[] expected =
                    system > 0
                        ? [(system - without) / system, q * with / system, with / system, system / without]
                        : [.. Enumerable.Repeat(double.NaN, 4)];
                Assert.Equal(with - without, measures.Birnbaum, 1e-13);
                Assert.Equal(
                    expected,
                    [measures.Criticality, measures.Diagnosis, measures.AchievementWorth, measures.ReductionWorth],
                    (a, b) => a.Equals(b) || Math.Abs(a - b) < 1e-8 * (1 + Math.Min(Math.Abs(a), Math.Abs(b)))
                );
            });
        });

    [Fact]
    public void The_cut_sets_are_the_minimal_failed_states_in_order_of_probability() => ForSeeds(600, 8, random =>
        {
            var failed = random.States.Where(random.Fails).ToList();
            var minimal = failed
                .Where(state => !failed.Exists(other => other != state && (other & state) == other))
                .Select(random.Members)
                .ToList();
            double Probability(int[] set) => set.Aggregate(1.0, (product, block) => product * random.Failure[block]);

            var all = CutSets.MostProbable(random.Study.Diagram, random.Failure, CutSets.MaxCount);

            Assert.Equal(
                minimal.Select(set => string.Join(' ', set)).Order(),
                all.Select(set => string.Join(' ', set)).Order()
            );
            Assert.Equal(minimal.Select(Probability).OrderDescending(), all.Select(Probability), (a, b) =>
                Math.Abs(a - b) < 1e-9
            );
            Assert.Equal(all.Take(2), CutSets.MostProbable(random.Study.Diagram, random.Failure, 2));
            Assert.Equal(
                minimal.Where(set => set.Length == 1).Select(set => set[0]).Order(),
                random.Study.SinglePointsOfFailure()
            );
        });

    [Theory]
    [InlineData(0)]
    [InlineData(0.4)]
    public void Survivability_is_the_mean_and_the_least_over_every_set_of_exposed_blocks(double remaining) =>
        ForSeeds(200, 7, random =>
        {
            const int Spared = 1;
            var damage = Damage.Of(
                random.Study,
                0,
                [.. random.Failure.Select((_, block) => block == Spared ? (double?)null : remaining)]
            );
            var survival = random
                .States.Select(random.Members)
                .Where(hit => !hit.Contains(Spared))
                .ToLookup(
                    hit => hit.Length,
                    hit =>
                        1
                        - random.Enumerated([
                            .. random.Failure.Select(
                                (q, block) => hit.Contains(block) ? Math.Max(q, 1 - remaining) : q
                            ),
                        ])
                );

            foreach (var mostHits in new[] { damage.Exposed.Length, damage.Exposed.Length / 2 })
            {
                var hits = Enumerable.Range(0, mostHits + 1).ToList();
                Assert.Equal(hits.Select(k => survival[k].Average()), MeanSurvival.UpTo(mostHits, damage), (a, b) =>
                    Math.Abs(a - b) < 1e-13
                );
                Assert.Equal(
                    hits.Skip(1).SelectMany(k => survival[k].Order().Take(2)),
                    WorstSets
                        .UpTo(mostHits, 2, damage)
                        .SelectMany(sets => sets)
                        .Where(set => set.Proven)
                        .Select(set => set.Survival),
                    (a, b) => Math.Abs(a - b) < 1e-7
                );
            }

            // A search that keeps too few sets may miss the worst, but then it must not claim to have found it.
            Assert.All(
                WorstSets
                    .UpTo(damage.Exposed.Length, 1, damage, maxKept: 2)
                    .Select(sets => sets[0])
                    .Where(set => set.Proven),
                set => Assert.Equal(survival[set.Hit.Length].Min(), set.Survival, 1e-13)
            );
        });
}
