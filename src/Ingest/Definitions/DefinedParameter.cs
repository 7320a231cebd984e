using Sparewatch.Core.Models;

namespace Sparewatch.Ingest.Definitions;

/// <summary>The limits on one side. A value that reaches a limit is past it.</summary>
internal sealed record DefinedSide(double Dangerous, double? Critical);

/// <summary>One set of limits.</summary>
internal sealed record DefinedLimits(DefinedSide? Low, DefinedSide? High, double? Nominal = null)
{
    public static readonly DefinedLimits None = new(Low: null, High: null);

    public bool IsEmpty => Low is null && High is null;
}

/// <summary>The values of a mode channel that select a set of limits.</summary>
internal sealed record DefinedMode(string Channel, IReadOnlyList<string> Values);

/// <summary>A condition on other channels.</summary>
/// <param name="Expression">The condition, as a model writes it.</param>
/// <param name="Mode">The same condition as a mode, if it only tests one channel for equality.</param>
internal sealed record DefinedCondition(string Expression, DefinedMode? Mode = null)
{
    /// <summary>Whether it needs parentheses within another condition.</summary>
    public bool IsCompound { get; init; }
}

/// <summary>The limits that apply while a condition holds.</summary>
internal sealed record DefinedContext(string? Name, DefinedCondition When, DefinedLimits Limits);

/// <summary>A parameter as a mission's database defines it, whatever the format.</summary>
/// <param name="Group">The path of its space system, or its target and packet. Its block is named after this.</param>
internal sealed record DefinedParameter(string Channel, Place Place, IReadOnlyList<string> Group)
{
    public string? Description { get; init; }

    public string? Unit { get; init; }

    public int? Persistence { get; init; }

    public DefinedLimits Limits { get; init; } = DefinedLimits.None;

    /// <summary>The first of these whose condition holds replaces <see cref="Limits"/>.</summary>
    public IReadOnlyList<DefinedContext> Contexts { get; init; } = [];

    public ValidRange? Valid { get; init; }

    public IReadOnlyList<string> DangerousValues { get; init; } = [];

    public IReadOnlyList<string> CriticalValues { get; init; } = [];

    public bool HasAlarms =>
        !Limits.IsEmpty
        || Contexts.Any(context => !context.Limits.IsEmpty)
        || DangerousValues.Count + CriticalValues.Count > 0;
}
