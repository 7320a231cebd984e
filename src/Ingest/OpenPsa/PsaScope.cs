namespace Sparewatch.Ingest.OpenPsa;

/// <summary>A fault tree or a component: the place that private names belong to.</summary>
internal sealed class PsaScope
{
    private const int MaxPath = 1000;

    public PsaScope(PsaNode container, PsaScope? outer)
    {
        var name = container.Required("name");
        (Outer, Path, IsPrivate) = (outer, outer is null ? name : $"{outer.Path}.{name}", Hides(container, outer));
        if (Path.Length > MaxPath)
        {
            throw container.Error($"the path of this component is longer than the limit of {MaxPath} characters");
        }
    }

    public PsaScope? Outer { get; }

    public string Path { get; }

    public bool IsPrivate { get; }

    /// <summary>Whether a definition is private: by its own role, or else by that of its scope.</summary>
    public static bool Hides(PsaNode definition, PsaScope? scope) =>
        definition["role"] switch
        {
            null => scope?.IsPrivate == true,
            "private" => scope is not null,
            "public" => false,
            var role => throw definition.Error($"the role must be public or private, but is '{role}'"),
        };
}
