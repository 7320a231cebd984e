using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Turns logic into a diagram: simplifies it, cuts it into modules, and compiles each of those under an order of its own.</summary>
internal static class DiagramCompiler
{
    /// <exception cref="BadInputException">It does not fit within the limits.</exception>
    public static Diagram Compile(GateGraph logic, CompileLimits limits)
    {
        logic = Modules.Expose(Simplifier.Simplify(logic));
        var modules = new Modules(logic);
        var compiled = new Rewrite(logic);
        var target = new DiagramBuilder(logic.Events);
        for (var node = logic.Events + 1; node < logic.Nodes; node++)
        {
            if (!modules.IsIndependent(node))
            {
                continue;
            }

            var module = Module.Cut(logic, node, modules);
            var leaves = Array.ConvertAll(module.Leaves, leaf => compiled.Of(2 * leaf));
            compiled.Set(node, VariableOrderSelector.Run(module.Logic, limits).CopyTo(target, leaves));
            if (target.Count > limits.MaxNodes)
            {
                throw limits.TooLarge();
            }
        }

        return target.Finish(compiled.Of(logic.Top));
    }
}
