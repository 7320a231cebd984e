namespace Sparewatch.Ingest.Values;

/// <summary>Keeps one string instance for each text. It empties itself when full, so its memory is bounded.</summary>
/// <param name="standardize">Turns a new text into the spelling that the pool returns for it.</param>
internal sealed class StringPool(Func<string, string>? standardize = null)
{
    private readonly Dictionary<string, string>.AlternateLookup<ReadOnlySpan<char>> _strings = CreateLookup();
    private string _last = "";

    /// <summary>Returns the pool's string for a text.</summary>
    public string Intern(ReadOnlySpan<char> text)
    {
        // One character past the limit is enough for the name to be rejected later as too long.
        text = text[..Math.Min(text.Length, InputLimits.MaxWordCharacters + 1)];
        if (text.SequenceEqual(_last))
        {
            return _last;
        }

        if (!_strings.TryGetValue(text, out var pooled))
        {
            pooled = Add(text.ToString());
        }

        _last = pooled;
        return pooled;
    }

    private static Dictionary<string, string>.AlternateLookup<ReadOnlySpan<char>> CreateLookup() =>
        new Dictionary<string, string>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    private string Add(string written)
    {
        var strings = _strings.Dictionary;
        if (strings.Count >= InputLimits.MaxNames)
        {
            strings.Clear();
        }

        // All spellings of one name must lead to the same instance.
        var standard = standardize?.Invoke(written) ?? written;
        strings.TryAdd(standard, standard);
        var pooled = strings[standard];
        strings[written] = pooled;
        return pooled;
    }
}
