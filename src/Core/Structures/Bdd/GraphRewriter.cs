namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Builds a changed copy of a gate graph, and maps each original node to its literal in the copy.</summary>
internal sealed class GraphRewriter
{
    private readonly int[] _literals;
    private readonly int _top;

    public GraphRewriter(GateGraph source)
    {
        Target = new GateGraph(source.Events);
        _literals = new int[source.Nodes];
        _top = source.Top;
        for (var node = 0; node <= source.Events; node++)
        {
            _literals[node] = 2 * node;
        }
    }

    public GateGraph Target { get; }

    /// <summary>Gives the literal in the copy for a literal of the original.</summary>
    public int Of(int literal) => _literals[literal >> 1] ^ (literal & 1);

    public int[] Of(int[] literals) => Array.ConvertAll(literals, Of);

    public void Set(int node, int literal) => _literals[node] = literal;

    public GateGraph Finish()
    {
        Target.Top = Of(_top);
        return Target;
    }
}
