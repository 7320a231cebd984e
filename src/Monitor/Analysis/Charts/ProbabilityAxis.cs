using System.Globalization;

namespace Sparewatch.Monitor.Analysis.Charts;

/// <summary>A logarithmic axis of whole decades of probability, labelled in percent.</summary>
internal sealed class ProbabilityAxis : Axis
{
    // Smaller probabilities, and zero, are drawn at this floor.
    private const double MinProbability = 1e-5;

    // The axis always shows 1%, so that a negligible risk looks negligible.
    private const double OnePercentExponent = -2;

    // A value this near a power of ten gets another decade beyond it, so that it is not drawn on the frame.
    private const double ClearanceDecades = 0.01;

    // The same is done for the floor and for 100%, which have no decade beyond them.
    private const double MarginDecades = 0.05;

    private static readonly double MinExponent = Math.Log10(MinProbability);

    private readonly int _maxSteps;

    public ProbabilityAxis(IEnumerable<double> probabilities, int maxSteps)
    {
        _maxSteps = maxSteps;
        var exponents = probabilities.Where(double.IsFinite).Select(Scale).DefaultIfEmpty(OnePercentExponent).ToList();
        var lowest = Math.Floor(Math.Min(exponents.Min(), OnePercentExponent) - ClearanceDecades);
        var highest = Math.Ceiling(exponents.Max() + ClearanceDecades);
        Low = Math.Max(MinExponent, lowest) - MarginDecades;
        High = Math.Clamp(highest, OnePercentExponent, MarginDecades);
    }

    public override IReadOnlyList<Tick> Ticks() => RoundNumbers.WholeBetween(Low, High, _maxSteps).ConvertAll(TickAt);

    protected override double Scale(double value) => Math.Log10(Math.Max(value, MinProbability));

    private static Tick TickAt(double exponent)
    {
        var percent = Math.Pow(10, exponent - OnePercentExponent).ToString("0.###", CultureInfo.InvariantCulture);
        return new Tick(Math.Pow(10, exponent), exponent <= MinExponent ? $"≤{percent}%" : $"{percent}%");
    }
}
