using System.Globalization;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>Checks the gates' formulas and turns them into logic, without recursion, however deep the tree.</summary>
internal sealed class PsaFormulas(PsaNames events)
{
    private const int Many = int.MaxValue;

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
        HashSet<PsaNode> entered = [],
            left = [];
        var path = new Stack<Visit>();
        path.Push(new Visit(null, [.. gates]));
        while (path.TryPeek(out var visit))
        {
            if (visit.Next < visit.Inputs.Length)
            {
                var input = visit.Inputs[visit.Next++];
                if (entered.Add(input))
                {
                    path.Push(new Visit(input, Inputs(input)));
                }
                else if (!left.Contains(input))
                {
                    throw input.Error($"the gate '{input["name"]}' contains itself");
                }
            }
            else if (path.Pop().Node is { } finished)
            {
                left.Add(finished);
                order.Add(finished);
            }
        }

        return order;
    }

    /// <param name="literals">The literals of the node's inputs, at least.</param>
    public int Literal(PsaNode node, Dictionary<PsaNode, int> literals, GateGraph logic)
    {
        var inputs = Array.ConvertAll(_inputs[node], input => literals[input]);
        return node.Tag switch
        {
            "constant" => node.Truth() ? GateGraph.True : GateGraph.False,
            "define-house-event" or "define-gate" => inputs is [var only] ? only : GateGraph.False,
            "and" => logic.And(inputs),
            "or" => logic.Or(inputs),
            "nand" => logic.And(inputs) ^ 1,
            "nor" or "not" => logic.Or(inputs) ^ 1,
            "xor" => inputs.Aggregate(logic.Xor),
            "iff" => logic.Xor(inputs[0], inputs[1]) ^ 1,
            "imply" => logic.Or(inputs[0] ^ 1, inputs[1]),
            "atleast" => logic.AtLeast(Bound(node, "min"), inputs),
            _ => logic.And(
                logic.AtLeast(Bound(node, "min"), inputs),
                logic.AtLeast(Bound(node, "max") + 1, inputs) ^ 1
            ),
        };
    }

    private static int Bound(PsaNode node, string attribute)
    {
        if (
            int.TryParse(node.Required(attribute), NumberStyles.None, CultureInfo.InvariantCulture, out var bound)
            && bound <= node.Children.Count
        )
        {
            return bound;
        }

        throw node.Error(
            $"'{attribute}' must be a whole number from 0 to {node.Children.Count}, the number of inputs, but is '{node[attribute]}'"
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
                node.Expect(1, Many);
                break;
            case "not":
                node.Expect(1, 1);
                break;
            case "iff" or "imply":
                node.Expect(2, 2);
                break;
            case "atleast":
                node.Expect(1, Many, "min");
                break;
            case "cardinality":
                node.Expect(1, Many, "min", "max");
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
            _inputs[node] = inputs = node.Children.ConvertAll(Follow).ToArray();
        }

        return inputs;
    }

    /// <summary>The definition that a reference names, or else the nested formula itself.</summary>
    private PsaNode Follow(PsaNode input)
    {
        if (input.Tag is not ("event" or "gate" or "basic-event" or "house-event"))
        {
            if (input.Tag.StartsWith("define-", StringComparison.Ordinal))
            {
                throw input.Unsupported("in a formula");
            }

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

    private sealed record Visit(PsaNode? Node, PsaNode[] Inputs)
    {
        public int Next { get; set; }
    }
}
