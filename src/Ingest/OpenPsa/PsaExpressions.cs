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
    private const int MaxNesting = 200;
    private const int MaxTerms = 100_000;

    private readonly Dictionary<PsaNode, PsaValue?> _values = [];

    public PsaValue Parameter(PsaNode definition, int depth = 0)
    {
        if (_values.TryGetValue(definition, out var known))
        {
            return known ?? throw definition.Error($"the parameter '{definition["name"]}' depends on itself");
        }

        CheckUnit(definition);
        _values[definition] = null;
        return _values[definition] = Read(definition.Children[0], depth + 1);
    }

    public PsaValue Read(PsaNode node, int depth = 0)
    {
        if (depth > MaxNesting)
        {
            throw node.Error($"the expression is nested more than {MaxNesting} levels deep");
        }

        switch (node.Tag)
        {
            case "float" or "int" or "bool":
                node.Expect(0, 0, "value");
                return PsaValue.Constant(
                    node.Tag != "bool" ? Number(node)
                    : node.Truth() ? 1
                    : 0
                );
            case "parameter" or "system-mission-time":
                node.Expect(0, 0, "name", "unit");
                CheckUnit(node);
                return node.Tag == "parameter"
                    ? Parameter(parameters.Resolve(node), depth)
                    : new PsaValue(hours => hours, TimeLaw.Ageing, 1);
            default:
                return Apply(node, depth);
        }
    }

    private static double Number(PsaNode node)
    {
        if (
            double.TryParse(node.Required("value"), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number)
        )
        {
            return number;
        }

        throw node.Error($"the value of <{node.Tag}> must be a number with a decimal point, but is '{node["value"]}'");
    }

    // The format does not say whether a reader converts units, and tools differ, so a guess could be out by a factor of a billion.
    private static void CheckUnit(PsaNode node)
    {
        if (node["unit"] is { } unit and not ("hours" or "hours-1" or "bool" or "int" or "float" or "demands"))
        {
            throw node.Error($"the unit '{unit}' is not supported; give times in hours and rates in hours-1");
        }
    }

    private PsaValue Apply(PsaNode node, int depth)
    {
        var operation = PsaOperation.Find(node.Tag, node.Children.Count)
            ?? throw node.Unsupported(
                node.Tag == "periodic-test"
                    ? $"with {node.Children.Count} arguments, but with 4 or 5"
                    : "in an expression"
            );
        node.Expect(operation.Least, operation.Most);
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

        var repaired =
            node.Tag == "periodic-test"
            || (node.Tag == "GLM" && (arguments[2].Law != TimeLaw.Constant || arguments[2].At(0) > 0));
        var terms = 1 + arguments.Sum(argument => (long)argument.Terms);

        if (terms <= MaxTerms)
        {
            return new PsaValue(At, repaired ? TimeLaw.Repaired : arguments.Max(argument => argument.Law), (int)terms);
        }

        throw node.Error(
            $"with its parameters written out, the expression has more than the limit of {MaxTerms} terms"
        );
    }
}
