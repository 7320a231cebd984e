using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Monitor.Analysis;

namespace Sparewatch.Monitor.Commands.Structures;

/// <summary>Has the fault tree solver compiled to machine code before it is needed.</summary>
/// <remarks>
/// Most trees take less time to solve than the JIT takes to compile the solver. So another core solves a toy tree while
/// the first is busy with the command line and the file.
/// </remarks>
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
        var element = new Element("a", (_, _) => 0.1, TimeLaw.Constant);
        Element[] elements = [element, element, element];
        var gates = new GateGraph(elements.Length);
        gates.Top = gates.Or(
            gates.And(GateGraph.Event(0), GateGraph.Event(1)),
            gates.And(GateGraph.Event(0), GateGraph.Event(2))
        );
        var tree = new FaultTree("toy", gates, [.. elements], new CommonCauseSplit([], keepsTotals: true));
        AnalysisJson.ToJson(new ReliabilityAnalysis(0).Run(StressedTree.Unstressed(tree), new CompileLimits()));
        VariableOrders.Candidates(gates);
    }
}
