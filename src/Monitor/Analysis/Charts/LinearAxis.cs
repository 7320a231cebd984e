namespace Sparewatch.Monitor.Analysis.Charts;

/// <summary>An evenly spaced axis that holds some values, with ticks at round numbers.</summary>
internal sealed class LinearAxis : Axis
{
    // The margin keeps the extreme values off the frame. Its size was chosen by eye.
    private const double DefaultMarginShare = 0.06;

    // A constant has no range, so it gets the larger of these two margins.
    private const double ConstantMarginShare = 0.01;
    private const double MinConstantMargin = 0.5;

    // A narrower range, relative to its values, would have ticks that differ only by rounding.
    private const double MinRelativeMargin = 1e-12;

    // Telemetry can hold a fill value such as 1.8e308, and the range must stay finite.
    private const double MaxMagnitude = 1e300;

    private readonly int _maxSteps;

    /// <param name="values">The values that must fit. Those that are not finite are ignored.</param>
    /// <param name="maxSteps">The most steps from tick to tick that the axis has room for.</param>
    /// <param name="hasBars">Whether bars stand on zero, so that no margin is left below it.</param>
    public LinearAxis(
        IEnumerable<double> values,
        int maxSteps,
        double marginShare = DefaultMarginShare,
        bool hasBars = false
    )
    {
        _maxSteps = maxSteps;
        var finite = values.Where(double.IsFinite).Select(Scale).DefaultIfEmpty(0).ToList();
        var low = finite.Min();
        var high = finite.Max();
        var minMargin = Math.Abs(high) * MinRelativeMargin;
        if (high == low)
        {
            minMargin = Math.Max(Math.Abs(high) * ConstantMarginShare, MinConstantMargin);
        }

        var margin = Math.Max((high - low) * marginShare, minMargin);
        Low = hasBars && low == 0 ? 0 : low - margin;
        High = high + margin;
    }

    public Func<double, string> Format { get; init; } = TickLabels.Short;

    public override IReadOnlyList<Tick> Ticks() =>
        RoundNumbers.Between(Low, High, _maxSteps).ConvertAll(value => new Tick(value, Format(value)));

    protected override double Scale(double value) => Math.Clamp(value, -MaxMagnitude, MaxMagnitude);
}
