using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Yaml;

/// <summary>Merges changes into a document, so that its ordinary readers can read the result.</summary>
/// <remarks>
/// A mapping is merged key by key, and null removes a key. A mapping in place of a list changes the items that its keys
/// name. Any other value replaces the old one. Whatever is not changed takes the line of the nearest change, because a
/// document that was valid can have an error only through a change.
/// </remarks>
/// <param name="errors">Receives the errors of the merge, and of reading its result.</param>
internal sealed class YamlOverride(YamlErrors errors)
{
    /// <summary>The keys that give an item of a list its name.</summary>
    private static readonly string[] NameKeys = ["id", "channel", "name"];

    /// <summary>The keys that hold a list of named items, even in a document that leaves them out.</summary>
    private static readonly string[] NamedListKeys = ["parameters", "units", "spares", "contexts"];

    /// <summary>An empty value is not null here, so that an unfinished line cannot remove a block or a limit.</summary>
    public static bool IsNull(YamlValue value) => value.Scalar is "null" or "~";

    /// <summary>The number of values in a value, including itself.</summary>
    public static long SizeOf(YamlValue value) => 1 + (value.Items ?? value.Entries ?? []).Sum(SizeOf);

    /// <summary>A text that is equal for two values only if they say the same.</summary>
    public static string ContentOf(YamlValue value)
    {
        if (value.Entries is { } entries)
        {
            return $"{{{string.Concat(entries.Select(entry => $"{entry.Key.Length}:{entry.Key}{ContentOf(entry)}"))}}}";
        }

        if (value.Items is { } items)
        {
            return $"[{string.Concat(items.Select(ContentOf))}]";
        }

        return $"{value.Scalar!.Length}:{value.Scalar}";
    }

    public YamlValue Apply(YamlValue original, YamlValue change)
    {
        var merged = new YamlValue(errors, change.Line, original.Key);
        if (change.Entries is not null && original.Entries is { } entries)
        {
            return merged with { Entries = MergeEntries(entries, change) };
        }

        if (change.Entries is not null && original.Items is { } items && IsNamedList(original))
        {
            return merged with { Items = MergeItems(items, change) };
        }

        return Copy(change, line: null);
    }

    private static bool IsNamedList(YamlValue list) =>
        NamedListKeys.Contains(list.Key) || list.Items!.Any(item => item.Entries is not null);

    private static string? NameOf(YamlValue item) =>
        item.Scalar ?? NameKeys.Select(key => item.Entry(key)?.Scalar).FirstOrDefault(name => name is not null);

    private List<YamlValue> MergeEntries(IReadOnlyList<YamlValue> entries, YamlValue changes)
    {
        var merged = MergeNamed(entries, entry => entry.Key, changes);
        var added = changes.Entries!.Where(change => !entries.Any(entry => entry.Key == change.Key));
        foreach (var change in added)
        {
            if (IsNull(change))
            {
                var suggestion = Spelling.Suggestion(change.Key, entries.Select(entry => entry.Key));
                errors.Add(change.Line, $"there is no '{change.Key}' to remove{suggestion}");
            }
            else if (NamedListKeys.Contains(change.Key))
            {
                merged.Add(Apply(change with { Entries = null, Items = [] }, change));
            }
            else
            {
                merged.Add(Copy(change, line: null));
            }
        }

        return merged;
    }

    private List<YamlValue> MergeItems(IReadOnlyList<YamlValue> items, YamlValue changes)
    {
        var names = items.Select(NameOf).OfType<string>().ToHashSet();
        foreach (var unknown in changes.Entries!.Where(change => !names.Contains(change.Key)))
        {
            var suggestion = Spelling.Suggestion(unknown.Key, names);
            errors.Add(unknown.Line, $"there is no '{unknown.Key}' in {changes.Key}{suggestion}");
        }

        return MergeNamed([.. items.Select(item => AsMapping(item, changes))], NameOf, changes);
    }

    /// <summary>An item that is only a name becomes a mapping, if keys are to be added to it.</summary>
    private static YamlValue AsMapping(YamlValue item, YamlValue changes)
    {
        if (item.Scalar is not { } name || changes.Entry(name)?.Entries is null)
        {
            return item;
        }

        return item with
        {
            Scalar = null,
            Entries = [item with { Key = "name" }],
        };
    }

    private List<YamlValue> MergeNamed(
        IReadOnlyList<YamlValue> values,
        Func<YamlValue, string?> nameOf,
        YamlValue changes
    )
    {
        var merged = new List<YamlValue>();
        foreach (var value in values)
        {
            var change = nameOf(value) is { } name ? changes.Entry(name) : null;
            if (change is null)
            {
                merged.Add(Copy(value, changes.Line));
            }
            else if (!IsNull(change))
            {
                merged.Add(Apply(value, change));
            }
        }

        return merged;
    }

    /// <param name="line">Null keeps each value's own line.</param>
    private YamlValue Copy(YamlValue value, int? line) =>
        value with
        {
            Errors = errors,
            Line = line ?? value.Line,
            Items = value.Items?.Select(item => Copy(item, line)).ToList(),
            Entries = value.Entries?.Select(entry => Copy(entry, line)).ToList(),
        };
}
