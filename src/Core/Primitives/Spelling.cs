namespace Sparewatch.Core.Primitives;

/// <summary>Finds the known name that is closest to a misspelt one.</summary>
internal static class Spelling
{
    /// <summary>
    /// Longer text gets no suggestion, because the cost of a comparison grows with the square of the length.
    /// </summary>
    private const int MaxComparedLength = 200;

    /// <summary>A name is close if it needs about one edit for this many characters.</summary>
    private const int CharactersPerEdit = 3;

    /// <summary>Returns a clause that ends an error message, or an empty string if no name is close.</summary>
    public static string Suggestion(string typed, IEnumerable<string> names) =>
        Nearest(typed, names) is { } name ? $"; did you mean '{name}'?" : "";

    /// <summary>Returns the first of the closest names, ignoring case, or null if none is close.</summary>
    public static string? Nearest(string typed, IEnumerable<string> names)
    {
        if (typed.Length > MaxComparedLength)
        {
            return null;
        }

        var maxEdits = Math.Max(1, (typed.Length + 1) / CharactersPerEdit);
        var wanted = typed.ToUpperInvariant();
        string? nearest = null;
        foreach (var name in names)
        {
            if (Math.Abs(name.Length - typed.Length) > maxEdits)
            {
                continue;
            }

            var candidate = name.ToUpperInvariant();
            if (FewestEdits(wanted, candidate) > maxEdits)
            {
                continue;
            }

            // Qualified names share long beginnings, which need no edit.
            var shared = wanted.AsSpan().CommonPrefixLength(candidate);
            var edits = EditDistance(wanted.AsSpan(shared), candidate.AsSpan(shared));
            if (edits <= maxEdits)
            {
                nearest = name;

                // A later name must be strictly closer.
                maxEdits = edits - 1;
            }
        }

        return nearest;
    }

    /// <summary>
    /// Counts the characters of one name that the other lacks. Each needs an edit, so this quickly rules out most of a
    /// model's thousands of channels.
    /// </summary>
    private static int FewestEdits(string a, string b)
    {
        // Characters that share a low byte count as one, which can only lower the result.
        Span<int> unmatched = stackalloc int[byte.MaxValue + 1];
        foreach (var letter in a)
        {
            unmatched[(byte)letter]++;
        }

        var matched = 0;
        foreach (var letter in b)
        {
            if (unmatched[(byte)letter] > 0)
            {
                unmatched[(byte)letter]--;
                matched++;
            }
        }

        return Math.Max(a.Length, b.Length) - matched;
    }

    /// <summary>
    /// Computes the optimal string alignment distance, in which a swap of two neighbours is one edit.
    /// </summary>
    private static int EditDistance(ReadOnlySpan<char> a, ReadOnlySpan<char> b)
    {
        // Each cell is the distance between the first i characters of a and the first j of b.
        var edits = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                var byInsertionOrDeletion = Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1;
                var bySubstitution = edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                edits[i, j] = Math.Min(byInsertionOrDeletion, bySubstitution);

                var isSwap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (isSwap)
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }
}
