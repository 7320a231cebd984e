namespace Sparewatch.Core.Structures.Bdd;

/// <summary>True when <paramref name="Needed"/> of its input literals are.</summary>
internal readonly record struct Gate(int Needed, int[] Inputs)
{
    public bool IsAnd => Needed == Inputs.Length;
}

/// <summary>A Boolean function of independent events, as a graph of shared gates.</summary>
/// <remarks>
/// Node 0 is false, the events follow, and then the gates, each after its inputs, so that no walk needs recursion.
/// A literal is twice a node, plus one when negated. An OR is stored as a negated AND, and equal gates are one node.
/// </remarks>
internal sealed class GateGraph
{
    public const int False = 0;
    public const int True = 1;

    private readonly Dictionary<int[], int> _known = new(new IntArrayComparer());
    private Gate[] _nodes;

    public GateGraph(int events)
    {
        Events = events;
        Nodes = events + 1;
        _nodes = new Gate[Nodes + 16];
        Array.Fill(_nodes, new Gate(0, []));
    }

    public int Events { get; }

    public int Nodes { get; private set; }

    /// <summary>The literal that the graph stands for.</summary>
    public int Top { get; set; }

    /// <summary>A node's gate; that of an event has no inputs.</summary>
    public Gate this[int node] => _nodes[node];

    public static int Event(int index) => 2 * (index + 1);

    public static int[] Negated(ReadOnlySpan<int> literals)
    {
        var negated = new int[literals.Length];
        for (var i = 0; i < negated.Length; i++)
        {
            negated[i] = literals[i] ^ 1;
        }

        return negated;
    }

    public int Or(params ReadOnlySpan<int> inputs) => And(Negated(inputs)) ^ 1;

    public int Xor(int a, int b) => Or(And(a, b ^ 1), And(a ^ 1, b));

    public int And(params ReadOnlySpan<int> inputs)
    {
        var seen = new HashSet<int> { True };
        var kept = new List<int>(inputs.Length);
        foreach (var input in inputs)
        {
            if (seen.Contains(input ^ 1))
            {
                return False;
            }

            if (seen.Add(input))
            {
                kept.Add(input);
            }
        }

        return kept.Count switch
        {
            0 => True,
            1 => kept[0],
            _ => Add(kept.Count, kept.ToArray()),
        };
    }

    /// <summary>An input that is listed twice counts twice.</summary>
    public int AtLeast(int needed, ReadOnlySpan<int> inputs)
    {
        needed -= inputs.Count(True);
        var open = Array.FindAll(inputs.ToArray(), input => input > True);

        if (needed <= 0)
        {
            return True;
        }

        if (needed > open.Length)
        {
            return False;
        }

        if (needed == open.Length)
        {
            return And(open);
        }

        if (needed == 1)
        {
            return Or(open);
        }

        return Add(needed, open);
    }

    /// <summary>How often each node is an input on the way to the top, which itself counts once.</summary>
    public int[] Uses()
    {
        var uses = new int[Nodes];
        uses[Top >> 1] = 1;
        for (var node = Top >> 1; node > Events; node--)
        {
            foreach (var input in uses[node] > 0 ? _nodes[node].Inputs : [])
            {
                uses[input >> 1]++;
            }
        }

        return uses;
    }

    private int Add(int needed, int[] inputs)
    {
        // The gate keeps the author's order of inputs, which is a good hint for the order of variables.
        int[] key = [.. inputs, needed];
        Array.Sort(key, 0, inputs.Length);
        if (!_known.TryGetValue(key, out var node))
        {
            if (Nodes == _nodes.Length)
            {
                Array.Resize(ref _nodes, 2 * Nodes);
            }

            _known[key] = node = Nodes++;
            _nodes[node] = new Gate(needed, inputs);
        }

        return 2 * node;
    }
}
