using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>structure</c> and the named <c>parts</c> that it uses.</summary>
internal sealed class StructureReader
{
    /// <summary>The reader recurses, so this protects the stack.</summary>
    private const int MaxNesting = 200;

    // This holds the blocks, and the parts that have been read.
    private readonly Dictionary<string, Condition> _named;
    private readonly Dictionary<string, YamlValue> _parts;
    private readonly HashSet<string> _startedParts = [];

    private StructureReader(IReadOnlyList<YamlValue> parts, IReadOnlyList<Block> blocks)
    {
        _named = blocks.ToDictionary(block => block.Id, Condition (block) => new BlockWorks(block.Id));
        _parts = parts.ToDictionary(part => part.Key);
    }

    public static Condition Read(YamlValue? structure, YamlValue? parts, IReadOnlyList<Block> blocks)
    {
        var reader = new StructureReader(parts?.Pairs() ?? [], blocks);
        var everyBlock = new AtLeast(blocks.Count, [.. reader._named.Values]);
        foreach (var part in reader._parts.Values.Where(part => reader._named.ContainsKey(part.Key)))
        {
            part.Error($"the part '{part.Key}' has the name of a block");
        }

        foreach (var part in reader._parts.Values)
        {
            reader.Resolve(part.Key, part, depth: 0);
        }

        return structure is null ? everyBlock : reader.ReadCondition(structure, depth: 0);
    }

    /// <summary>Reports an error, and gives a placeholder so that reading can go on.</summary>
    private static AtLeast Reject(YamlValue place, string message)
    {
        place.Error(message);
        return new AtLeast(0, []);
    }

    private Condition Resolve(string name, YamlValue place, int depth)
    {
        if (_named.TryGetValue(name, out var known))
        {
            return known;
        }

        if (!_parts.TryGetValue(name, out var part))
        {
            var suggestion = Spelling.Suggestion(name, _named.Keys.Concat(_parts.Keys));
            return Reject(place, $"unknown block or part '{name}'{suggestion}");
        }

        if (!_startedParts.Add(name))
        {
            return Reject(place, $"the part '{name}' contains itself");
        }

        var condition = ReadCondition(part, depth + 1);
        if (part.Scalar is not null)
        {
            // The part only names something else. It needs a condition of its own to carry its name.
            condition = new AtLeast(1, [condition]);
        }

        condition.Name = name;
        _named[name] = condition;
        return condition;
    }

    private Condition ReadCondition(YamlValue value, int depth)
    {
        if (depth > MaxNesting)
        {
            return Reject(value, $"the structure is nested more than {MaxNesting} levels deep");
        }

        if (value.Scalar is { } name)
        {
            return Resolve(name, value, depth);
        }

        return ReadGate(value, depth);
    }

    private Condition ReadGate(YamlValue value, int depth)
    {
        var errorsBefore = value.Errors.Count;
        var keys = value.Mapping("all", "any", "not", "at_least", "of");
        YamlValue?[] operators = [keys["all"], keys["any"], keys["not"], keys["at_least"] ?? keys["of"]];
        if (operators.OfType<YamlValue>().ToList() is not [var gate])
        {
            // A misspelled key has its own error already.
            if (value.Errors.Count > errorsBefore)
            {
                return new AtLeast(0, []);
            }

            return Reject(value, "give exactly one of all, any, not, or at_least with of");
        }

        if (gate.Key == "not")
        {
            return new Negation(ReadCondition(gate, depth + 1));
        }

        var list = gate.Key is "all" or "any" ? gate : keys.Required("of");
        List<Condition> members = [.. (list?.List() ?? []).Select(member => ReadCondition(member, depth + 1))];
        if (list?.Items is [])
        {
            return Reject(list, $"'{list.Key}' needs at least one member");
        }

        var maxCount = members.Count > 0 ? members.Count : int.MaxValue;
        var count = gate.Key switch
        {
            "all" => members.Count,
            "any" => 1,
            _ => keys.Required("at_least")?.Integer(1, maxCount) ?? 0,
        };
        return new AtLeast(count, members);
    }
}
