namespace Sparewatch.Monitor.Analysis.Charts;

/// <summary>Chooses round numbers for the ticks of an axis.</summary>
internal static class RoundNumbers
{
    /// <summary>A round number is one of these times a power of ten.</summary>
    public static IReadOnlyList<int> Mantissas { get; } = [1, 2, 5];

    /// <summary>Lists the multiples of the smallest round step that crosses the range in so many steps.</summary>
    public static List<double> Between(double low, double high, int maxSteps)
    {
        var minStep = (high - low) / maxSteps;
        var power = Math.Pow(10, Math.Floor(Math.Log10(minStep)));
        var mantissa = Mantissas.FirstOrDefault(candidate => minStep / power <= candidate, 10);
        return Multiples(power * mantissa, low, high, maxSteps);
    }

    /// <summary>Lists whole numbers in the range, evenly spaced and at most so many steps apart in all.</summary>
    public static List<double> WholeBetween(double low, double high, int maxSteps) =>
        Multiples(Math.Ceiling((high - low) / maxSteps), low, high, maxSteps);

    private static List<double> Multiples(double step, double low, double high, int maxSteps)
    {
        var first = Math.Ceiling(low / step);
        var multiples = new List<double>();
        for (var count = 0; count <= maxSteps; count++)
        {
            // Adding zero turns -0 into 0, which would otherwise be labelled with its sign.
            var value = ((first + count) * step) + 0.0;
            if (value <= high)
            {
                multiples.Add(value);
            }
        }

        return multiples;
    }
}
