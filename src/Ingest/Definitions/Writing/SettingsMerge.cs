using System.Globalization;
using Sparewatch.Ingest.Yaml;
using Sparewatch.Ingest.Yaml.Editing;

namespace Sparewatch.Ingest.Definitions.Writing;

/// <summary>One setting of a parameter, as it was in the database, is in the database, and is in the model.</summary>
/// <param name="Path">Its keys, such as <c>low</c> and <c>critical</c>.</param>
internal sealed record Difference(string[] Path, YamlValue? Before, YamlValue? Now, YamlValue? InModel)
{
    public bool IsEdited => !SettingsMerge.AreEqual(Before, InModel);

    public bool IsNewInDatabase => !SettingsMerge.AreEqual(Before, Now);

    public string Name => string.Join('.', Path);

    public static string Show(YamlValue? value) => value is null ? "none" : YamlFlow.Of(value);
}

/// <summary>Compares a parameter in a model with the database, key by key. A list is compared as a whole.</summary>
internal static class SettingsMerge
{
    /// <summary>
    /// Lists where the model differs from the database, except for keys that the database never gave.
    /// </summary>
    public static List<Difference> Compare(YamlValue? before, YamlValue now, YamlValue inModel) =>
        [.. CompareEntries(new Difference([], before, now, inModel))];

    public static bool AreEqual(YamlValue? one, YamlValue? other)
    {
        if (one is null || other is null)
        {
            return one is null && other is null;
        }

        if (one.Entries is { } entries)
        {
            return entries.Count == other.Entries?.Count
                && entries.All(entry => AreEqual(entry, other.Entry(entry.Key)));
        }

        if (one.Items is { } items)
        {
            return items.Count == other.Items?.Count && items.Zip(other.Items, AreEqual).All(equal => equal);
        }

        return one.Scalar == other.Scalar || (NumberOf(one) is { } number && number == NumberOf(other));
    }

    private static double? NumberOf(YamlValue value) =>
        double.TryParse(value.Scalar, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : null;

    private static IEnumerable<Difference> CompareEntries(Difference outer)
    {
        var keys = (outer.Now?.Entries ?? []).Concat(outer.Before?.Entries ?? []).Select(entry => entry.Key).Distinct();
        foreach (var key in keys)
        {
            var inner = new Difference(
                [.. outer.Path, key],
                outer.Before?.Entry(key),
                outer.Now?.Entry(key),
                outer.InModel?.Entry(key)
            );
            if (AreEqual(inner.Now, inner.InModel))
            {
                continue;
            }

            var areMappings = inner.Now?.Entries is not null && inner.InModel?.Entries is not null;
            foreach (var difference in areMappings ? CompareEntries(inner) : [inner])
            {
                yield return difference;
            }
        }
    }
}
