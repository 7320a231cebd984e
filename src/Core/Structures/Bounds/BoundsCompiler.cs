using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures.Bounds;

/// <summary>Compiles a gate graph of any size into a diagram that bounds its probability.</summary>
/// <remarks>Each module is solved exactly if that is cheap, and truncated if not.</remarks>
internal static class BoundsCompiler
{
    /// <summary>A module gets one part in this many of the memory to be solved exactly, so failing is quick.</summary>
    private const int ExactTryDivisor = 32;

    /// <summary>The finished modules may take one part in this many of the nodes. The rest is for building.</summary>
    private const int ResultDivisor = 2;

    /// <param name="events">The probabilities for which the bounds should be tight. They hold for any others.</param>
    public static BoundedDiagram Compile(GateGraph graph, double[] events, CompileLimits limits)
    {
        graph = ModuleFinder.Expose(Simplifier.Simplify(graph));
        var modules = new ModuleFinder(graph);
        var compiled = new GraphRewriter(graph);
        var target = new DiagramBuilder(graph.Events + 1);
        var unions = new List<UnionBound>();
        var unknown = GateGraph.Event(graph.Events);
        for (var node = graph.Events + 1; node < graph.Nodes; node++)
        {
            if (modules.IsIndependent(node))
            {
                compiled.Set(node, CompileModule(Module.Cut(graph, node, modules)));
            }
        }

        return new BoundedDiagram(target.Finish(compiled.Of(graph.Top)), unions);

        int CompileModule(Module module)
        {
            var leaves = Array.ConvertAll(module.Leaves, leaf => compiled.Of(2 * leaf));
            var room = limits.MaxNodes - (ResultDivisor * target.Count);
            if (AndSchedule.MaxSteps(module.Graph) > room)
            {
                return unknown;
            }

            // A single gate grows with its steps and no faster, so it fits.
            var isSingleGate = module.Graph.Nodes == module.Graph.Events + 2;
            var exactLimits = limits with { MaxNodes = isSingleGate ? room : room / ExactTryDivisor };
            if (VariableOrderSelector.Run(module.Graph, exactLimits) is { } exact)
            {
                return exact.CopyTo(target, leaves);
            }

            var literals = new BoundedDiagram(target.Finish(GateGraph.False), unions).EvaluateLiterals(events);
            var leafChances = Array.ConvertAll(leaves, leaf => (literals[leaf].Lower + literals[leaf].Upper) / 2);
            var truncated = CutoffSearch.Run(module.Graph, leafChances, limits with { MaxNodes = room });
            return truncated?.CopyTo(target, leaves, unknown, unions) ?? unknown;
        }
    }
}
