namespace Sparewatch.Monitor.Analysis.Charts;

/// <summary>A logarithmic axis that holds some positive values.</summary>
/// <remarks>
/// Over many decades the ticks are powers of ten. Over a few they are 1, 2 and 5 times those, and within one decade
/// they are evenly spaced round numbers.
/// </remarks>
internal sealed class LogAxis : Axis
{
    private readonly int _maxSteps;

    /// <param name="values">The values that must fit. Those that have no finite logarithm are ignored.</param>
    /// <param name="maxSteps">The most steps from tick to tick that the axis has room for.</param>
    public LogAxis(IEnumerable<double> values, int maxSteps, double marginShare)
    {
        _maxSteps = maxSteps;
        var exponents = new LinearAxis(values.Select(Scale), maxSteps, marginShare);
        Low = exponents.Low;
        High = exponents.High;
    }

    public override IReadOnlyList<Tick> Ticks() =>
        [
            .. TickValues()
                .Where(value => Across(value) is >= 0 and <= 1)
                .Select(value => new Tick(value, TickLabels.Full(value))),
        ];

    protected override double Scale(double value) => Math.Log10(value);

    private IEnumerable<double> TickValues()
    {
        var decades = High - Low;
        if (decades < 1)
        {
            return RoundNumbers.Between(Math.Pow(10, Low), Math.Pow(10, High), _maxSteps);
        }

        if (decades * RoundNumbers.Mantissas.Count > _maxSteps)
        {
            return RoundNumbers.WholeBetween(Low, High, _maxSteps).Select(exponent => Math.Pow(10, exponent));
        }

        return RoundNumbers
            .WholeBetween(Math.Floor(Low), High, _maxSteps)
            .SelectMany(exponent => RoundNumbers.Mantissas.Select(mantissa => mantissa * Math.Pow(10, exponent)));
    }
}
