namespace Sparewatch.Core.Primitives;

/// <summary>Finds the name that a misspelt one was meant to be.</summary>
internal static class Spelling
{
    private const int MaxCompared = 200;

    /// <summary>A clause to end a message with, or nothing when no name is close.</summary>
    public static string Suggestion(string typed, IEnumerable<string> names) =>
        Nearest(typed, names) is { } name ? $"; did you mean '{name}'?" : "";

    public static string? Nearest(string typed, IEnumerable<string> names)
    {
        if (typed.Length > MaxCompared)
        {
            return null;
        }

        var best = Math.Max(1, (typed.Length + 1) / 3) + 1;
        var wanted = typed.ToUpperInvariant();
        string? nearest = null;
        foreach (var name in names)
        {
            if (
                Math.Abs(name.Length - typed.Length) < best
                && Edits(wanted, name.ToUpperInvariant()) is var edits
                && edits < best
            )
            {
                best = edits;
                nearest = name;
            }
        }

        return nearest;
    }

    /// <summary>Edit distance in which swapping two neighbours is one edit.</summary>
    private static int Edits(string a, string b)
    {
        var edits = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                edits[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                            edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }
}
