namespace Sparewatch.Core.Structures.Bdd;

/// <summary>Finds modules: gates whose events occur nowhere else, and which can so stand as one variable.</summary>
/// <remarks>
/// This is Dutuit and Rauzy's linear-time test. A depth-first walk numbers its visits. A gate is a module if every
/// visit to its descendants falls between entering and leaving it.
/// </remarks>
internal sealed class ModuleFinder
{
    // For each node, these hold the visits at which the walk entered and left it. Zero means that it is not in use.
    private readonly int[] _entered;
    private readonly int[] _exited;

    // For each node, these hold the first and the last visit to it or to any of its descendants.
    private readonly int[] _earliest;
    private readonly int[] _latest;
    private readonly bool[] _isIndependent;

    public ModuleFinder(GateGraph graph)
    {
        _entered = new int[graph.Nodes];
        _exited = new int[graph.Nodes];
        _latest = new int[graph.Nodes];
        _isIndependent = new bool[graph.Nodes];
        NumberVisits(graph);
        _earliest = (int[])_entered.Clone();
        for (var node = 1; node < graph.Nodes; node++)
        {
            if (!IsInUse(node))
            {
                continue;
            }

            _isIndependent[node] = true;
            foreach (var input in graph[node].Inputs)
            {
                var child = input >> 1;
                _isIndependent[node] &= IsWithin(_earliest[child], _latest[child], node);
                _earliest[node] = Math.Min(_earliest[node], _earliest[child]);
                _latest[node] = Math.Max(_latest[node], _latest[child]);
            }
        }
    }

    /// <summary>Whether a node is a module or an event, and is in use.</summary>
    public bool IsIndependent(int node) => _isIndependent[node];

    /// <summary>Gives a gate of their own to any inputs of an AND that could be a module together.</summary>
    public static GateGraph Expose(GateGraph graph) => SplitGates(JoinCooccurringInputs(graph));

    /// <summary>Joins independent inputs that only ever occur together.</summary>
    private static GateGraph JoinCooccurringInputs(GateGraph graph)
    {
        var uses = graph.CountUses();
        var groupOf = FindCooccurringInputs(graph, uses);
        var rewrite = new GraphRewriter(graph);
        for (var node = graph.Events + 1; node < graph.Nodes; node++)
        {
            if (uses[node] > 0)
            {
                var inputs = Array.ConvertAll(graph[node].Inputs, RewriteInput);
                rewrite.Set(node, rewrite.Target.AtLeast(graph[node].Needed, inputs));
            }
        }

        return rewrite.Finish();

        int RewriteInput(int input)
        {
            if (groupOf[input] is not { } group)
            {
                return rewrite.Of(input);
            }

            // The first member of a group stands for all of it, and the others drop out of the AND.
            return input == group[0] ? rewrite.Target.And(rewrite.Of(group.ToArray())) : GateGraph.True;
        }
    }

    /// <returns>For each independent literal that only ANDs use, all such literals that have the same users.</returns>
    private static List<int>?[] FindCooccurringInputs(GateGraph graph, int[] uses)
    {
        var modules = new ModuleFinder(graph);
        var usersOf = FindAndUsers(graph, uses);
        var groupByUsers = new Dictionary<int[], List<int>>(new IntArrayComparer());
        var groupOf = new List<int>?[usersOf.Length];
        for (var literal = 0; literal < usersOf.Length; literal++)
        {
            var node = literal >> 1;
            if (usersOf[literal] is not { } users || users.Count != uses[node] || !modules.IsIndependent(node))
            {
                continue;
            }

            var key = users.ToArray();
            if (!groupByUsers.TryGetValue(key, out var group))
            {
                group = [];
                groupByUsers[key] = group;
            }

            group.Add(literal);
            groupOf[literal] = group;
        }

        return groupOf;
    }

    /// <returns>For each literal, the ANDs that have it as an input.</returns>
    private static List<int>?[] FindAndUsers(GateGraph graph, int[] uses)
    {
        var usersOf = new List<int>?[2 * graph.Nodes];
        for (var node = graph.Events + 1; node < graph.Nodes; node++)
        {
            if (uses[node] == 0 || !graph[node].IsAnd)
            {
                continue;
            }

            foreach (var input in graph[node].Inputs)
            {
                var users = usersOf[input] ?? [];
                users.Add(node);
                usersOf[input] = users;
            }
        }

        return usersOf;
    }

    /// <summary>Splits each wide AND into the groups of its inputs that are modules.</summary>
    private static GateGraph SplitGates(GateGraph graph)
    {
        var modules = new ModuleFinder(graph);
        var rewrite = new GraphRewriter(graph);
        for (var node = graph.Events + 1; node < graph.Nodes; node++)
        {
            if (!modules.IsInUse(node))
            {
                continue;
            }

            var gate = graph[node];
            var inputs = rewrite.Of(gate.Inputs);
            if (gate.IsAnd && inputs.Length > 2)
            {
                modules.GroupInputs(node, gate.Inputs, inputs, rewrite.Target);
            }

            rewrite.Set(node, rewrite.Target.AtLeast(gate.Needed, inputs));
        }

        return rewrite.Finish();
    }

    /// <summary>Groups the inputs of an AND whose ranges of visits overlap each other and nothing else.</summary>
    private void GroupInputs(int node, int[] originalInputs, int[] inputs, GateGraph target)
    {
        var starts = new int[inputs.Length];
        var places = new int[inputs.Length];
        for (var i = 0; i < places.Length; i++)
        {
            starts[i] = _earliest[originalInputs[i] >> 1];
            places[i] = i;
        }

        Array.Sort(starts, places);
        var first = 0;
        while (first < places.Length)
        {
            var latest = starts[first];
            var end = first;
            while (end < places.Length && starts[end] <= latest)
            {
                latest = Math.Max(latest, _latest[originalInputs[places[end]] >> 1]);
                end++;
            }

            if (end - first > 1 && IsWithin(starts[first], latest, node))
            {
                var members = places[first..end];
                Array.Sort(members);
                var group = target.And(Array.ConvertAll(members, place => inputs[place]));
                foreach (var place in members)
                {
                    inputs[place] = group;
                }
            }

            first = end;
        }
    }

    private bool IsInUse(int node) => _entered[node] > 0;

    private bool IsWithin(int earliest, int latest, int node) => earliest > _entered[node] && latest < _exited[node];

    /// <summary>Walks the graph depth first, with its own stack, since a tree can have any depth.</summary>
    private void NumberVisits(GateGraph graph)
    {
        var path = new int[graph.Nodes];
        var nextInput = new int[graph.Nodes];
        var depth = 0;
        var visit = 1;
        path[0] = graph.Top >> 1;
        _entered[path[0]] = visit;
        while (depth >= 0)
        {
            visit++;
            var node = path[depth];
            if (nextInput[node] == graph[node].Inputs.Length)
            {
                _exited[node] = visit;
                _latest[node] = visit;
                depth--;
                continue;
            }

            var child = graph[node].Inputs[nextInput[node]] >> 1;
            nextInput[node]++;
            _latest[child] = visit;
            if (_entered[child] == 0)
            {
                _entered[child] = visit;
                depth++;
                path[depth] = child;
            }
        }
    }
}
