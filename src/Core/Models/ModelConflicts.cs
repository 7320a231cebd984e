using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Models;

/// <summary>Finds what keeps models from running together, as far as that can be known before any input.</summary>
internal static class ModelConflicts
{
    /// <summary>Keeps the report short when a long list of assets stands in two models.</summary>
    private const int MaxShown = 20;

    public static void ThrowIfAny(IReadOnlyList<AssetModel> models)
    {
        if (models.Count is 0 or > ModelSet.MaxModels)
        {
            throw new BadInputException($"Give from 1 to {ModelSet.MaxModels} models, not {models.Count}.");
        }

        if (models.Count == 1)
        {
            return;
        }

        var conflicts = SharedNames(models).ToList();
        if (conflicts.Count == 0)
        {
            var ofAssets = SeveralDefaults(models).Concat(SharedAssets(models)).Concat(CoveredPatterns(models));
            conflicts.AddRange(ofAssets.Take(MaxShown));
        }

        if (conflicts.Count > 0)
        {
            throw new BadInputException(string.Join('\n', conflicts));
        }
    }

    /// <summary>Describes patterns that overlap only in part. That is no error until such an asset is heard.</summary>
    public static IEnumerable<string> PartialOverlaps(IReadOnlyList<AssetModel> models) =>
        PatternCombinations(models)
            .Where(combination => combination.IsAmbiguous)
            .Select(combination =>
                $"an asset such as '{combination.Example}' would be rejected, because it matches "
                + string.Join(" and ", combination.Patterns)
            )
            .Take(MaxShown);

    private static IEnumerable<string> SharedNames(IReadOnlyList<AssetModel> models) =>
        models
            .CountBy(model => model.Name)
            .Where(count => count.Value > 1)
            .Select(count => $"{count.Value} models have the name '{count.Key}'; give each a name of its own");

    private static IEnumerable<string> SeveralDefaults(IReadOnlyList<AssetModel> models)
    {
        var unlisted = models.Where(model => model.Assets is null).ToList();
        if (unlisted.Count > 1)
        {
            yield return $"the models {NamesOf(unlisted)} have no 'assets', so every asset would match each of them; "
                + "at most one model can do without";
        }
    }

    private static IEnumerable<string> SharedAssets(IReadOnlyList<AssetModel> models)
    {
        foreach (var asset in models.SelectMany(model => model.Assets?.Names ?? []).Distinct())
        {
            var matching = models.Where(model => model.Assets?.Contains(asset) == true).ToList();
            if (matching.Count > 1)
            {
                yield return $"'{asset}' matches the assets of the models {NamesOf(matching)}; an asset has one model";
            }
        }
    }

    /// <summary>Finds the patterns that can admit no asset, because another model matches whatever they do.</summary>
    private static IEnumerable<string> CoveredPatterns(IReadOnlyList<AssetModel> models) =>
        PatternCombinations(models)
            .SelectMany(combination => combination.Patterns, (combination, pattern) => (combination, pattern))
            .GroupBy(pair => pair.pattern, pair => pair.combination)
            .Where(ofPattern => ofPattern.All(combination => combination.IsAmbiguous))
            .Select(ofPattern =>
                $"every asset that matches {ofPattern.Key} also matches "
                + $"{ofPattern.First().Patterns.First(other => other.Model != ofPattern.Key.Model)}; "
                + "an asset has one model"
            );

    /// <summary>Patterns that are too intricate to compare give none. Each asset is still checked when heard.</summary>
    private static IEnumerable<Combination> PatternCombinations(IReadOnlyList<AssetModel> models)
    {
        var patterns = models
            .SelectMany(model => model.Assets?.Patterns ?? [], (model, entry) => new Pattern(model.Name, entry.Name))
            .ToList();
        var combinations = AssetPattern.Combinations(patterns.ConvertAll(pattern => pattern.Text)) ?? [];
        return combinations.Select(each => new Combination(
            Array.ConvertAll(each.Patterns, index => patterns[index]),
            each.Example
        ));
    }

    private static string NamesOf(List<AssetModel> models) =>
        string.Join(" and ", models.Select(model => $"'{model.Name}'"));

    /// <summary>A pattern in the <c>assets</c> of a model.</summary>
    private sealed record Pattern(string Model, string Text)
    {
        public override string ToString() => $"'{Text}' of the model '{Model}'";
    }

    /// <summary>All the patterns that one name matches.</summary>
    private sealed record Combination(Pattern[] Patterns, string Example)
    {
        public bool IsAmbiguous => Array.Exists(Patterns, pattern => pattern.Model != Patterns[0].Model);
    }
}
