using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>One name space of Open-PSA definitions.</summary>
/// <remarks>A public definition is known by its name and by its path, and a private one by its path alone.</remarks>
internal sealed class PsaNames
{
    private readonly Dictionary<string, PsaNode> _known = [];

    public List<PsaNode> All { get; } = [];

    /// <summary>The name that is unique among all files.</summary>
    public static string NameOf(PsaNode definition)
    {
        if (PsaScope.IsPrivateIn(definition, definition.Scope))
        {
            return $"{definition.Scope!.Path}.{definition.Required("name")}";
        }

        return definition.Required("name");
    }

    public void Define(PsaNode definition)
    {
        Add(NameOf(definition), definition);
        if (definition.Scope is { } scope)
        {
            Add($"{scope.Path}.{definition["name"]}", definition);
        }

        All.Add(definition);
    }

    public PsaNode? Find(string name) => _known.GetValueOrDefault(name);

    public PsaNode Resolve(PsaNode reference)
    {
        var name = reference.Required("name");
        for (var scope = reference.Scope; scope is not null; scope = scope.Outer)
        {
            if (Find($"{scope.Path}.{name}") is { } local)
            {
                return local;
            }
        }

        if (Find(name) is { } definition)
        {
            return definition;
        }

        var suggestion = Spelling.Suggestion(name, _known.Keys);
        var hint = suggestion.Length > 0 ? suggestion : "; if another file defines it, give that file too";
        throw reference.Error($"the {reference.Tag} '{name}' is not defined{hint}");
    }

    private void Add(string name, PsaNode definition)
    {
        if (!_known.TryAdd(name, definition) && _known[name] != definition)
        {
            throw definition.Error($"'{name}' is already defined at {_known[name].Place}");
        }
    }
}
