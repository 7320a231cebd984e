using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Monitor.Settings;

/// <summary>Reads a versioned YAML file that lists named items, such as accounts or receivers.</summary>
/// <remarks>The file may hold secrets, so no error quotes a value that stands out of place.</remarks>
internal static class SettingsFile
{
    /// <param name="listKey">The key of the list.</param>
    /// <param name="read">Reads one mapping of the list. May give null once it has reported an error.</param>
    public static List<T> Load<T>(
        string path,
        int formatVersion,
        string listKey,
        Func<YamlValue, T?> read,
        Func<T, string> nameOf
    )
        where T : class
    {
        var errors = new YamlErrors(path);
        var found = new List<T>();
        var names = new HashSet<string>();
        var root = YamlDocument.Parse(TextFile.Read(path), "the file", errors);
        var items = root is null ? [] : ItemsOf(root, formatVersion, listKey);
        foreach (var item in items)
        {
            if (item.Entries is null)
            {
                item.Error($"each item of {listKey} must be a mapping of keys to values");
            }
            else if (read(WithoutStrayValues(item)) is { } value)
            {
                found.Add(value);
                if (!names.Add(nameOf(value)))
                {
                    item.Error($"the name '{nameOf(value)}' is given twice");
                }
            }
        }

        errors.ThrowIfAny();
        return found;
    }

    /// <summary>Reports and removes the entries whose key does not look like one.</summary>
    /// <remarks>A secret whose key was left out reads as a key, and an unknown key's error would quote it.</remarks>
    private static YamlValue WithoutStrayValues(YamlValue mapping)
    {
        var entries = mapping.Entries!;
        foreach (var stray in entries.Where(entry => !HasPlainKey(entry)))
        {
            stray.Error("a value stands where a key should; a key is followed by a colon and a space");
        }

        return mapping with
        {
            Entries = [.. entries.Where(HasPlainKey)],
        };
    }

    private static bool HasPlainKey(YamlValue entry) =>
        entry.Key.All(letter => char.IsAsciiLetter(letter) || letter is '_' or '-');

    private static IReadOnlyList<YamlValue> ItemsOf(YamlValue root, int formatVersion, string listKey)
    {
        if (root.Entries is null)
        {
            root.Error($"the file must be a mapping with the keys version and {listKey}");
            return [];
        }

        var version = root.Entries.FirstOrDefault(entry => entry.Key == "version");
        if (version is not null && version.Integer(1, int.MaxValue) > formatVersion)
        {
            version.Error(
                $"this file has format version {version.Scalar}, "
                    + $"and this Sparewatch reads up to {formatVersion}; upgrade it"
            );
            return [];
        }

        var keys = WithoutStrayValues(root).Mapping("version", listKey);
        keys.Required("version");
        var items = keys.Required(listKey);
        if (items is { Items: null, Scalar: not "" })
        {
            items.Error($"{listKey} must be a list");
        }

        return items?.Items ?? [];
    }
}
