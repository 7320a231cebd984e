using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>structure</c> and the named <c>parts</c> that it uses.</summary>
internal sealed class StructureReader
{
    private const int MaxNesting = 200;

    private readonly Dictionary<string, Condition> _named;
    private readonly Dictionary<string, YamlValue> _parts;
    private readonly HashSet<string> _entered = [];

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
            reader.Resolve(part.Key, part, 0);
        }

        return structure is null ? everyBlock : reader.ReadCondition(structure, 0);
    }

    private static AtLeast Unreadable(YamlValue place, string message)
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
            return Unreadable(
                place,
                $"unknown block or part '{name}'{Spelling.Suggestion(name, _named.Keys.Concat(_parts.Keys))}"
            );
        }

        if (!_entered.Add(name))
        {
            return Unreadable(place, $"the part '{name}' contains itself");
        }

        var condition = ReadCondition(part, depth + 1);
        condition = part.Scalar is null ? condition : new AtLeast(1, [condition]);
        condition.Name = name;
        return _named[name] = condition;
    }

    private Condition ReadCondition(YamlValue value, int depth)
    {
        if (depth > MaxNesting)
        {
            return Unreadable(value, $"the structure is nested more than {MaxNesting} levels deep");
        }

        if (value.Scalar is { } name)
        {
            return Resolve(name, value, depth);
        }

        var errorsBefore = value.Errors.Count;
        var keys = value.Mapping("all", "any", "not", "at_least", "of");
        YamlValue[] gates =
        [
            .. new[] { keys["all"], keys["any"], keys["not"], keys["at_least"] ?? keys["of"] }.OfType<YamlValue>(),
        ];
        if (gates is not [var gate])
        {
            if (value.Errors.Count > errorsBefore)
            {
                return new AtLeast(0, []);
            }

            return Unreadable(value, "give exactly one of all, any, not, or at_least with of");
        }

        if (gate.Key == "not")
        {
            return new Negation(ReadCondition(gate, depth + 1));
        }

        var list = gate.Key is "all" or "any" ? gate : keys.Required("of");
        List<Condition> members = [.. (list?.List() ?? []).Select(member => ReadCondition(member, depth + 1))];
        if (list?.Items is [])
        {
            return Unreadable(list, $"'{list.Key}' needs at least one member");
        }

        var count = gate.Key switch
        {
            "all" => members.Count,
            "any" => 1,
            _ => keys.Required("at_least")?.Integer(1, members.Count > 0 ? members.Count : int.MaxValue) ?? 0,
        };
        return new AtLeast(count, members);
    }
}
