namespace Sparewatch.Ingest.OpenPsa;

/// <summary>A fault tree or a component: the place that private names belong to.</summary>
internal sealed class PsaScope
{
    /// <summary>Each scope holds its whole path, so deep nesting would otherwise take quadratic memory.</summary>
    private const int MaxPathCharacters = 1000;

    public PsaScope(PsaNode container, PsaScope? outer)
    {
        var name = container.Required("name");
        Outer = outer;
        Path = outer is null ? name : $"{outer.Path}.{name}";
        IsPrivate = IsPrivateIn(container, outer);
        if (Path.Length > MaxPathCharacters)
        {
            throw container.Error(
                $"the path of this component is longer than the limit of {MaxPathCharacters} characters"
            );
        }
    }

    public PsaScope? Outer { get; }

    public string Path { get; }

    public bool IsPrivate { get; }

    /// <summary>Whether a definition is private: by its own role, or else by that of its scope.</summary>
    public static bool IsPrivateIn(PsaNode definition, PsaScope? scope) =>
        definition["role"] switch
        {
            null => scope?.IsPrivate == true,
            "private" => scope is not null,
            "public" => false,
            var role => throw definition.Error($"the role must be public or private, but is '{role}'"),
        };
}
