namespace Sparewatch.Core.Structures.Spares;

/// <summary>
/// Says how many working spares a block has drawn by some time, and how it ends if it gets no more. Each array is
/// indexed by the number of draws.
/// </summary>
internal sealed class DrawCounts(int maxDraws)
{
    /// <summary>The probability that the block has drawn so many, and needs no further spare.</summary>
    public double[] Lasts { get; } = new double[maxDraws + 1];

    /// <summary>The probability that the block has drawn so many, and needs another before the end.</summary>
    public double[] Lost { get; } = new double[maxDraws + 1];

    /// <summary>The probability density of making that draw at just this time, and of needing no further one.</summary>
    public double[] DrawsAndLasts { get; } = new double[maxDraws + 1];

    /// <summary>The probability density of making that draw at just this time, and of needing another.</summary>
    public double[] DrawsAndIsLost { get; } = new double[maxDraws + 1];
}
