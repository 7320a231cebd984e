using System.Globalization;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>assets</c>, and the model again for each set of overrides that an asset can have.</summary>
/// <param name="root">The whole model.</param>
/// <param name="readModel">Reads a model that has no <c>assets</c>.</param>
internal sealed class AssetsReader(YamlValue root, Func<YamlValue, AssetModel> readModel)
{
    private const string InServiceKey = "in_service";

    /// <summary>Bounds the values read over all variants, and so the time and the memory that they take.</summary>
    private const long MaxVariantValues = 10L * YamlDocument.MaxValues;

    private const int MinServiceYear = 1900;

    private static readonly string[] DateFormats = ["yyyy-MM-dd", "yyyy-MM-ddTHH:mmK", "yyyy-MM-ddTHH:mm:ss.FFFFFFFK"];

    /// <summary>The other keys of a model say what all its assets have in common.</summary>
    private static readonly string[] EntryKeys =
    [
        InServiceKey,
        "blocks",
        "stale_after",
        "persistence",
        "risk_limit",
        "coupling",
        "ageing",
        "spares",
        "derived",
    ];

    private readonly Dictionary<string, YamlValue> _overrides = [];
    private readonly Dictionary<string, AssetModel> _variantsByContent = [];

    public AssetList? Read()
    {
        if (root.Entry("assets") is not { } section)
        {
            return null;
        }

        if (section.Entries is null)
        {
            var names = section.List().Select(asset => asset.Name(Names.AssetFault)).OfType<string>();
            return new AssetList(names.Select(name => new AssetEntry(name)));
        }

        var list = new AssetList(section.Entries.Select(ReadEntry));

        // An error in the model itself would be reported again for each override.
        if (_overrides.Count == 0 || root.Errors.Count > 0)
        {
            return list;
        }

        return new AssetList(list.Entries) { Variants = ReadVariants(list, section) };
    }

    private static DateTime? ReadDate(YamlValue value)
    {
        const DateTimeStyles AsUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        var isDate = DateTime.TryParseExact(value.Scalar, DateFormats, CultureInfo.InvariantCulture, AsUtc, out var at);
        if (isDate && at.Year >= MinServiceYear)
        {
            return at;
        }

        value.Error($"{value.Key} must be a date from {MinServiceYear} on, such as 2021-03-01 or 2021-03-01T14:30:00Z");
        return null;
    }

    /// <summary>Lists each set of entries that can apply to one asset.</summary>
    private static IEnumerable<IEnumerable<AssetEntry>> CombinationsOf(AssetList list, YamlValue section)
    {
        var patterns = list.Patterns.Where(entry => entry.HasOverrides).ToList();
        var combinations = AssetPattern.Combinations(patterns.ConvertAll(entry => entry.Name));
        if (combinations is null)
        {
            section.Error("the patterns with overrides overlap in too many ways; use fewer stars, or name the assets");
            return [];
        }

        var ofPatterns = combinations.Select(each => each.Patterns.Select(index => patterns[index]));
        return ofPatterns.Concat(list.Names.Select(list.EntriesFor));
    }

    private AssetEntry ReadEntry(YamlValue entry)
    {
        if (Names.AssetFault(entry.Key) is { } fault)
        {
            entry.Error(fault);
        }

        if (entry.Scalar == "" || YamlOverride.IsNull(entry))
        {
            return new AssetEntry(entry.Key);
        }

        var keys = entry.Mapping(EntryKeys);
        var changes = (entry.Entries ?? [])
            .Where(change => change.Key != InServiceKey && EntryKeys.Contains(change.Key))
            .ToList();
        if (changes.Count > 0)
        {
            _overrides[entry.Key] = entry with { Entries = changes };
        }

        var inService = keys[InServiceKey] is { } date ? ReadDate(date) : null;
        return new AssetEntry(entry.Key, inService, HasOverrides: changes.Count > 0);
    }

    private Dictionary<string, AssetModel> ReadVariants(AssetList list, YamlValue section)
    {
        var common = root with { Entries = [.. root.Entries!.Where(entry => entry.Key != section.Key)] };
        var maxVariants = MaxVariantValues / YamlOverride.SizeOf(common);
        var variants = new Dictionary<string, AssetModel>();
        foreach (var entries in CombinationsOf(list, section))
        {
            var applied = entries.Where(entry => entry.HasOverrides).ToList();
            if (applied.Count == 0)
            {
                continue;
            }

            variants[AssetList.VariantKey(applied)] = VariantWith(common, applied);
            if (_variantsByContent.Count > maxVariants)
            {
                section.Error($"a model of this size can have {DisplayText.Count(maxVariants, "different override")}");
                break;
            }
        }

        return variants;
    }

    /// <summary>Assets whose overrides say the same share one model.</summary>
    private AssetModel VariantWith(YamlValue common, List<AssetEntry> applied)
    {
        var overrides = applied.ConvertAll(entry => _overrides[entry.Name]);
        var content = string.Concat(overrides.Select(YamlOverride.ContentOf));
        if (_variantsByContent.TryGetValue(content, out var known))
        {
            return known;
        }

        var errors = new YamlErrors(file: "");
        var variant = readModel(overrides.Aggregate(common, new YamlOverride(errors).Apply) with { Key = root.Key });
        var assets = string.Join(" with ", applied.Select(entry => $"'{entry.Name}'"));
        foreach (var (line, message) in errors.InOrder)
        {
            root.Errors.Add(line, $"for {assets}: {message}");
        }

        _variantsByContent[content] = variant;
        return variant;
    }
}
