using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Models;

/// <summary>The ways to group failure events into batches. docs/methods/batches.md defines them.</summary>
internal enum BatchMethod
{
    Gap,
    Window,
    Merge,
    MergeEqual,
}

/// <summary>Says how failure events are grouped. The constants keep the names that Fedotkin gave them.</summary>
internal sealed record BatchRule
{
    public const int MaxD = 1000;

    public BatchMethod Method { get; init; }

    public TimeSpan H0 { get; init; } = TimeSpan.FromMinutes(1);

    public TimeSpan H1 { get; init; }

    public TimeSpan H2 { get; init; }

    public int D { get; init; } = 1;

    /// <summary>
    /// How far out of order a live event may arrive and still be placed. Batches close this much later.
    /// </summary>
    public TimeSpan ReorderWindow { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>The longest gap that the method uses.</summary>
    public TimeSpan MaxJoiningGap =>
        Method switch
        {
            BatchMethod.Merge => H2,
            BatchMethod.MergeEqual => H1,
            _ => H0,
        };

    /// <summary>Returns the names of the constants that a method uses.</summary>
    public static string[] ConstantsOf(BatchMethod method) =>
        method switch
        {
            BatchMethod.Merge => ["h0", "h1", "h2", "d"],
            BatchMethod.MergeEqual => ["h0", "h1", "d"],
            _ => ["h0"],
        };

    public static string NameOf(BatchMethod method) => DisplayText.Name(method).Replace('_', '-');

    /// <summary>
    /// Lists what is wrong with the constants. Each message comes with the name of the constant to correct.
    /// </summary>
    /// <param name="given">Whether the user wrote the constant of that name.</param>
    public IEnumerable<(string Constant, string Message)> Faults(Func<string, bool> given)
    {
        var used = ConstantsOf(Method);
        foreach (var unused in ConstantsOf(BatchMethod.Merge).Except(used).Where(given))
        {
            var message = $"the {NameOf(Method)} method does not use {unused}; it takes {string.Join(", ", used)}";
            yield return (unused, message);
        }

        if (used.Contains("h1") && GapFault("h1", H1, "h0", H0, given) is { } h1Fault)
        {
            yield return ("h1", h1Fault);
        }

        if (used.Contains("h2") && GapFault("h2", H2, "h1", H1, given) is { } h2Fault)
        {
            yield return ("h2", h2Fault);
        }
    }

    /// <summary>Checks that a gap is given and is longer than the one before it. Returns null if it is.</summary>
    private string? GapFault(string name, TimeSpan gap, string shorterName, TimeSpan shorter, Func<string, bool> given)
    {
        if (!given(name))
        {
            return $"the {NameOf(Method)} method needs {name}, a gap longer than {shorterName}";
        }

        if (gap <= shorter)
        {
            return $"{shorterName} ({Durations.Exact(shorter)}) must be shorter than {name} ({Durations.Exact(gap)})";
        }

        return null;
    }
}
