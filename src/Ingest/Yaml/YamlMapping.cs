using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Yaml;

/// <summary>A mapping whose keys have been checked.</summary>
internal sealed class YamlMapping(YamlValue mapping, string[] keys)
{
    public YamlValue? this[string key] => mapping.Entries?.FirstOrDefault(entry => entry.Key == key);

    public YamlValue? Required(string key)
    {
        var value = this[key];

        // A misspelling of the key has its own error already.
        if (value is null && mapping.Entries?.All(entry => Spelling.Nearest(entry.Key, keys) != key) == true)
        {
            mapping.Error($"'{key}' is missing from {mapping.Key}");
        }

        return value;
    }
}
