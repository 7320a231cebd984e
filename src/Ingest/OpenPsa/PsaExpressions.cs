using System.Globalization;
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
            throw node.Unsupported($"with {node.Children.Count} arguments, but with 4 or 5");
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

    private PsaValue ReadOperation(PsaNode node, int depth)
    {
        var operation = FindOperation(node);
        node.Expect(operation.MinArguments, operation.MaxArguments);
        var arguments = node.Children.Select(child => Read(child, depth + 1)).ToArray();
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
            return PsaValue.Constant(At(0));
        }

        var terms = 1 + arguments.Sum(argument => (long)argument.Terms);
        if (terms > MaxTerms)
        {
            throw node.Error(
                $"with its parameters written out, the expression has more than the limit of {MaxTerms} terms"
            );
        }

        var law = IsRepaired(node, arguments) ? TimeLaw.Repaired : arguments.Max(argument => argument.Law);
        return new PsaValue(At, law, (int)terms);
    }
}
