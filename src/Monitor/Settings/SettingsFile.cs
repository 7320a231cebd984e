using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Monitor.Settings;

/// <summary>A versioned YAML file that lists named things and may hold secrets, so that no error quotes a value that stands out of place.</summary>
internal static class SettingsFile
{
    /// <param name="list">The key of the list.</param>
    /// <param name="read">Reads one mapping of the list. May give null once it has reported an error.</param>
    public static List<T> Load<T>(
        string path,
        int formatVersion,
        string list,
        Func<YamlValue, T?> read,
        Func<T, string> nameOf
    )
        where T : class
    {
        var errors = new YamlErrors(path);
        var found = new List<T>();
        var names = new HashSet<string>();
        var root = YamlDocument.Parse(TextFile.Read(path), "the file", errors);
        foreach (var item in root is null ? [] : ItemsOf(root, formatVersion, list))
        {
            if (item.Entries is null)
            {
                item.Error($"each item of {list} must be a mapping of keys to values");
            }
            else if (read(WithoutStrays(item)) is { } thing)
            {
                found.Add(thing);
                if (!names.Add(nameOf(thing)))
                {
                    item.Error($"the name '{nameOf(thing)}' is given twice");
                }
            }
        }

        errors.ThrowIfAny();
        return found;
    }

    /// <summary>A value whose key was left out reads as a key, and an unknown key would be quoted.</summary>
    private static YamlValue WithoutStrays(YamlValue mapping)
    {
        var entries = mapping.Entries!.ToLookup(entry =>
            entry.Key.All(letter => char.IsAsciiLetter(letter) || letter is '_' or '-')
        );
        foreach (var stray in entries[false])
        {
            stray.Error("a value stands where a key should; a key is followed by a colon and a space");
        }

        return mapping with
        {
            Entries = [.. entries[true]],
        };
    }

    private static IReadOnlyList<YamlValue> ItemsOf(YamlValue root, int formatVersion, string list)
    {
        if (root.Entries is null)
        {
            root.Error($"the file must be a mapping with the keys version and {list}");
            return [];
        }

        if (
            root.Entries.FirstOrDefault(entry => entry.Key == "version") is { } version
            && version.Integer(1, int.MaxValue) > formatVersion
        )
        {
            version.Error(
                $"this file has format version {version.Scalar}, and this Sparewatch reads up to {formatVersion}; upgrade it"
            );
            return [];
        }

        var keys = WithoutStrays(root).Mapping("version", list);
        keys.Required("version");
        var items = keys.Required(list);
        if (items is { Items: null, Scalar: not "" })
        {
            items.Error($"{list} must be a list");
        }

        return items?.Items ?? [];
    }
}
