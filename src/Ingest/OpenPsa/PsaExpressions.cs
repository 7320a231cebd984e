using System.Globalization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>A number that may depend on the mission time, in hours.</summary>
/// <param name="Terms">How many operations one evaluation takes.</param>
internal sealed record PsaValue(Func<double, double> At, TimeLaw Law, int Terms)
{
    public static PsaValue Constant(double value) => new(_ => value, TimeLaw.Constant, 1);
}

/// <summary>Reads the expressions that give probabilities and parameters.</summary>
internal sealed class PsaExpressions(PsaNames parameters)
{
    /// <summary>Reading and evaluating recurse, so this protects the stack.</summary>
    private const int MaxNesting = 200;

    /// <summary>Parameters that use each other can make a short file take very long to evaluate.</summary>
    private const int MaxTerms = 100_000;

    // A parameter's value is null while it is being read, which reveals a cycle.
    private readonly Dictionary<PsaNode, PsaValue?> _values = [];

    /// <summary>How many choices, ite or switch, enclose the expression that is being read.</summary>
    private int _openChoices;

    public PsaValue Parameter(PsaNode definition, int depth = 0)
    {
        if (_values.TryGetValue(definition, out var known))
        {
            return known ?? throw definition.Error($"the parameter '{definition["name"]}' depends on itself");
        }

        CheckUnit(definition);
        _values[definition] = null;
        var value = Read(definition.Children[0], depth + 1);
        _values[definition] = value;
        return value;
    }

    public PsaValue Read(PsaNode node, int depth = 0)
    {
        if (depth > MaxNesting)
        {
            throw node.Error($"the expression is nested more than {MaxNesting} levels deep");
        }

        switch (node.Tag)
        {
            case "float" or "int":
                node.Expect(0, 0, "value");
                return PsaValue.Constant(Number(node));
            case "bool":
                node.Expect(0, 0, "value");
                return PsaValue.Constant(node.ReadBoolean() ? 1 : 0);
            case "parameter":
                node.Expect(0, 0, "name", "unit");
                CheckUnit(node);
                return Parameter(parameters.Resolve(node), depth);
            case "system-mission-time":
                node.Expect(0, 0, "name", "unit");
                CheckUnit(node);
                return new PsaValue(hours => hours, TimeLaw.Ageing, Terms: 1);
            case "ite":
                node.Expect(3, 3);
                return ReadChoice(node, node.Children, depth);
            case "switch":
                node.Expect(1, PsaNode.Unlimited);
                return ReadChoice(node, [.. Pairs(node.Children[..^1], "case"), node.Children[^1]], depth);
            default:
                return ReadOperation(node, depth);
        }
    }

    private static double Number(PsaNode node)
    {
        var text = node.Required("value");
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        if (isNumber && double.IsFinite(number))
        {
            return number;
        }

        throw node.Error($"the value of <{node.Tag}> must be a number with a decimal point, but is '{node["value"]}'");
    }

    // The format does not say whether a reader converts units, and tools differ. A guess could be out by a factor of a
    // billion.
    private static void CheckUnit(PsaNode node)
    {
        if (node["unit"] is { } unit and not ("hours" or "hours-1" or "bool" or "int" or "float" or "demands"))
        {
            throw node.Error($"the unit '{unit}' is not supported; give times in hours and rates in hours-1");
        }
    }

    private static PsaOperation FindOperation(PsaNode node)
    {
        if (PsaOperation.Find(node.Tag, node.Children.Count) is { } operation)
        {
            return operation;
        }

        if (node.Tag == "periodic-test")
        {
            throw node.Unsupported($"with {node.Children.Count} arguments, but with 4, 5 or 11");
        }

        throw node.Unsupported("in an expression");
    }

    private static bool IsRepaired(PsaNode node, PsaValue[] arguments)
    {
        if (node.Tag != "GLM")
        {
            return node.Tag == "periodic-test";
        }

        var repairRate = arguments[2];
        return repairRate.Law != TimeLaw.Constant || repairRate.At(0) > 0;
    }

    /// <summary>Lists the two expressions of each case of a switch, or of each bin of a histogram.</summary>
    private static IEnumerable<PsaNode> Pairs(List<PsaNode> pairs, string tag)
    {
        foreach (var pair in pairs)
        {
            if (pair.Tag != tag)
            {
                throw pair.Unsupported($"in the place of a <{tag}>");
            }

            pair.Expect(2, 2);
        }

        return pairs.SelectMany(pair => pair.Children);
    }

    /// <summary>Gives the value after the first condition that holds, or else the last value.</summary>
    private static PsaValue Choose(PsaValue[] parts, double hours)
    {
        for (var condition = 0; condition < parts.Length - 1; condition += 2)
        {
            if (parts[condition].At(hours) != 0)
            {
                return parts[condition + 1];
            }
        }

        return parts[^1];
    }

    private static int CountTerms(PsaNode node, PsaValue[] arguments)
    {
        var terms = 1 + arguments.Sum(argument => (long)argument.Terms);
        if (terms > MaxTerms)
        {
            throw node.Error(
                $"with its parameters written out, the expression has more than the limit of {MaxTerms} terms"
            );
        }

        return (int)terms;
    }

    /// <param name="nodes">Conditions, each followed by its value, and then the value for when none holds.</param>
    private PsaValue ReadChoice(PsaNode node, List<PsaNode> nodes, int depth)
    {
        _openChoices++;
        var parts = nodes.Select(part => Read(part, depth + 1)).ToArray();
        _openChoices--;

        var conditions = parts.SkipLast(1).Where((_, index) => index % 2 == 0);
        if (conditions.Any(condition => condition.Law != TimeLaw.Constant))
        {
            return new PsaValue(hours => Choose(parts, hours).At(hours), TimeLaw.Irregular, CountTerms(node, parts));
        }

        return Evaluate(() => Choose(parts, hours: 0));
    }

    private PsaValue ReadOperation(PsaNode node, int depth)
    {
        var operation = FindOperation(node);
        node.Expect(operation.MinArguments, operation.MaxArguments);
        var nodes = node.Tag == "histogram" ? [node.Children[0], .. Pairs(node.Children[1..], "bin")] : node.Children;
        var arguments = nodes.Select(child => Read(child, depth + 1)).ToArray();
        double At(double hours)
        {
            var value = operation.Apply(Array.ConvertAll(arguments, argument => argument.At(hours)));

            if (double.IsNaN(value))
            {
                throw node.Error($"an argument of <{node.Tag}> is outside its range");
            }

            return value;
        }

        if (arguments.All(argument => argument.Law == TimeLaw.Constant))
        {
            return Evaluate(() => PsaValue.Constant(At(0)));
        }

        var law = IsRepaired(node, arguments) ? TimeLaw.Repaired : arguments.Max(argument => argument.Law);
        return new PsaValue(At, operation.IsIrregular ? TimeLaw.Irregular : law, CountTerms(node, arguments));
    }

    /// <summary>Works a value out now. Within a choice, a fault counts only if its branch is taken.</summary>
    private PsaValue Evaluate(Func<PsaValue> evaluate)
    {
        try
        {
            return evaluate();
        }
        catch (BadInputException fault) when (_openChoices > 0)
        {
            return new PsaValue(_ => throw fault, TimeLaw.Constant, Terms: 1);
        }
    }
}
