namespace Sparewatch.Core.Structures.Bdd;

/// <summary>A gate that is true when at least <paramref name="Needed"/> of its input literals are.</summary>
internal readonly record struct Gate(int Needed, int[] Inputs)
{
    public bool IsAnd => Needed == Inputs.Length;
}

/// <summary>A Boolean function of independent events, as a graph of shared gates.</summary>
/// <remarks>
/// Node 0 is false, the events follow, and then the gates, each after its inputs, so that no walk needs recursion.
/// A literal is twice a node, plus one when negated: <c>literal >> 1</c> is its node, and <c>literal ^ 1</c> is its
/// negation. An OR is stored as a negated AND, and equal gates are one node.
/// </remarks>
internal sealed class GateGraph
{
    public const int False = 0;
    public const int True = 1;

    // The array doubles when it is full, so any small number would do.
    private const int InitialGateCapacity = 16;

    private readonly Dictionary<int[], int> _nodeByGate = new(new IntArrayComparer());
    private Gate[] _nodes;

    public GateGraph(int events)
    {
        Events = events;
        Nodes = events + 1;
        _nodes = new Gate[Nodes + InitialGateCapacity];
        Array.Fill(_nodes, new Gate(0, []));
    }

    public int Events { get; }

    public int Nodes { get; private set; }

    /// <summary>The literal that the graph stands for.</summary>
    public int Top { get; set; }

    /// <summary>A node's gate; that of an event has no inputs.</summary>
    public Gate this[int node] => _nodes[node];

    /// <summary>Gives the literal of an event. Events are counted from 0.</summary>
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

    /// <summary>Builds a k-out-of-n gate. An input that is listed twice counts twice.</summary>
    public int AtLeast(int needed, ReadOnlySpan<int> inputs)
    {
        needed -= inputs.Count(True);
        var undecided = Array.FindAll(inputs.ToArray(), input => input > True);

        if (needed <= 0)
        {
            return True;
        }

        if (needed > undecided.Length)
        {
            return False;
        }

        if (needed == undecided.Length)
        {
            return And(undecided);
        }

        if (needed == 1)
        {
            return Or(undecided);
        }

        return Add(needed, undecided);
    }

    /// <summary>Counts how often each node is an input on the way to the top. The top itself counts once.</summary>
    public int[] CountUses()
    {
        var uses = new int[Nodes];
        uses[Top >> 1] = 1;
        for (var node = Top >> 1; node > Events; node--)
        {
            if (uses[node] == 0)
            {
                continue;
            }

            foreach (var input in _nodes[node].Inputs)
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
        if (_nodeByGate.TryGetValue(key, out var existing))
        {
            return 2 * existing;
        }

        if (Nodes == _nodes.Length)
        {
            Array.Resize(ref _nodes, 2 * Nodes);
        }

        var node = Nodes;
        Nodes++;
        _nodeByGate[key] = node;
        _nodes[node] = new Gate(needed, inputs);
        return 2 * node;
    }
}
