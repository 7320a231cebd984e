namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>One of XTCE's nested scopes of names. The outermost systems of all files share a nameless parent.</summary>
internal sealed class SpaceSystem
{
    /// <summary>Makes the nameless parent.</summary>
    public SpaceSystem() { }

    private SpaceSystem(SpaceSystem parent, string name)
    {
        Parent = parent;
        Path = [.. parent.Path, name];
        Prefix = $"{parent.Prefix}{name}/";
    }

    public SpaceSystem? Parent { get; }

    public IReadOnlyList<string> Path { get; } = [];

    /// <summary>How the qualified names in this system begin, such as <c>/Sat/Power/</c>.</summary>
    public string Prefix { get; } = "/";

    public Dictionary<string, SpaceSystem> Subsystems { get; } = [];

    public Dictionary<string, XtceElement> Types { get; } = [];

    public Dictionary<string, XtceElement> Parameters { get; } = [];

    public SpaceSystem GetOrAddSubsystem(string name)
    {
        if (!Subsystems.TryGetValue(name, out var subsystem))
        {
            subsystem = new SpaceSystem(this, name);
            Subsystems.Add(name, subsystem);
        }

        return subsystem;
    }
}

/// <summary>An element, with the space system from which its references are resolved.</summary>
internal sealed record ScopedElement(XtceElement Element, SpaceSystem System);
