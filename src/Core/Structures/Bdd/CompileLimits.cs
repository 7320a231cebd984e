using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>What compiling may use. The result depends on the memory, but not on how the jobs are run.</summary>
internal sealed record CompileLimits(int Megabytes = 128)
{
    /// <summary>A node's 23 bytes of tables, and room for growing them and for evaluating the result.</summary>
    private const int BytesPerNode = 64;

    /// <summary>Runs independent jobs, side by side if it likes, and returns when all are done.</summary>
    public Action<Action[]> RunAll { get; init; } = jobs => Array.ForEach(jobs, job => job());

    public CancellationToken Stop { get; init; }

    /// <summary>What the user can do about a refusal.</summary>
    public string Advice { get; init; } = "let fewer distant parts share blocks";

    public int MaxNodes => (int)Math.Min(((long)Megabytes << 20) / BytesPerNode, 1 << 29);

    public BadInputException TooLarge() =>
        new($"the structure is too large to compute exactly within {Megabytes} MB of memory; {Advice}");
}
