using MathNet.Numerics.Statistics;

namespace Sparewatch.Core.Forecasts.Regimes;

/// <summary>The values of one unit's channels at one instant. NaN stands for a channel that was not heard.</summary>
/// <param name="IsYoung">Whether the unit was in the first half of its life.</param>
internal sealed record OperatingPoint(int Unit, bool IsYoung, double[] Values);

/// <summary>Sorts points into groups with clear gaps between them, without being told how many there are.</summary>
/// <remarks>
/// The points are first cut into too many groups, each time along the channel that divides a group most cleanly.
/// Groups are then joined, closest first, until every two differ clearly in some channel. Only one channel is looked at
/// in each step, so the channels need no common scale, and those that are only noise do no harm.
/// </remarks>
/// <param name="parameters">Every point has a value for these.</param>
/// <param name="resolutions">For each parameter, the least deviation that its rounding lets it show.</param>
internal sealed class RegimeClustering(int[] parameters, double[] resolutions)
{
    /// <summary>
    /// A cut explains 0.64 of the variance of normal noise, and at least 0.75 for evenly spaced levels.
    /// </summary>
    private const double MinExplainedShare = 0.7;

    /// <summary>The two halves of a drift or of a sine wave lie under three of their deviations apart.</summary>
    private const double MinGapDeviations = 5;

    /// <summary>A group holds at least one point in this many, so a few wild samples make none.</summary>
    private const int MaxGroups = 100;

    /// <summary>Fewer points say too little of a group's deviation.</summary>
    private const int MinGroupSize = 12;

    /// <summary>
    /// A group with fewer units shows how those units differ from the rest, and not how they were run.
    /// </summary>
    private const int MinUnitsPerGroup = 3;

    /// <summary>The quartiles of a normal distribution are this many deviations apart.</summary>
    private const double QuartileDeviations = 1.349;

    public List<OperatingPoint[]> Cluster(OperatingPoint[] points)
    {
        List<Group> groups = [];
        Cut(points, Math.Max(MinGroupSize, points.Length / MaxGroups), groups);
        while (NextToJoin(groups) is var (one, other))
        {
            groups.Remove(one);
            groups.Remove(other);
            groups.Add(GroupOf([.. one.Members, .. other.Members]));
        }

        return groups.ConvertAll(group => group.Members);
    }

    private static double[] SortedValues(OperatingPoint[] points, int parameter)
    {
        var values = Array.ConvertAll(points, point => point.Values[parameter]);
        Array.Sort(values);
        return values;
    }

    /// <summary>The widest distance between the medians of two groups, in deviations of the more scattered.</summary>
    private static double GapBetween(Group one, Group other)
    {
        var gap = 0.0;
        for (var i = 0; i < one.Medians.Length; i++)
        {
            var deviation = Math.Max(one.Deviations[i], other.Deviations[i]);
            gap = Math.Max(gap, Math.Abs(one.Medians[i] - other.Medians[i]) / deviation);
        }

        return gap;
    }

    private static (Group One, Group Other)? NextToJoin(List<Group> groups)
    {
        (Group, Group)? closest = null;
        var leastGap = double.PositiveInfinity;
        foreach (var (i, one) in groups.Index())
        {
            foreach (var other in groups.Take(i))
            {
                var gap = GapBetween(one, other);
                var mayJoin = gap < MinGapDeviations || Math.Min(one.Units, other.Units) < MinUnitsPerGroup;
                if (mayJoin && gap < leastGap)
                {
                    leastGap = gap;
                    closest = (one, other);
                }
            }
        }

        return closest;
    }

    private void Cut(OperatingPoint[] points, int minSize, List<Group> groups)
    {
        var cut = parameters.Select(parameter => BestCut(points, parameter, minSize)).MaxBy(each => each.Explained);
        if (cut.Explained < MinExplainedShare)
        {
            groups.Add(GroupOf(points));
            return;
        }

        Cut(Array.FindAll(points, point => point.Values[cut.Parameter] < cut.Value), minSize, groups);
        Cut(Array.FindAll(points, point => point.Values[cut.Parameter] >= cut.Value), minSize, groups);
    }

    /// <summary>Finds the cut that explains the largest share of a channel's variance, by Otsu's method.</summary>
    private ChannelCut BestCut(OperatingPoint[] points, int parameter, int minSize)
    {
        var best = new ChannelCut(parameter, Value: 0, Explained: 0);
        var n = points.Length;
        if (n < 2 * minSize)
        {
            return best;
        }

        // The extremes are pulled in, or one wild sample would hold all of the variance.
        var sorted = SortedValues(points, parameter);
        var values = Array.ConvertAll(sorted, value => Math.Clamp(value, sorted[minSize - 1], sorted[^minSize]));
        var mean = values.Average();
        var variance = values.PopulationVariance() + (resolutions[parameter] * resolutions[parameter]);
        var sumBelow = 0.0;
        for (var below = 1; below < n; below++)
        {
            sumBelow += values[below - 1] - mean;
            var explained = sumBelow * sumBelow / below / (n - below) / variance;
            if (values[below] > values[below - 1] && explained > best.Explained)
            {
                best = new ChannelCut(parameter, values[below], explained);
            }
        }

        return best;
    }

    private Group GroupOf(OperatingPoint[] members)
    {
        var medians = new double[parameters.Length];
        var deviations = new double[parameters.Length];
        foreach (var (i, parameter) in parameters.Index())
        {
            var sorted = SortedValues(members, parameter);
            var deviation = SortedArrayStatistics.InterquartileRange(sorted) / QuartileDeviations;
            medians[i] = SortedArrayStatistics.Median(sorted);
            deviations[i] = Math.Max(deviation, resolutions[parameter]);
        }

        return new Group(members, members.DistinctBy(member => member.Unit).Count(), medians, deviations);
    }

    private readonly record struct ChannelCut(int Parameter, double Value, double Explained);

    private sealed record Group(OperatingPoint[] Members, int Units, double[] Medians, double[] Deviations);
}
