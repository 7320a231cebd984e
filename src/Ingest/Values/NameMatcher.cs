using System.Text;

namespace Sparewatch.Ingest.Values;

/// <summary>Finds the name that a typed one stands for, whatever its letter case, spaces and Unicode form, unless it could stand for two.</summary>
internal sealed class NameMatcher
{
    private readonly HashSet<string> _exact;
    private readonly Dictionary<string, string?> _loose = new(StringComparer.OrdinalIgnoreCase);

    public NameMatcher(IEnumerable<string> names)
    {
        _exact = [.. names];
        foreach (var name in _exact)
        {
            _loose[Loose(name)] = _loose.ContainsKey(Loose(name)) ? null : name;
        }
    }

    public IEnumerable<string> All => _exact;

    /// <summary>The framework's normalization throws on half a surrogate pair and on U+FFFE, so those go first.</summary>
    public static string Normalized(string name, NormalizationForm form)
    {
        if (Ascii.IsValid(name))
        {
            return name;
        }

        return string.Concat(name.EnumerateRunes().Where(rune => rune.Value != 0xFFFE)).Normalize(form);
    }

    public string? Find(string typed) =>
        _exact.TryGetValue(typed, out var name) ? name : _loose.GetValueOrDefault(Loose(typed));

    private static string Loose(string name) =>
        string.Join(
            ' ',
            Normalized(name, NormalizationForm.FormKC).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
        );
}
