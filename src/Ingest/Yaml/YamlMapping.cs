using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Yaml;

/// <summary>A mapping whose keys have been checked.</summary>
internal sealed class YamlMapping(YamlValue mapping, string[] keys)
{
    public YamlErrors Errors => mapping.Errors;

    public YamlValue? this[string key] => mapping.Entry(key);

    public YamlValue? Required(string key)
    {
        var value = this[key];
        if (value is not null || mapping.Entries is not { } entries)
        {
            return value;
        }

        // A misspelling of the key has its own error already.
        var isMisspelled = entries.Any(entry => Spelling.Nearest(entry.Key, keys) == key);
        if (!isMisspelled)
        {
            mapping.Error($"'{key}' is missing from {mapping.Key}");
        }

        return null;
    }
}
