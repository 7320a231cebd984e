using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Files;

namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>Reads the parameters with alarms from XTCE 1.1 and 1.2 files.</summary>
/// <remarks>Each member of an aggregate and each element of an array is a parameter of its own.</remarks>
internal sealed class XtceReader(XtceNames names, MissionDatabase database)
{
    /// <summary>This bounds the recursion through aggregates and arrays.</summary>
    private const int MaxNesting = 16;

    /// <summary>A few nested arrays or aggregates could otherwise stand for any number of values.</summary>
    private const int MaxValues = 500_000;

    private readonly XtceAlarms _alarms = new(names, database);
    private readonly ArrayIndexes _indexes = new(names);
    private readonly Dictionary<XtceType, bool> _mayHaveAlarms = [];
    private readonly HashSet<XtceType> _openTypes = [];
    private int _values;

    public static void Read(IReadOnlyList<string> paths, DefinitionFiles files, MissionDatabase database)
    {
        var parser = new XtceParser(files, database);
        var names = new XtceNames(database, new NeighbourFiles(paths, files, parser).Load);
        var roots = paths.Select(path => parser.Parse(files.Read(path))).ToList();
        foreach (var (path, root) in paths.Zip(roots))
        {
            // With *.xml, a file is both given and included. It counts only where it is included.
            if (parser.Included.Contains(IncludePath.RealPath(Path.GetFullPath(path))))
            {
                continue;
            }

            if (root.Tag != "SpaceSystem")
            {
                throw new BadInputException(
                    $"{root.Place}: XTCE begins with <SpaceSystem>, but this is <{DisplayText.Printable(root.Tag)}>"
                );
            }

            database.Name ??= root["name"];
            names.Add(root);
        }

        var reader = new XtceReader(names, database);
        foreach (var telemetry in names.Telemetry)
        {
            reader.ReadParameters(telemetry);
        }
    }

    private static DefinedParameter Describe(XtceElement element, string name, SpaceSystem system)
    {
        var systemName = element.Child("ParameterProperties")?.Child("SystemName")?.Text;
        var group = systemName is { Length: > 0 } ? [.. system.Path, systemName] : system.Path;
        return new DefinedParameter(system.Prefix + name, element.Place, group)
        {
            Description = element["shortDescription"],
        };
    }

    private void ReadParameters(ScopedElement telemetry)
    {
        var system = telemetry.System;
        database.AddScope(system.Prefix);
        foreach (var element in telemetry.Element.ItemsOf("ParameterSet"))
        {
            if (element["name"] is { } name && system.Parameters.GetValueOrDefault(name) == element)
            {
                var scoped = telemetry with { Element = element };
                Add(() => names.TypeOf(scoped, "parameterTypeRef"), Describe(element, name, system), depth: 0);
            }
        }
    }

    private void Add(Func<XtceType> resolveType, DefinedParameter parameter, int depth)
    {
        _values++;
        if (_values > MaxValues)
        {
            throw new BadInputException(
                $"{parameter.Place}: with its members and elements, the database passes the limit of "
                    + DisplayText.Count(MaxValues, "value")
            );
        }

        try
        {
            var type = resolveType();
            if (depth > MaxNesting || !_openTypes.Add(type))
            {
                throw type.Element.Unusable($"its type contains itself, or nests deeper than {MaxNesting} levels");
            }

            try
            {
                AddValue(type, parameter, depth);
            }
            finally
            {
                _openTypes.Remove(type);
            }
        }
        catch (UnusableException unusable)
        {
            database.Skip(unusable, parameter.Channel);
        }
    }

    private void AddValue(XtceType type, DefinedParameter parameter, int depth)
    {
        if (!MayHaveAlarms(type, depth))
        {
            database.CountWithoutAlarms(parameter.Channel);
        }
        else if (type.IsArray)
        {
            foreach (var index in _indexes.Of(new XtceValue(parameter.Channel, type)))
            {
                Add(() => names.ElementTypeOf(type), parameter with { Channel = parameter.Channel + index }, depth + 1);
            }
        }
        else if (type.IsAggregate)
        {
            foreach (var member in type.Members)
            {
                var part = parameter with
                {
                    Channel = $"{parameter.Channel}.{member.Element.Required("name")}",
                    Description = member.Element["shortDescription"] ?? parameter.Description,
                };
                Add(() => names.TypeOf(member, "typeRef"), part, depth + 1);
            }
        }
        else
        {
            database.Add(_alarms.Apply(type, parameter));
        }
    }

    /// <summary>A type with a fault in it may have alarms, so that reading it reports the fault.</summary>
    private bool MayHaveAlarms(XtceType type, int depth)
    {
        if (_mayHaveAlarms.TryGetValue(type, out var known))
        {
            return known;
        }

        try
        {
            var parts = type.IsArray
                ? [names.ElementTypeOf(type)]
                : type.Members.Select(member => names.TypeOf(member, "typeRef"));
            var hasOwn = type.DefaultAlarm is not null || type.ContextAlarms.Any();
            return _mayHaveAlarms[type] =
                hasOwn || depth > MaxNesting || parts.Any(part => MayHaveAlarms(part, depth + 1));
        }
        catch (UnusableException)
        {
            return _mayHaveAlarms[type] = true;
        }
    }
}
