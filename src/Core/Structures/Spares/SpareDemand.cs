namespace Sparewatch.Core.Structures.Spares;

/// <summary>Says when one block would draw spares over a span of time, if the store never ran out.</summary>
/// <remarks>
/// The block draws for the first time when it has lost all its own units, and again whenever a spare is lost. A time is
/// given as a share of the span, from 0 to 1. This class itself is the demand over a span of no length.
/// </remarks>
/// <param name="atOnce">The probability that the block needs a spare at the start.</param>
internal class SpareDemand(double atOnce)
{
    /// <summary>The demand of a block that cannot fail.</summary>
    public static SpareDemand Never { get; } = new(atOnce: 0);

    public double AtOnce => atOnce;

    /// <summary>Whether the block goes first among those that need a spare at the start.</summary>
    public bool HasPriority { get; init; }

    /// <summary>The probabilities that the block's own units are lost by the end, and that they last.</summary>
    public virtual (double Lost, double Lasts) OwnUnits => (atOnce, 1 - atOnce);

    /// <summary>The same for a spare that starts in this block at the start of the span.</summary>
    public virtual (double Lost, double Lasts) FirstSpare => (0, 1);

    /// <summary>The ends of the panels into which an integral over the span must be cut.</summary>
    public virtual IEnumerable<double> PanelEnds => [];

    /// <summary>How many points of Gauss's rule a panel needs.</summary>
    public virtual int PointsWithin(double from, double to, int sharers) => 1;

    /// <summary>Gives the block's draws up to a time after the start.</summary>
    public virtual DrawCounts At(double share, int maxDraws) => AtStart(progress: 1, isDrawing: false, maxDraws);

    /// <summary>
    /// Gives the draws within the first instant. That instant is stretched to a length of 1, and each need falls
    /// anywhere in it. So blocks that need a spare at once come in a random order.
    /// </summary>
    public DrawCounts AtStart(double progress, bool isDrawing, int maxDraws)
    {
        var counts = new DrawCounts(maxDraws);
        var drawn = atOnce * progress;
        counts.Lasts[0] = OwnUnits.Lasts;
        counts.Lost[0] = Math.Max(0, OwnUnits.Lost - drawn);
        counts.Lasts[1] = drawn * FirstSpare.Lasts;
        counts.Lost[1] = drawn * FirstSpare.Lost;
        if (isDrawing)
        {
            counts.DrawsAndLasts[1] = atOnce * FirstSpare.Lasts;
            counts.DrawsAndIsLost[1] = atOnce * FirstSpare.Lost;
        }

        return counts;
    }
}
