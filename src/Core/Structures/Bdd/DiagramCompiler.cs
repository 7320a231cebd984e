using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Compiles a gate graph into a binary decision diagram.</summary>
/// <remarks>It simplifies the graph, cuts it into modules, and builds each under its own variable order.</remarks>
internal static class DiagramCompiler
{
    /// <exception cref="BadInputException">It does not fit within the limits.</exception>
    public static Diagram Compile(GateGraph graph, CompileLimits limits) =>
        TryCompile(graph, limits) ?? throw limits.TooLargeError();

    /// <returns>Null if it does not fit within the limits.</returns>
    public static Diagram? TryCompile(GateGraph graph, CompileLimits limits)
    {
        graph = ModuleFinder.Expose(Simplifier.Simplify(graph));
        var modules = new ModuleFinder(graph);
        var compiled = new GraphRewriter(graph);
        var target = new DiagramBuilder(graph.Events);
        for (var node = graph.Events + 1; node < graph.Nodes; node++)
        {
            if (!modules.IsIndependent(node))
            {
                continue;
            }

            var module = Module.Cut(graph, node, modules);
            var leaves = Array.ConvertAll(module.Leaves, leaf => compiled.Of(2 * leaf));
            if (VariableOrderSelector.Run(module.Graph, limits) is not { } build)
            {
                return null;
            }

            compiled.Set(node, build.CopyTo(target, leaves));
            if (target.Count > limits.MaxNodes)
            {
                return null;
            }
        }

        return target.Finish(compiled.Of(graph.Top));
    }
}
