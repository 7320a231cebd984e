using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>One name space of definitions. A public one is known by its name and its path, a private one by its path alone.</summary>
internal sealed class PsaNames
{
    private readonly Dictionary<string, PsaNode> _known = [];

    public List<PsaNode> All { get; } = [];

    /// <summary>The name that is unique among all files.</summary>
    public static string NameOf(PsaNode definition)
    {
        if (PsaScope.Hides(definition, definition.Scope))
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

        return Find(name)
            ?? throw reference.Error(
                $"the {reference.Tag} '{name}' is not defined"
                    + (
                        Spelling.Suggestion(name, _known.Keys) is { Length: > 0 } suggestion
                            ? suggestion
                            : "; if another file defines it, give that file too"
                    )
            );
    }

    private void Add(string name, PsaNode definition)
    {
        if (!_known.TryAdd(name, definition) && _known[name] != definition)
        {
            throw definition.Error($"'{name}' is already defined at {_known[name].Place}");
        }
    }
}
