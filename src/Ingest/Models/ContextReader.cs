using Sparewatch.Core.Expressions;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Expressions;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads a parameter's <c>contexts</c>, which become the modes of a hidden derived channel.</summary>
internal static class ContextReader
{
    /// <summary>Each sample is compared with the limits of every context.</summary>
    public const int MaxContexts = 100;

    public static Parameter Read(YamlMapping keys, Parameter parameter)
    {
        if (keys["contexts"] is not { } section)
        {
            return parameter;
        }

        if ((keys["modes"] ?? keys["bad_values"]) is { } other)
        {
            section.Error($"a parameter with '{other.Key}' cannot also have contexts");
            return parameter;
        }

        var items = section.List();
        if (items.Count > MaxContexts)
        {
            section.Error($"a parameter has at most {MaxContexts} contexts, but this has {items.Count}");
            return parameter;
        }

        var contexts = new List<(string Name, Formula When)>();
        var modes = new Dictionary<string, Envelope>();
        foreach (var (index, item) in items.Index())
        {
            var entry = (item with { Key = "a context" }).Mapping("name", "when", "nominal", "low", "high");
            var name = entry["name"]?.Name(given => NameFault(given, modes.Keys)) ?? $"context {index + 1}";
            modes[name] = EnvelopeReader.Read(entry, keys["nominal"]);
            if (entry.Required("when") is { } when && ExpressionCompiler.Read(when, isTest: true) is { } formula)
            {
                contexts.Add((name, formula));
            }
        }

        if (contexts.Count == 0)
        {
            return parameter;
        }

        var channel = DerivedChannel.OfContexts(contexts);
        return parameter with { Contexts = channel, ModeChannel = channel.Name, Modes = modes };
    }

    private static string? NameFault(string name, IEnumerable<string> earlier)
    {
        var isTaken = earlier.Append(DerivedChannel.NoContext).Any(other => Sample.SameWord(other, name));
        return Names.Fault(name) ?? (isTaken ? $"the name '{name}' is taken by another context" : null);
    }
}
