namespace Sparewatch.Core.Models;

/// <summary>How earlier units of one parameter wore, all towards one side.</summary>
/// <param name="Steady">How many more units outlived the usual life without wearing.</param>
internal sealed record WearPaths(IReadOnlyList<WearPath> Units, int Steady)
{
    public int Side => Units[0].To < Units[0].From ? -1 : 1;
}

/// <summary>The age in seconds at which one unit passed each of some evenly spaced values.</summary>
/// <param name="From">Its value when new, at age 0.</param>
/// <param name="To">The critical limit when it was learned.</param>
/// <param name="Ages">One for each step after <paramref name="From"/>; the last is at <paramref name="To"/>.</param>
/// <param name="Seen">How many of the ages were observed. The rest were forecast, for a unit that never reached the limit.</param>
internal sealed record WearPath(double From, double To, double[] Ages, int Seen)
{
    /// <summary>Beyond either end, the path goes on at the pace of its nearest quarter.</summary>
    public double AgeAt(double value)
    {
        var place = Place(value);
        var quarter = Math.Max(1, Ages.Length / 4);

        if (place <= 0)
        {
            return place * Age(quarter) / quarter;
        }

        if (place >= Ages.Length)
        {
            return Ages[^1] + ((place - Ages.Length) * (Ages[^1] - Age(Ages.Length - quarter)) / quarter);
        }

        return double.Lerp(Age((int)place), Age((int)place + 1), place - (int)place);
    }

    /// <summary>The share of the path beyond a value that was observed.</summary>
    public double SeenBeyond(double value) =>
        Seen == Ages.Length ? 1 : Math.Max(0, Seen - Place(value)) / Math.Max(1, Ages.Length - Place(value));

    private double Place(double value) => (value - From) / (To - From) * Ages.Length;

    private double Age(int step) => step == 0 ? 0 : Ages[step - 1];
}
