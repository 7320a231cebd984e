using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Core.Structures.Bounds;
using Sparewatch.Core.Structures.Spares;

namespace Sparewatch.Core.Tests.Structures;

public sealed class BoundedDiagramTests
{
    private static EventChances Independent(double[] events) => new(events, JointLosses.None);

    /// <summary>Checks both pairs of bounds, and tells whether they are neither exact nor from 0 to 1.</summary>
    private static bool AssertEncloses(BoundedDiagram bounded, Diagram exact, EventChances chances)
    {
        var (failure, reliability) = bounded.Evaluate(chances);
        var expected = chances.Evaluate(exact);
        Assert.InRange(expected.True, failure.Lower, failure.Upper);
        Assert.InRange(expected.False, reliability.Lower, reliability.Upper);
        return failure.Upper - failure.Lower is > 1e-9 and < 0.999;
    }

    /// <summary>Gates of every kind, some negated, in three groups that become modules below the top.</summary>
    private static GateGraph RandomGates(Random random, int eventsPerGroup)
    {
        var graph = new GateGraph(3 * eventsPerGroup);
        var negation = random.Next(3) * 0.15;
        int Combine(List<int> pool, int gates)
        {
            int Pick() => pool[random.Next(pool.Count)] ^ (random.NextDouble() < negation ? 1 : 0);
            var first = pool.Count;
            for (var gate = 0; gate < gates; gate++)
            {
                pool.Add(
                    random.Next(4) switch
                    {
                        0 => graph.And(Pick(), Pick()),
                        1 => graph.Or(Pick(), Pick(), Pick()),
                        2 => graph.Xor(Pick(), Pick()),
                        _ => graph.AtLeast(2, [Pick(), Pick(), Pick(), Pick()]),
                    }
                );
            }

            return graph.AtLeast(2, [.. pool.Skip(first).TakeLast(3)]);
        }

        List<int> EventsOf(int group) =>
            [.. Enumerable.Range(group * eventsPerGroup, eventsPerGroup).Select(GateGraph.Event)];
        int[] groups = [.. Enumerable.Range(0, 3).Select(group => Combine(EventsOf(group), 2 * eventsPerGroup))];
        graph.Top = graph.Or(graph.Xor(groups[0], groups[1]), graph.And(groups[0] ^ 1, groups[2]));
        return graph;
    }

    private static double[] RandomChances(Random random, int events) =>
        [
            .. Enumerable
                .Range(0, events)
                .Select(_ => random.Next(20) == 0 ? random.Next(2) : Math.Pow(random.NextDouble(), 3)),
        ];

    [Fact]
    public void Both_truncated_functions_enclose_the_structure_in_every_state()
    {
        var undecided = 0;
        for (var seed = 0; seed < 300; seed++)
        {
            var structure = new RandomStructure(seed, mostBlocks: 8);
            var graph = structure.Study.Tree.Graph;
            var order = Enumerable.Range(1, graph.Events).ToArray();
            new Random(seed).Shuffle(order);
            var build = new TruncatedBuild(graph, order, structure.Failure, cutoff: Math.Pow(0.3, 1 + (seed % 5)));
            Assert.True(build.Run(long.MaxValue, int.MaxValue, TestContext.Current.CancellationToken));
            var target = new DiagramBuilder(graph.Events + 1);
            int[] leaves = [.. Enumerable.Range(0, graph.Events).Select(GateGraph.Event)];
            List<UnionBound> unions = [];
            var top = build.CopyTo(target, leaves, GateGraph.Event(graph.Events), unions);
            var bounded = new BoundedDiagram(target.Finish(top), unions);
            AssertEncloses(bounded, structure.Study.Diagram, Independent(structure.Failure));

            foreach (var state in structure.States)
            {
                double[] events =
                [
                    .. Enumerable.Range(0, graph.Events).Select(block => (double)((state >> block) & 1)),
                ];
                var failure = bounded.Evaluate(Independent(events)).True;
                Assert.InRange(structure.Fails(state) ? 1 : 0, failure.Lower, failure.Upper);
                undecided += failure.Upper - failure.Lower > 0.5 ? 1 : 0;
            }
        }

        Assert.True(undecided > 100, $"only {undecided} states were truncated");
    }

    [Fact]
    public void Bounds_hold_for_every_gate_at_any_probabilities_and_with_shared_spares()
    {
        var truncated = 0;
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var graph = RandomGates(random, eventsPerGroup: 12);
            var exact = DiagramCompiler.Compile(graph, new CompileLimits());
            var events = RandomChances(random, graph.Events);

            var bounded = BoundsCompiler.Compile(graph, events, new CompileLimits { MaxNodes = 100 << (seed % 8) });

            truncated += AssertEncloses(bounded, exact, Independent(events)) ? 1 : 0;
            AssertEncloses(bounded, exact, Independent(RandomChances(random, graph.Events)));
            var store = JointLosses.OfStore(1, 0.9, [0, 1, 12, 24], [new(0.3), new(0.5), new(0.2), new(0.6)]);
            store.WriteLosses(events);
            AssertEncloses(bounded, exact, new EventChances(events, store));
        }

        Assert.True(truncated > 30, $"only {truncated} trees were truncated");
    }

    [Fact]
    public void More_memory_narrows_the_bounds_of_a_structure_that_cannot_be_solved()
    {
        var graph = LargeStructureTests.Tangle(150);
        var events = Enumerable.Repeat(0.005, graph.Events).ToArray();
        ProbabilityBounds Within(int megabytes) =>
            BoundsCompiler.Compile(graph, events, new CompileLimits(megabytes)).Evaluate(Independent(events)).True;

        var coarse = Within(4);
        var fine = Within(64);

        Assert.True(fine.Upper - fine.Lower < coarse.Upper - coarse.Lower, $"{coarse} and then {fine}");

        // The truncated diagram alone gives about 0.1, so this shows the union bound at work.
        Assert.True(fine.Upper < 0.01, $"{fine}");
    }

    [Fact]
    public void The_bounds_are_the_same_to_the_bit_however_the_jobs_are_run()
    {
        var graph = LargeStructureTests.Tangle(80);
        var events = Enumerable.Repeat(0.01, graph.Events).ToArray();
        var limits = new CompileLimits(Megabytes: 16);

        var inTurn = BoundsCompiler.Compile(graph, events, limits);
        var together = BoundsCompiler.Compile(graph, events, limits with { RunAll = Parallel.Invoke });

        Assert.Equal(inTurn.Evaluate(Independent(events)), together.Evaluate(Independent(events)));
    }

    [Fact]
    public void Truncating_can_be_cancelled()
    {
        var graph = LargeStructureTests.Tangle(150);
        var limits = new CompileLimits { Stop = new CancellationToken(true) };

        Assert.Throws<OperationCanceledException>(() => CutoffSearch.Run(graph, new double[graph.Events], limits));
    }
}
