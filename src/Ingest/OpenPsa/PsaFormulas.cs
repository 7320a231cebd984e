using System.Globalization;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Checks the gates' formulas and turns them into a gate graph.</summary>
/// <remarks>It walks depth first with its own stack, so a tree can have any depth.</remarks>
internal sealed class PsaFormulas(PsaNames events)
{
    private readonly Dictionary<PsaNode, PsaNode[]> _inputs = [];
    private readonly HashSet<PsaNode> _used = [];

    public static bool IsBasicEvent(PsaNode definition) => definition.Tag is "define-basic-event" or "basic-event";

    /// <summary>The gates that no other gate uses. Finding them checks every formula.</summary>
    public List<PsaNode> Tops()
    {
        var gates = events.All.FindAll(definition => definition.Tag == "define-gate");
        InputsFirst(gates);
        return gates.FindAll(gate => !_used.Contains(gate));
    }

    /// <summary>The definitions and operators below some gates, once each and after their inputs.</summary>
    public List<PsaNode> InputsFirst(List<PsaNode> gates)
    {
        List<PsaNode> order = [];
        HashSet<PsaNode> entered = [];
        HashSet<PsaNode> finished = [];
        var path = new Stack<Visit>();
        path.Push(new Visit(Node: null, [.. gates]));
        while (path.TryPeek(out var visit))
        {
            if (visit.Next == visit.Inputs.Length)
            {
                path.Pop();
                if (visit.Node is { } node)
                {
                    finished.Add(node);
                    order.Add(node);
                }

                continue;
            }

            var input = visit.Inputs[visit.Next];
            visit.Next++;
            if (entered.Add(input))
            {
                path.Push(new Visit(input, Inputs(input)));
            }
            else if (!finished.Contains(input))
            {
                throw input.Error($"the gate '{input["name"]}' contains itself");
            }
        }

        return order;
    }

    /// <summary>Adds a node to the graph, and gives its literal.</summary>
    /// <param name="literals">It must already hold the literals of the node's inputs.</param>
    public int Literal(PsaNode node, Dictionary<PsaNode, int> literals, GateGraph graph)
    {
        var inputs = Array.ConvertAll(_inputs[node], input => literals[input]);
        return node.Tag switch
        {
            "constant" => node.ReadBoolean() ? GateGraph.True : GateGraph.False,
            "define-house-event" or "define-gate" => inputs is [var only] ? only : GateGraph.False,
            "and" => graph.And(inputs),
            "or" => graph.Or(inputs),
            "nand" => graph.And(inputs) ^ 1,
            "nor" or "not" => graph.Or(inputs) ^ 1,
            "xor" => inputs.Aggregate(graph.Xor),
            "iff" => graph.Xor(inputs[0], inputs[1]) ^ 1,
            "imply" => graph.Or(inputs[0] ^ 1, inputs[1]),
            "atleast" => graph.AtLeast(Bound(node, "min"), inputs),
            _ => Cardinality(node, inputs, graph),
        };
    }

    private static int Cardinality(PsaNode node, int[] inputs, GateGraph graph)
    {
        var enough = graph.AtLeast(Bound(node, "min"), inputs);
        var tooMany = graph.AtLeast(Bound(node, "max") + 1, inputs);
        return graph.And(enough, tooMany ^ 1);
    }

    private static int Bound(PsaNode node, string attribute)
    {
        var text = node.Required(attribute);
        var isWhole = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var bound);
        if (isWhole && bound <= node.Children.Count)
        {
            return bound;
        }

        throw node.Error(
            $"'{attribute}' must be a whole number from 0 to {node.Children.Count}, the number of inputs, "
                + $"but is '{text}'"
        );
    }

    private static void Check(PsaNode node)
    {
        switch (node.Tag)
        {
            case "define-gate":
                break;
            case "define-house-event":
                if (node.Children is [{ Tag: not "constant" } other])
                {
                    throw other.Unsupported("in a house event");
                }

                break;
            case "constant":
                node.Expect(0, 0, "value");
                break;
            case "and" or "or" or "nand" or "nor" or "xor":
                node.Expect(1, PsaNode.Unlimited);
                break;
            case "not":
                node.Expect(1, 1);
                break;
            case "iff" or "imply":
                node.Expect(2, 2);
                break;
            case "atleast":
                node.Expect(1, PsaNode.Unlimited, "min");
                break;
            case "cardinality":
                node.Expect(1, PsaNode.Unlimited, "min", "max");
                if (Bound(node, "min") > Bound(node, "max"))
                {
                    throw node.Error($"'min' is {node["min"]} and 'max' is {node["max"]}, so this can never be true");
                }

                break;
            default:
                throw node.Unsupported("in a formula");
        }
    }

    private PsaNode[] Inputs(PsaNode node)
    {
        if (IsBasicEvent(node))
        {
            return [];
        }

        if (!_inputs.TryGetValue(node, out var inputs))
        {
            Check(node);
            inputs = [.. node.Children.Select(Follow)];
            _inputs[node] = inputs;
        }

        return inputs;
    }

    /// <summary>The definition that a reference names, or else the nested formula itself.</summary>
    private PsaNode Follow(PsaNode input)
    {
        if (input.Tag.StartsWith("define-", StringComparison.Ordinal))
        {
            throw input.Unsupported("in a formula");
        }

        var isReference = input.Tag is "event" or "gate" or "basic-event" or "house-event";
        if (!isReference)
        {
            return input;
        }

        input.Expect(0, 0, "name", "type");
        var definition = events.Resolve(input);
        var kind = input.Tag == "event" ? input["type"] : input.Tag;
        if (kind is not null && !definition.Tag.EndsWith(kind, StringComparison.Ordinal))
        {
            throw input.Error(
                $"'{input["name"]}' is used as a {kind}, but {definition.Place} has <{definition.Tag}> for it"
            );
        }

        _used.Add(definition);
        return definition;
    }

    /// <summary>A node on the walk's path, with the index of its next input.</summary>
    private sealed record Visit(PsaNode? Node, PsaNode[] Inputs)
    {
        public int Next { get; set; }
    }
}
