using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Tests.Structures;

public sealed class LargeStructureTests
{
    /// <summary>Random cut sets of three events each, which are hard in any order.</summary>
    internal static GateGraph Tangle(int events)
    {
        var logic = new GateGraph(events);
        var random = new Random(1);
        logic.Top = logic.Or([.. Enumerable.Range(0, 3 * events).Select(_ => logic.And(Pick(), Pick(), Pick()))]);
        return logic;

        int Pick() => GateGraph.Event(random.Next(events));
    }

    [Fact]
    public void A_structure_beyond_the_memory_limit_is_refused()
    {
        var error = Assert.Throws<BadInputException>(() =>
            DiagramCompiler.Compile(Tangle(150), new CompileLimits(Megabytes: 4))
        );

        Assert.Contains("too large to compute exactly within 4 MB", error.Message);
    }

    [Fact]
    public void The_result_is_the_same_to_the_bit_however_the_jobs_are_run()
    {
        var events = Enumerable.Repeat(0.1, 36).ToArray();
        var raced = false;
        void Together(Action[] jobs)
        {
            raced = true;
            Parallel.Invoke([.. jobs.Reverse()]);
        }

        var inTurn = DiagramCompiler.Compile(Tangle(36), new CompileLimits());
        var together = DiagramCompiler.Compile(Tangle(36), new CompileLimits { RunAll = Together });

        Assert.True(raced);
        Assert.Equal(inTurn.Probability(events), together.Probability(events));
    }

    [Fact]
    public void Very_many_parents_of_a_few_children_stay_distinct_and_are_found_again()
    {
        // One variable chooses between each pair of 300 others, which crowds the buckets near those.
        const int Children = 300;
        var table = new NodeTable(Children + 2);
        table.Resize(1 << 18);
        int[] variables = [.. Enumerable.Range(0, Children + 1).Select(table.Variable)];
        int Choice(int a, int b) =>
            table.And(
                table.And(variables[0], variables[a], long.MaxValue) ^ 1,
                table.And(variables[0] ^ 1, variables[b], long.MaxValue) ^ 1,
                long.MaxValue
            );
        List<int> All() =>
            [.. Enumerable.Range(1, Children).SelectMany(a => Enumerable.Range(1, Children).Select(b => Choice(a, b)))];

        var first = All();
        var count = table.Count;

        Assert.Equal(Children * Children, first.Distinct().Count());
        Assert.Equal(first, All());
        Assert.Equal(count, table.Count);
    }

    [Fact]
    public void Compiling_can_be_cancelled() =>
        Assert.Throws<OperationCanceledException>(() =>
            DiagramCompiler.Compile(Tangle(150), new CompileLimits { Stop = new CancellationToken(true) })
        );

    [Fact]
    public void A_diagram_deeper_than_any_stack_is_built_and_searched()
    {
        // Neighbours in a row, which cannot be cut into modules: true when any two in a row occur.
        const int Length = 40_000;
        const double Q = 0.001;
        var logic = new GateGraph(Length);
        var row = logic.Or([
            .. Enumerable.Range(1, Length - 1).Select(i => logic.And(GateGraph.Event(i - 1), GateGraph.Event(i))),
        ]);
        logic.Top = logic.And(row, logic.And([.. Enumerable.Range(0, Length).Select(GateGraph.Event)]) ^ 1);
        var lastClear = 1.0;
        var lastSet = 0.0;
        for (var i = 0; i < Length; i++)
        {
            var nextSet = lastClear * Q;
            lastClear = (lastClear + lastSet) * (1 - Q);
            lastSet = nextSet;
        }

        var diagram = DiagramCompiler.Compile(logic, new CompileLimits());
        var events = Enumerable.Repeat(Q, Length).ToArray();
        Assert.Equal(1 - lastClear - lastSet, diagram.Probability(events), 1e-10);
        events[0] = 0.2;
        events[Length - 1] = 0.1;
        Assert.Equal(
            [
                [0, 1],
                [Length - 2, Length - 1],
            ],
            CutSets.MostProbable(diagram, events, 2)
        );
    }

    [Fact]
    public void The_likeliest_of_ten_to_the_29_cut_sets_are_found()
    {
        var study = FaultTreeEvaluator.Of(
            FaultTree.Of(Numbered.Model(100, Numbered.KOutOf(50, 100))),
            new CompileLimits()
        );

        var sets = CutSets.MostProbable(study.Diagram, [.. Enumerable.Range(1, 100).Select(block => 1.0 / block)], 2);

        Assert.Equal(
            [
                [.. Enumerable.Range(0, 51)],
                [.. Enumerable.Range(0, 50), 51],
            ],
            sets
        );
    }

    [Fact]
    public void The_mean_survival_of_a_wide_vote_is_all_or_nothing()
    {
        var study = FaultTreeEvaluator.Of(
            FaultTree.Of(Numbered.Model(60, Numbered.KOutOf(30, 60), eachBlock: "initial_reliability: 1")),
            new CompileLimits()
        );

        var means = MeanSurvival.UpTo(32, Damage.Of(study, 0, [.. Enumerable.Repeat<double?>(0, 60)]));

        Assert.Equal([1, 1, 0, 0], means[29..], (a, b) => Math.Abs(a - b) < 1e-13);
    }
}
