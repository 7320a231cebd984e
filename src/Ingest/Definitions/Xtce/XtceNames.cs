namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>A parameter, or a member or element of one.</summary>
/// <param name="Channel">Its qualified name, as Yamcs writes it: <c>/Sat/Power/Cells[2].Volts</c>.</param>
internal sealed record XtceValue(string Channel, XtceType Type);

/// <summary>Holds the space systems of all files, and resolves the references between them.</summary>
/// <remarks>
/// A reference that starts with a slash is absolute, and one that starts with a dot is relative. As in Yamcs, any other
/// is tried in its own space system and then in each one around it.
/// </remarks>
/// <param name="loadRoot">Finds the outermost space system of a name among the files that were not given.</param>
internal sealed class XtceNames(MissionDatabase database, Func<string, Place, XtceElement?> loadRoot)
{
    /// <summary>A longer line of base types is taken for a cycle.</summary>
    private const int MaxBaseTypes = 32;

    private readonly SpaceSystem _top = new();
    private readonly Dictionary<XtceElement, XtceType> _types = [];
    private readonly List<ScopedElement> _telemetry = [];

    /// <summary>The <c>TelemetryMetaData</c> elements of the files that were given, in order.</summary>
    public IReadOnlyList<ScopedElement> Telemetry => _telemetry;

    public void Add(XtceElement root) => Add(root, _top, isGiven: true);

    /// <summary>Resolves the type that an attribute of the element names.</summary>
    public XtceType TypeOf(ScopedElement referrer, string attribute)
    {
        var found = FindType(referrer, attribute);
        if (_types.TryGetValue(found.Element, out var known))
        {
            return known;
        }

        List<ScopedElement> lineage = [found];
        while (lineage[^1].Element["baseType"] is not null)
        {
            if (lineage.Count > MaxBaseTypes)
            {
                throw found.Element.Unusable($"its base types form a cycle, or are more than {MaxBaseTypes}");
            }

            lineage.Add(FindType(lineage[^1], "baseType"));
        }

        return _types[found.Element] = new XtceType(lineage);
    }

    public XtceType ElementTypeOf(XtceType array) =>
        TypeOf(new ScopedElement(array.Element, array.System), "arrayTypeRef");

    /// <summary>Resolves the element's <c>parameterRef</c>.</summary>
    public XtceValue ParameterOf(ScopedElement referrer)
    {
        var reference = referrer.Element.Required("parameterRef");
        return Resolve(reference, referrer, FindValue)
            ?? throw referrer.Element.Unusable($"the parameter '{reference}' is not defined in these files");
    }

    private static ScopedElement? FindType(SpaceSystem system, string[] steps) =>
        steps is [var name] && system.Types.TryGetValue(name, out var type) ? new ScopedElement(type, system) : null;

    private ScopedElement FindType(ScopedElement referrer, string attribute)
    {
        var reference = referrer.Element.Required(attribute);
        return Resolve(reference, referrer, FindType)
            ?? throw referrer.Element.Unusable($"the type '{reference}' is not defined in these files");
    }

    /// <summary>A member follows its aggregate after a slash in the standard, and after a dot in Yamcs.</summary>
    private XtceValue? FindValue(SpaceSystem system, string[] steps)
    {
        var parts = string.Join('.', steps).Replace("[", ".[", StringComparison.Ordinal).Split('.');
        if (!system.Parameters.TryGetValue(parts[0], out var parameter))
        {
            return null;
        }

        var type = TypeOf(new ScopedElement(parameter, system), "parameterTypeRef");
        var value = new XtceValue(system.Prefix + parts[0], type);
        foreach (var part in parts.Skip(1))
        {
            if (part.StartsWith('[') && value.Type.IsArray)
            {
                value = new XtceValue(value.Channel + part, ElementTypeOf(value.Type));
            }
            else if (value.Type.Members.FirstOrDefault(member => member.Element["name"] == part) is { } member)
            {
                value = new XtceValue($"{value.Channel}.{part}", TypeOf(member, "typeRef"));
            }
            else
            {
                return null;
            }
        }

        return value;
    }

    private T? Resolve<T>(string reference, ScopedElement referrer, Func<SpaceSystem, string[], T?> find)
        where T : class
    {
        var steps = reference.Split('/', StringSplitOptions.RemoveEmptyEntries);
        var start = reference.StartsWith('/') ? _top : referrer.System;
        while (start is not null && steps.Length > 0)
        {
            if (Follow(start, steps, referrer.Element.Place, find) is { } found)
            {
                return found;
            }

            start = reference.StartsWith('.') ? null : start.Parent;
        }

        return null;
    }

    private T? Follow<T>(SpaceSystem system, string[] steps, Place place, Func<SpaceSystem, string[], T?> find)
        where T : class
    {
        var taken = 0;
        while (taken < steps.Length - 1 && Step(system, steps[taken], place) is { } next)
        {
            system = next;
            taken++;
        }

        return find(system, steps[taken..]);
    }

    private SpaceSystem? Step(SpaceSystem from, string step, Place place)
    {
        if (step is "." or "..")
        {
            return step == "." ? from : from.Parent;
        }

        if (from == _top && !_top.Subsystems.ContainsKey(step) && loadRoot(step, place) is { } root)
        {
            Add(root, _top, isGiven: false);
        }

        return from.Subsystems.GetValueOrDefault(step);
    }

    private void Add(XtceElement element, SpaceSystem parent, bool isGiven)
    {
        if (element["name"] is not { Length: > 0 } name)
        {
            database.Skip(element.Place, channel: null, "this space system has no name");
            return;
        }

        var system = parent.GetOrAddSubsystem(name);
        foreach (var child in element.Children)
        {
            if (child.Tag == "SpaceSystem")
            {
                Add(child, system, isGiven);
            }
            else if (child.Tag is "TelemetryMetaData" or "CommandMetaData")
            {
                Define(child.ItemsOf("ParameterTypeSet"), system.Types);
                Define(child.ItemsOf("ParameterSet").Where(item => item.Tag == "Parameter"), system.Parameters);
            }

            if (child.Tag == "TelemetryMetaData" && isGiven)
            {
                _telemetry.Add(new ScopedElement(child, system));
            }
        }
    }

    private void Define(IEnumerable<XtceElement> items, Dictionary<string, XtceElement> byName)
    {
        foreach (var item in items)
        {
            if (item["name"] is not { Length: > 0 } name)
            {
                database.Skip(item.Place, channel: null, $"<{item.Tag}> has no name");
            }
            else if (!byName.TryAdd(name, item))
            {
                database.Skip(item.Place, channel: null, $"'{name}' is already defined at {byName[name].Place}");
            }
        }
    }
}
