namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Finds modules: gates whose events occur nowhere else, and which can therefore stand as one variable.</summary>
/// <remarks>
/// Dutuit and Rauzy's test: in a depth-first walk, every visit to a module's descendants falls between entering and leaving it.
/// </remarks>
internal sealed class Modules
{
    private readonly int[] _entered;
    private readonly int[] _left;
    private readonly int[] _earliest;
    private readonly int[] _latest;
    private readonly bool[] _independent;

    public Modules(GateGraph logic)
    {
        _entered = new int[logic.Nodes];
        _left = new int[logic.Nodes];
        _latest = new int[logic.Nodes];
        _independent = new bool[logic.Nodes];
        Walk(logic);
        _earliest = (int[])_entered.Clone();
        for (var node = 1; node < logic.Nodes; node++)
        {
            _independent[node] = _entered[node] > 0;
            foreach (var input in _entered[node] > 0 ? logic[node].Inputs : [])
            {
                _independent[node] &= IsWithin(_earliest[input >> 1], _latest[input >> 1], node);
                _earliest[node] = Math.Min(_earliest[node], _earliest[input >> 1]);
                _latest[node] = Math.Max(_latest[node], _latest[input >> 1]);
            }
        }
    }

    /// <summary>Whether a node is a module or an event, and is in use.</summary>
    public bool IsIndependent(int node) => _independent[node];

    /// <summary>Gives a gate of their own to any inputs of an AND that could be a module together.</summary>
    public static GateGraph Expose(GateGraph logic) => SplitGates(JoinTwins(logic));

    /// <summary>Joins independent inputs that only ever occur together.</summary>
    private static GateGraph JoinTwins(GateGraph logic)
    {
        var modules = new Modules(logic);
        var uses = logic.Uses();
        var users = new List<int>?[2 * logic.Nodes];
        for (var node = logic.Events + 1; node < logic.Nodes; node++)
        {
            foreach (var input in uses[node] > 0 && logic[node].IsAnd ? logic[node].Inputs : [])
            {
                (users[input] ??= []).Add(node);
            }
        }

        var byUsers = new Dictionary<int[], List<int>>(new IntArrayComparer());
        var twins = new List<int>?[users.Length];
        for (var literal = 0; literal < users.Length; literal++)
        {
            if (users[literal] is { } gates && gates.Count == uses[literal >> 1] && modules.IsIndependent(literal >> 1))
            {
                var key = gates.ToArray();
                (twins[literal] = byUsers.TryGetValue(key, out var known) ? known : byUsers[key] = []).Add(literal);
            }
        }

        var rewrite = new Rewrite(logic);
        for (var node = logic.Events + 1; node < logic.Nodes; node++)
        {
            if (uses[node] > 0)
            {
                var inputs = Array.ConvertAll(logic[node].Inputs, input => twins[input] switch
                    {
                        null => rewrite.Of(input),
                        var all when all[0] == input => rewrite.Target.And(rewrite.Of(all.ToArray())),
                        _ => GateGraph.True,
                    });
                rewrite.Set(node, rewrite.Target.AtLeast(logic[node].Needed, inputs));
            }
        }

        return rewrite.Finish();
    }

    /// <summary>Groups an AND's inputs whose visits overlap each other's and nothing else's.</summary>
    private static GateGraph SplitGates(GateGraph logic)
    {
        var modules = new Modules(logic);
        var rewrite = new Rewrite(logic);
        for (var node = logic.Events + 1; node < logic.Nodes; node++)
        {
            if (modules._entered[node] > 0)
            {
                var inputs = rewrite.Of(logic[node].Inputs);
                if (logic[node].IsAnd && inputs.Length > 2)
                {
                    modules.Group(node, logic[node].Inputs, inputs, rewrite.Target);
                }

                rewrite.Set(node, rewrite.Target.AtLeast(logic[node].Needed, inputs));
            }
        }

        return rewrite.Finish();
    }

    private void Group(int node, int[] original, int[] inputs, GateGraph target)
    {
        var starts = new int[inputs.Length];
        var places = new int[inputs.Length];
        for (var i = 0; i < places.Length; i++)
        {
            starts[i] = _earliest[original[i] >> 1];
            places[i] = i;
        }

        Array.Sort(starts, places);
        for (int first = 0, end; first < places.Length; first = end)
        {
            var latest = starts[first];
            for (end = first; end < places.Length && starts[end] <= latest; end++)
            {
                latest = Math.Max(latest, _latest[original[places[end]] >> 1]);
            }

            if (end - first > 1 && IsWithin(starts[first], latest, node))
            {
                var members = places[first..end];
                Array.Sort(members);
                var group = target.And(Array.ConvertAll(members, place => inputs[place]));
                Array.ForEach(members, place => inputs[place] = group);
            }
        }
    }

    private bool IsWithin(int earliest, int latest, int node) => earliest > _entered[node] && latest < _left[node];

    private void Walk(GateGraph logic)
    {
        int[] path = new int[logic.Nodes],
            next = new int[logic.Nodes];
        var depth = 0;
        var clock = 1;
        _entered[path[0] = logic.Top >> 1] = clock;
        while (depth >= 0)
        {
            var node = path[depth];
            if (next[node] == logic[node].Inputs.Length)
            {
                _latest[node] = _left[node] = ++clock;
                depth--;
                continue;
            }

            var input = logic[node].Inputs[next[node]++] >> 1;
            _latest[input] = ++clock;
            if (_entered[input] == 0)
            {
                _entered[path[++depth] = input] = clock;
            }
        }
    }
}
