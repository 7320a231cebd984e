using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Models;

internal enum BatchMethod
{
    Gap,
    Window,
    Merge,
    MergeEqual,
}

/// <summary>How failure events are grouped. The constants keep the names that Fedotkin gave them.</summary>
internal sealed record BatchRule
{
    public const int MaxD = 1000;

    public BatchMethod Method { get; init; }

    public TimeSpan H0 { get; init; } = TimeSpan.FromMinutes(1);

    public TimeSpan H1 { get; init; }

    public TimeSpan H2 { get; init; }

    public int D { get; init; } = 1;

    /// <summary>How far out of order a live event may arrive and still be placed. Batches close this much later.</summary>
    public TimeSpan ReorderWindow { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>The longest of the gaps that the method reads.</summary>
    public TimeSpan Reach =>
        Method switch
        {
            BatchMethod.Merge => H2,
            BatchMethod.MergeEqual => H1,
            _ => H0,
        };

    /// <summary>The constants that a method reads.</summary>
    public static string[] ConstantsOf(BatchMethod method) =>
        method switch
        {
            BatchMethod.Merge => ["h0", "h1", "h2", "d"],
            BatchMethod.MergeEqual => ["h0", "h1", "d"],
            _ => ["h0"],
        };

    public static string NameOf(BatchMethod method) => DisplayText.Name(method).Replace('_', '-');

    /// <summary>What is wrong with the constants, each with the name of the one to mend.</summary>
    /// <param name="given">Whether the user wrote the constant of that name.</param>
    public IEnumerable<(string Constant, string Message)> Faults(Func<string, bool> given)
    {
        var used = ConstantsOf(Method);
        foreach (var unused in ConstantsOf(BatchMethod.Merge).Except(used).Where(given))
        {
            yield return (
                unused,
                $"the {NameOf(Method)} method does not use {unused}; it takes {string.Join(", ", used)}"
            );
        }

        foreach (var (name, value, shorterName, shorter) in new[] { ("h1", H1, "h0", H0), ("h2", H2, "h1", H1) })
        {
            if (used.Contains(name) && !given(name))
            {
                yield return (name, $"the {NameOf(Method)} method needs {name}, a gap longer than {shorterName}");
            }
            else if (used.Contains(name) && value <= shorter)
            {
                yield return (
                    name,
                    $"{shorterName} ({Durations.Exact(shorter)}) must be shorter than {name} ({Durations.Exact(value)})"
                );
            }
        }
    }
}
