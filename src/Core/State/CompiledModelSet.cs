using System.Collections.Frozen;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.State;

/// <summary>A set of models, compiled. Assets with the same model and overrides share one. It is read-only.</summary>
internal sealed class CompiledModelSet
{
    private readonly Dictionary<AssetModel, CompiledModel> _compiled = new(ReferenceEqualityComparer.Instance);
    private readonly FrozenSet<string> _channels;

    /// <exception cref="Primitives.BadInputException">A model's structure is too large.</exception>
    public CompiledModelSet(ModelSet models)
    {
        Models = models;
        foreach (var model in models.Variants)
        {
            _compiled[model] = new CompiledModel(model);
        }

        _channels = _compiled.Values.SelectMany(compiled => compiled.Routes.Keys).ToFrozenSet();
        ModeDependent = _compiled.Values.SelectMany(compiled => compiled.ModeDependent).ToFrozenSet();
    }

    public ModelSet Models { get; }

    public IEnumerable<CompiledModel> All => _compiled.Values;

    /// <summary>The channels whose meaning follows a mode or the active unit in any of the models.</summary>
    public FrozenSet<string> ModeDependent { get; }

    /// <inheritdoc cref="ModelSet.Find"/>
    public CompiledModel? Find(string asset) => Models.Find(asset) is { } model ? _compiled[model] : null;

    /// <inheritdoc cref="ModelSet.Of"/>
    public CompiledModel Of(string asset) => _compiled[Models.Of(asset)];

    /// <summary>Whether any of the models uses a channel.</summary>
    public bool HasChannel(string channel) => _channels.Contains(channel);
}
