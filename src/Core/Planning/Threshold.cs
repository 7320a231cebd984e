namespace Sparewatch.Core.Planning;

/// <summary>Finds by bisection where a condition starts to hold.</summary>
/// <remarks>Unlike a root finder's, the answer is always on the side where the condition holds.</remarks>
internal static class Threshold
{
    /// <summary>This narrows a range of 1 to less than 1e-13.</summary>
    private const int Halvings = 44;

    /// <summary>The least count in a range for which the condition holds. It doubles first, and then bisects.</summary>
    /// <returns>Null when the condition holds nowhere in the range.</returns>
    public static int? FindCount(Func<int, bool> holds, int min, int max)
    {
        var low = min;
        var high = min;
        while (!holds(high))
        {
            if (high == max)
            {
                return null;
            }

            low = high + 1;
            high = (int)Math.Min(max, 2L * high);
        }

        while (low < high)
        {
            var middle = low + ((high - low) / 2);
            if (holds(middle))
            {
                high = middle;
            }
            else
            {
                low = middle + 1;
            }
        }

        return high;
    }

    /// <returns><paramref name="high"/> when it holds nowhere below.</returns>
    public static double FindValue(Func<double, bool> holds, double low, double high)
    {
        for (var step = 0; step < Halvings; step++)
        {
            var middle = (low + high) / 2;
            if (holds(middle))
            {
                high = middle;
            }
            else
            {
                low = middle;
            }
        }

        return high;
    }
}
