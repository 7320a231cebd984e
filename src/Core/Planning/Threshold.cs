namespace Sparewatch.Core.Planning;

/// <summary>Finds where a condition starts to hold. Unlike a root finder's, the answer is always on the side where it does.</summary>
internal static class Threshold
{
    /// <returns>Null when it does not hold even at the most.</returns>
    public static int? Count(Func<int, bool> holds, int least, int most)
    {
        var high = least;
        while (!holds(high))
        {
            if (high == most)
            {
                return null;
            }

            least = high + 1;
            high = (int)Math.Min(most, 2L * high);
        }

        while (least < high)
        {
            var middle = least + ((high - least) / 2);
            (least, high) = holds(middle) ? (least, middle) : (middle + 1, high);
        }

        return high;
    }

    /// <returns><paramref name="high"/> when it holds nowhere below.</returns>
    public static double Value(Func<double, bool> holds, double low, double high)
    {
        for (var step = 0; step < 44; step++)
        {
            var middle = (low + high) / 2;
            (low, high) = holds(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }
}
