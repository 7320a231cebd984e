namespace Sparewatch.Core.Models;

/// <summary>The paths along which one parameter wore in earlier units, all towards the same limit.</summary>
/// <param name="SteadyUnits">The number of further units that outlived the usual life without wearing.</param>
internal sealed record WearPaths(IReadOnlyList<WearPath> Units, int SteadyUnits)
{
    /// <summary>Whether the running fleet found all these paths by itself, so that nobody has reviewed them.</summary>
    public bool IsSelfTaught { get; init; }

    /// <summary>The direction of wear: -1 towards the low limit, and 1 towards the high limit.</summary>
    public int Side => Units[0].To < Units[0].From ? -1 : 1;
}

/// <summary>The age in seconds at which one unit passed each of some evenly spaced values.</summary>
/// <param name="From">The unit's value when it was new, at age 0.</param>
/// <param name="To">The critical limit at the time of learning.</param>
/// <param name="Ages">
/// The age at each step after <paramref name="From"/>. The last step is at <paramref name="To"/>.
/// </param>
/// <param name="ObservedSteps">
/// How many of the ages were observed. The rest were forecast, for a unit that never reached the limit.
/// </param>
internal sealed record WearPath(double From, double To, double[] Ages, int ObservedSteps)
{
    /// <summary>
    /// Interpolates the age at a value. Beyond either end, it extrapolates from the nearest quarter of the path.
    /// </summary>
    public double AgeAt(double value)
    {
        var position = PositionOf(value);
        var quarter = Math.Max(1, Ages.Length / 4);

        if (position <= 0)
        {
            return position * AgeAtStep(quarter) / quarter;
        }

        if (position >= Ages.Length)
        {
            var lastQuarterSeconds = Ages[^1] - AgeAtStep(Ages.Length - quarter);
            return Ages[^1] + ((position - Ages.Length) * lastQuarterSeconds / quarter);
        }

        var step = (int)position;
        return double.Lerp(AgeAtStep(step), AgeAtStep(step + 1), position - step);
    }

    /// <summary>Returns how much of the path beyond a value was observed rather than forecast, as a share.</summary>
    public double ObservedShareBeyond(double value)
    {
        if (ObservedSteps == Ages.Length)
        {
            return 1;
        }

        var position = PositionOf(value);
        return Math.Max(0, ObservedSteps - position) / Math.Max(1, Ages.Length - position);
    }

    /// <summary>Returns the number of steps, with a fraction, from the start of the path to a value.</summary>
    private double PositionOf(double value) => (value - From) / (To - From) * Ages.Length;

    private double AgeAtStep(int step) => step == 0 ? 0 : Ages[step - 1];
}
