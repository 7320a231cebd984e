namespace Sparewatch.Ingest.Records;

/// <summary>Where a JSON message keeps its records: in an array, or under the keys of an object.</summary>
/// <param name="Path">The array's path, or what the paths of the object's members start with.</param>
/// <param name="KeyName">The name by which templates know a record's key. It is null for an array.</param>
internal sealed record RecordsPath(string Path, string? KeyName)
{
    /// <summary>Reads a path such as <c>data.readings</c>, or <c>fleet.{asset}</c> for the keys of an object.</summary>
    public static RecordsPath Parse(string text)
    {
        var lastLevel = text.LastIndexOf('.') + 1;
        if (text[lastLevel..] is ['{', .. { Length: > 0 } name, '}'])
        {
            return new RecordsPath(text[..lastLevel], name);
        }

        return new RecordsPath(text, KeyName: null);
    }

    /// <summary>Returns why this is not a path of records, or null when it is one.</summary>
    public static string? FindFault(string text)
    {
        var (path, keyName) = Parse(text);
        if ((path + keyName).AsSpan().ContainsAny('{', '}'))
        {
            return $"in '{text}', only the last level can be a name in braces, as in fleet.{{asset}}";
        }

        return null;
    }

    public bool IsArrayAt(ReadOnlySpan<char> path) => KeyName is null && path.SequenceEqual(Path);

    public bool HasKeysUnder(ReadOnlySpan<char> prefix) => KeyName is not null && prefix.SequenceEqual(Path);
}
