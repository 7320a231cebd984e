namespace Sparewatch.Core.Structures.Spares;

/// <summary>The demand of a block whose units may have any law of life, such as a forecast of their wear.</summary>
/// <remarks>
/// The time of each draw is that of the draw before plus a spare's life, which is a convolution on the grid of the
/// given curves. Between two points of the grid, every curve is a straight line.
/// </remarks>
internal sealed class TabulatedDemand : SpareDemand
{
    /// <summary>While the sharers expect fewer draws than this in a step, its midpoint is good to about 1e-4.</summary>
    private const double MaxDrawsForMidpoint = 0.05;

    private readonly double[] _spareLoss;

    // For the first draw, the second and so on, these hold the probability at each point of the grid that the draw has
    // been made, and that it has been made and its spare lasts to the end.
    private readonly List<double[]> _drawnBy;
    private readonly List<double[]> _lastsAfter = [];

    /// <param name="ownLoss">The chance that all the block's own units are lost: now, and then at equal steps.</param>
    /// <param name="spareLoss">The same for a spare that starts now. It begins at 0.</param>
    public TabulatedDemand(double[] ownLoss, double[] spareLoss, int maxDraws)
        : base(ownLoss[0])
    {
        _spareLoss = spareLoss;
        _drawnBy = [ownLoss];
        for (var draw = 0; draw < maxDraws; draw++)
        {
            _lastsAfter.Add(LastsAfter(_drawnBy[draw]));
            _drawnBy.Add(StandbyFormulas.InSuccession(_drawnBy[draw], spareLoss));
        }
    }

    public override (double Lost, double Lasts) OwnUnits => (_drawnBy[0][^1], 1 - _drawnBy[0][^1]);

    public override (double Lost, double Lasts) FirstSpare => (_spareLoss[^1], 1 - _spareLoss[^1]);

    public override IEnumerable<double> PanelEnds => Enumerable.Range(1, Steps).Select(step => (double)step / Steps);

    private int Steps => _spareLoss.Length - 1;

    public override int PointsWithin(double from, double to, int sharers)
    {
        var step = StepOf((from + to) / 2);
        var expectedDraws = _drawnBy.Sum(drawn => drawn[step] - drawn[step - 1]);
        return expectedDraws * sharers < MaxDrawsForMidpoint ? 1 : GaussPoints.ExactFor(sharers);
    }

    public override DrawCounts At(double share, int maxDraws)
    {
        var step = StepOf(share);
        var shareOfStep = (share * Steps) - (step - 1);
        double Read(double[] curve) => curve[step - 1] + (shareOfStep * (curve[step] - curve[step - 1]));

        var counts = new DrawCounts(maxDraws);
        var spareLoss = SpareLossFrom(step);
        counts.Lasts[0] = OwnUnits.Lasts;
        counts.Lost[0] = Math.Max(0, OwnUnits.Lost - Read(_drawnBy[0]));
        for (var draws = 1; draws <= maxDraws; draws++)
        {
            var drawnBy = _drawnBy[draws - 1];
            var density = (drawnBy[step] - drawnBy[step - 1]) * Steps;
            counts.Lasts[draws] = Read(_lastsAfter[draws - 1]);
            counts.Lost[draws] = Math.Max(0, Read(drawnBy) - counts.Lasts[draws] - Read(_drawnBy[draws]));
            counts.DrawsAndLasts[draws] = density * (1 - spareLoss);
            counts.DrawsAndIsLost[draws] = density * spareLoss;
        }

        return counts;
    }

    private int StepOf(double share) => Math.Clamp((int)Math.Ceiling(share * Steps), 1, Steps);

    /// <summary>The chance that a spare which starts somewhere within a step is lost by the end.</summary>
    private double SpareLossFrom(int step) => (_spareLoss[Steps - step] + _spareLoss[Steps - step + 1]) / 2;

    private double[] LastsAfter(double[] drawnBy)
    {
        var lasts = new double[Steps + 1];
        lasts[0] = drawnBy[0] * FirstSpare.Lasts;
        for (var step = 1; step <= Steps; step++)
        {
            lasts[step] = lasts[step - 1] + ((drawnBy[step] - drawnBy[step - 1]) * (1 - SpareLossFrom(step)));
        }

        return lasts;
    }
}
