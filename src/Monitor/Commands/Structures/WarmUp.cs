using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Commands.Structures;

/// <summary>
/// Most fault trees take less time to solve than the solver takes to be compiled to machine code. Solving a toy tree on another core,
/// while the first is busy with the command line and the file, gets that done in time.
/// </summary>
internal static class WarmUp
{
    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            new Thread(Run) { IsBackground = true }.Start();
        }
    }

    private static void Run()
    {
        var logic = new GateGraph(3);
        logic.Top = logic.Or(
            logic.And(GateGraph.Event(0), GateGraph.Event(1)),
            logic.And(GateGraph.Event(0), GateGraph.Event(2))
        );
        var element = new Element("a", (_, _) => 0.1, TimeLaw.Constant);
        var tree = new FaultTree(
            "toy",
            logic,
            [element, element, element],
            new CommonCauseSplit([], keepsTotals: true)
        );
        AnalysisJson.ToJson(new ReliabilityAnalysis(0).Answer(FaultTreeEvaluator.Of(tree, new CompileLimits())));
        VariableOrders.Rivals(logic);
    }
}
