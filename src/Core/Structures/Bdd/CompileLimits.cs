using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Structures.Bdd;

/// <summary>The memory and threads that the compiler may use.</summary>
/// <remarks>The compiled diagram depends on the memory limit, but not on how the jobs are run.</remarks>
internal sealed record CompileLimits(int Megabytes = CompileLimits.DefaultMegabytes)
{
    /// <summary>The monitor allows its model this much.</summary>
    private const int DefaultMegabytes = 128;

    /// <summary>A node takes 23 bytes of tables. The rest is room to grow them and to evaluate the result.</summary>
    private const int BytesPerNode = 64;

    /// <summary>Twice a node's number must still fit in an <see cref="int"/>.</summary>
    private const int MaxAddressableNodes = 1 << 29;

    /// <summary>Runs independent jobs, in parallel or in turn, and returns when all are done.</summary>
    public Action<Action[]> RunAll { get; init; } = RunInTurn;

    public CancellationToken Stop { get; init; }

    /// <summary>Tells the user what to do when the structure is too large.</summary>
    public string Advice { get; init; } = "let fewer distant parts share blocks";

    public int MaxNodes { get; init; } = (int)Math.Min(((long)Megabytes << 20) / BytesPerNode, MaxAddressableNodes);

    public string TooLargeReason =>
        $"the structure is too large to compute exactly within {Megabytes} MB of memory; {Advice}";

    public BadInputException TooLargeError() => new(TooLargeReason);

    private static void RunInTurn(Action[] jobs)
    {
        foreach (var job in jobs)
        {
            job();
        }
    }
}
