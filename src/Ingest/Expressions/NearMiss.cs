namespace Sparewatch.Ingest.Expressions;

/// <summary>Tells a misspelt channel from another channel with a similar name.</summary>
/// <remarks>
/// An input need not be declared, so a name that the model lacks is usually right. Related channels differ in a digit, a
/// capital, or the first or last letter of a word, as do <c>vbat</c> and <c>ibat</c>. Such a difference is no slip.
/// </remarks>
internal static class NearMiss
{
    /// <summary>Shorter names are symbols, in which every letter and its case count.</summary>
    private const int MinLength = 4;

    public static bool IsSlipOf(string typed, string known)
    {
        if (Math.Abs(typed.Length - known.Length) > 1 || Math.Max(typed.Length, known.Length) < MinLength)
        {
            return false;
        }

        var longer = typed.Length >= known.Length ? typed : known;
        var shorter = typed.Length >= known.Length ? known : typed;
        var at = longer.AsSpan().CommonPrefixLength(shorter);
        if (longer.Length > shorter.Length)
        {
            var isPlural = at == shorter.Length && longer[at] == 's';
            var isOneExtra = longer.AsSpan(at + 1).SequenceEqual(shorter.AsSpan(at));
            return isOneExtra && (isPlural || IsInsideWord(longer, at));
        }

        return DiffersInCaseOrSeparators(typed, known) || IsSwap(typed, known, at) || IsWrongLetter(typed, known, at);
    }

    private static bool DiffersInCaseOrSeparators(string typed, string known)
    {
        static char Plain(char letter) => letter is '_' or '-' or ' ' or '/' ? '.' : char.ToUpperInvariant(letter);

        for (var index = 0; index < typed.Length; index++)
        {
            if (Plain(typed[index]) != Plain(known[index]))
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsSwap(string typed, string known, int at)
    {
        // Two letters alone may be axes, as in stress_xy and stress_yx.
        var isInLongerWord = IsInsideWord(typed, at) || IsInsideWord(typed, at + 1);
        return isInLongerWord
            && typed[at] == known[at + 1]
            && typed[at + 1] == known[at]
            && typed.AsSpan(at + 2).SequenceEqual(known.AsSpan(at + 2));
    }

    private static bool IsWrongLetter(string typed, string known, int at) =>
        IsInsideWord(typed, at) && IsInsideWord(known, at) && typed.AsSpan(at + 1).SequenceEqual(known.AsSpan(at + 1));

    private static bool IsInsideWord(string name, int at) =>
        at > 0
        && at + 1 < name.Length
        && char.IsLetter(name[at - 1])
        && char.IsLower(name[at])
        && char.IsLower(name[at + 1]);
}
