namespace Sparewatch.Core.Models;

/// <summary>A name or a pattern in a model's <c>assets</c>.</summary>
/// <param name="InService">Since when its hardware has aged, if that was before monitoring began.</param>
/// <param name="HasOverrides">Whether it changes anything in the model.</param>
internal sealed record AssetEntry(string Name, DateTime? InService = null, bool HasOverrides = false)
{
    public bool IsPattern => AssetPattern.IsPattern(Name);
}

/// <summary>A model's <c>assets</c>: which assets it is for, and how each differs from it.</summary>
internal sealed class AssetList
{
    private readonly Dictionary<string, AssetEntry> _named;
    private readonly AssetEntry[] _patterns;

    public AssetList(IEnumerable<AssetEntry> entries)
    {
        Entries = [.. entries.DistinctBy(entry => entry.Name)];
        _named = Entries.Where(entry => !entry.IsPattern).ToDictionary(entry => entry.Name);
        _patterns = [.. Entries.Where(entry => entry.IsPattern)];
    }

    public IReadOnlyList<AssetEntry> Entries { get; }

    /// <summary>The assets that are listed by name, and so are expected before they are heard.</summary>
    public IEnumerable<string> Names => _named.Keys;

    public IReadOnlyList<AssetEntry> Patterns => _patterns;

    /// <summary>The model with overrides applied, for each <see cref="VariantKey"/> that an asset can have.</summary>
    public IReadOnlyDictionary<string, AssetModel> Variants { get; init; } = new Dictionary<string, AssetModel>();

    /// <summary>Identifies the overrides among some entries. No name holds a backslash.</summary>
    public static string VariantKey(IEnumerable<AssetEntry> entries) =>
        string.Join('\\', entries.Where(entry => entry.HasOverrides).Select(entry => entry.Name));

    public bool Contains(string asset) =>
        _named.ContainsKey(asset) || Array.Exists(_patterns, entry => AssetPattern.Matches(entry.Name, asset));

    /// <summary>The entries for an asset, in the order in which they apply: patterns first, and its name last.</summary>
    public IEnumerable<AssetEntry> EntriesFor(string asset)
    {
        var patterns = _patterns.Where(entry => AssetPattern.Matches(entry.Name, asset));
        return _named.TryGetValue(asset, out var own) ? patterns.Append(own) : patterns;
    }

    public DateTime? InServiceOf(string asset) =>
        EntriesFor(asset).LastOrDefault(entry => entry.InService is not null)?.InService;

    /// <summary>Null for an asset that has no overrides.</summary>
    public AssetModel? VariantOf(string asset) =>
        Variants.Count == 0 ? null : Variants.GetValueOrDefault(VariantKey(EntriesFor(asset)));
}
