using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Models;

/// <summary>The models of one service or replay. Each asset has the one whose <c>assets</c> match it.</summary>
/// <remarks>One model may have no <c>assets</c>. It takes every asset that no other model matches.</remarks>
internal sealed class ModelSet
{
    /// <summary>Every message and every new asset is compared with each model, so their number is bounded.</summary>
    public const int MaxModels = 100;

    /// <summary>An error quotes this much of an unknown name, so that it stays short.</summary>
    private const int MaxQuotedCharacters = 60;

    /// <exception cref="BadInputException">The models cannot run together.</exception>
    public ModelSet(IEnumerable<AssetModel> models)
    {
        All = [.. models.OrderBy(model => model.Name, StringComparer.Ordinal)];
        ModelConflicts.ThrowIfAny(All);
        Default = All.FirstOrDefault(model => model.Assets is null);
    }

    /// <summary>The models as they were written, with no override applied, by name.</summary>
    public IReadOnlyList<AssetModel> All { get; }

    /// <summary>The only model, or null if there are several.</summary>
    public AssetModel? Only => All.Count == 1 ? All[0] : null;

    /// <summary>The model with no <c>assets</c>, if there is one.</summary>
    public AssetModel? Default { get; }

    /// <summary>Every model that an asset can have: those written, and those with overrides applied.</summary>
    public IEnumerable<AssetModel> Variants =>
        All.SelectMany(model => (model.Assets?.Variants.Values ?? []).Prepend(model))
            .Distinct<AssetModel>(ReferenceEqualityComparer.Instance);

    /// <summary>The assets that are listed by name.</summary>
    public IEnumerable<string> NamedAssets => All.SelectMany(model => model.Assets?.Names ?? []);

    /// <summary>The models' names, for a message.</summary>
    public string Names => string.Join(", ", All.Select(model => model.Name));

    /// <summary>
    /// What journals and recordings store: the text of the only model, or else a JSON array of the texts. No model is
    /// an array, so the two cannot be confused.
    /// </summary>
    public string Text => field ??= Only?.Text ?? JsonSerializer.Serialize(All.Select(each => each.Text), Json.Compact);

    [return: NotNullIfNotNull(nameof(model))]
    public static implicit operator ModelSet?(AssetModel? model) => model is null ? null : new([model]);

    public AssetModel? Named(string name) => All.FirstOrDefault(model => model.Name == name);

    /// <summary>An asset's model as it was written. Null if no model matches the asset, or several do.</summary>
    public AssetModel? Owning(string asset)
    {
        AssetModel? owner = null;
        for (var index = 0; index < All.Count; index++)
        {
            if (All[index].Assets?.Contains(asset) != true)
            {
                continue;
            }

            if (owner is not null)
            {
                return null;
            }

            owner = All[index];
        }

        return owner ?? Default;
    }

    /// <summary>An asset's model with its overrides applied. Null if no model matches it, or several do.</summary>
    public AssetModel? Find(string asset) => Owning(asset)?.For(asset);

    /// <summary>As <see cref="Find"/>, but for showing history: an asset that has left gets the first model.</summary>
    public AssetModel Of(string asset) => Find(asset) ?? All[0];

    /// <summary>Call it for each monitored asset before a change to these models, or that asset would be dropped.</summary>
    public void ThrowIfAmbiguous(string asset)
    {
        if (All.Count(model => model.Assets?.Contains(asset) == true) > 1)
        {
            throw new BadInputException(WhyNoneFor(asset));
        }
    }

    public DateTime? InServiceOf(string asset) => Owning(asset)?.Assets?.InServiceOf(asset);

    public string WhyNoneNamed(string name) =>
        $"no model is named '{DisplayText.Printable(name, MaxQuotedCharacters)}'; the models are {Names}";

    /// <summary>Says why an asset has no model.</summary>
    public string WhyNoneFor(string asset)
    {
        var name = DisplayText.Printable(asset, MaxQuotedCharacters);
        var matching = All.Where(model => model.Assets?.Contains(asset) == true).Select(model => model.Name).ToList();
        if (matching.Count > 1)
        {
            return $"'{name}' matches the assets of several models: {string.Join(", ", matching)}";
        }

        var subject = Only is null ? "no model's assets include" : "the model's assets do not include";
        return $"{subject} '{name}'{Spelling.Suggestion(asset, NamedAssets)}";
    }

    /// <summary>Puts a model in place of the one with a name, or adds it if none has that name.</summary>
    public ModelSet With(string name, AssetModel model) => new(All.Where(each => each.Name != name).Append(model));

    /// <summary>Puts a model in place of the only one or, among several, of the one with its name.</summary>
    public ModelSet Updated(AssetModel model)
    {
        var replaced = Only ?? Named(model.Name) ?? throw new BadInputException(WhyNoneNamed(model.Name));
        return With(replaced.Name, model);
    }

    /// <summary>
    /// The models for a replay of these under others. If the others are new versions of some of these, the rest stay.
    /// </summary>
    public ModelSet ReplacedBy(ModelSet others)
    {
        var kept = All.Where(model => others.Named(model.Name) is null).ToList();
        var areNewVersions = others.All.All(model => Named(model.Name) is not null);
        return areNewVersions && kept.Count > 0 ? new ModelSet([.. kept, .. others.All]) : others;
    }
}
