namespace Sparewatch.Ingest.Values;

/// <summary>Gives one string instance for each text, in bounded memory: once full, it starts afresh.</summary>
/// <param name="standardize">Turns a new text into the spelling to give for it.</param>
internal sealed class StringPool(Func<string, string>? standardize = null)
{
    private readonly Dictionary<string, string>.AlternateLookup<ReadOnlySpan<char>> _strings = new Dictionary<
        string,
        string
    >(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    private string _last = "";

    /// <summary>A text too long for any name is cut one character past the limit, which is enough for it to be refused.</summary>
    public string Intern(ReadOnlySpan<char> text)
    {
        text = text[..Math.Min(text.Length, InputLimits.WordCharacters + 1)];
        if (text.SequenceEqual(_last))
        {
            return _last;
        }

        if (!_strings.TryGetValue(text, out var known))
        {
            if (_strings.Dictionary.Count >= InputLimits.Names)
            {
                _strings.Dictionary.Clear();
            }

            var written = text.ToString();
            known = standardize?.Invoke(written) ?? written;
            _strings.Dictionary[written] = known = _strings.Dictionary.TryAdd(known, known)
                ? known
                : _strings.Dictionary[known];
        }

        return _last = known;
    }
}
