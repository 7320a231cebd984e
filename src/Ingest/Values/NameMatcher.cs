using System.Text;

namespace Sparewatch.Ingest.Values;

/// <summary>Matches a typed name to a known one, ignoring letter case, spaces and Unicode form.</summary>
internal sealed class NameMatcher
{
    private readonly HashSet<string> _exact;

    /// <summary>The names by their loose form. A form that two names share maps to null, and matches neither.</summary>
    private readonly Dictionary<string, string?> _loose = new(StringComparer.OrdinalIgnoreCase);

    public NameMatcher(IEnumerable<string> names)
    {
        _exact = [.. names];
        foreach (var name in _exact)
        {
            var loose = LooseForm(name);
            _loose[loose] = _loose.ContainsKey(loose) ? null : name;
        }
    }

    public IEnumerable<string> All => _exact;

    /// <summary>Normalizes any text without throwing.</summary>
    public static string Normalize(string name, NormalizationForm form)
    {
        if (Ascii.IsValid(name))
        {
            return name;
        }

        // The framework throws on U+FFFE and on half a surrogate pair. Enumerating runes replaces the latter.
        return string.Concat(name.EnumerateRunes().Where(rune => rune.Value != 0xFFFE)).Normalize(form);
    }

    public string? Find(string typed) =>
        _exact.TryGetValue(typed, out var name) ? name : _loose.GetValueOrDefault(LooseForm(typed));

    private static string LooseForm(string name)
    {
        var normalized = Normalize(name, NormalizationForm.FormKC);
        var words = normalized.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return string.Join(' ', words);
    }
}
