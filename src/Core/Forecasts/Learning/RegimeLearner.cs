using MathNet.Numerics.Statistics;
using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Forecasts.Regimes;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Learning;

/// <summary>
/// Finds the <see cref="OperatingRegimes"/> in the records of earlier units, with no channel named as a setting.
/// </summary>
/// <remarks>
/// A regime is a cluster of operating points that young units leave and come back to. A stage of wear is no regime,
/// since units do not come back from it. Nor is a difference between units, since no unit moves across it.
/// </remarks>
internal static class RegimeLearner
{
    /// <summary>This bounds the time that learning takes.</summary>
    private const int MaxPoints = 12_000;

    /// <summary>Multiples of this pick instants evenly, and cannot fall into step with a duty cycle.</summary>
    private const double GoldenRatioFraction = 0.6180339887498949;

    /// <summary>One return may be a wild sample.</summary>
    private const int MinReturns = 2;

    // A level and a spread are taken with the values beyond this quantile at either end pulled in to it.
    private const double WildShare = 0.005;

    /// <returns>Null if the units ran in one regime.</returns>
    public static OperatingRegimes? Learn(IReadOnlyList<UnitRecord> units, IReadOnlyList<WearScale> scales)
    {
        var instantSeconds = ShortestInterval(units, scales.Count) / 2;
        var points = PickPoints(units, scales.Count, instantSeconds);
        var resolutions = scales.Select((_, parameter) => ResolutionOf(ValuesOf(points, parameter))).ToArray();
        var varying = Enumerable.Range(0, scales.Count).Where(parameter => resolutions[parameter] > 0).ToArray();

        // A slow channel is missing from most instants, so the regimes are found without it.
        var usual = Array.FindAll(varying, parameter => 2 * ValuesOf(points, parameter).Length > points.Length);
        var young = Array.FindAll(points, point => point.IsYoung && !usual.Any(i => double.IsNaN(point.Values[i])));
        if (usual.Length == 0 || young.Length == 0)
        {
            return null;
        }

        var clusters = new RegimeClustering(usual, resolutions).Cluster(young);
        if (!DoMostUnitsReturn(young, clusters))
        {
            return null;
        }

        // The clusters give a first description, by which every point is placed, whatever its age and its channels.
        var placed = Place(points, Describe(usual, clusters), scales);
        return Describe(varying, [.. clusters.Select((cluster, regime) => placed[regime].Union(cluster).ToArray())]);

        OperatingRegimes Describe(int[] parameters, List<OperatingPoint[]> regimes) =>
            new(
                instantSeconds,
                Array.ConvertAll(parameters, i =>
                    DescribeChannel(scales[i].Parameter.Channel, i, regimes, resolutions[i])
                )
            );
    }

    /// <summary>The same record with the regimes' effects taken out, just as live use would see it.</summary>
    public static UnitRecord Normalise(UnitRecord unit, OperatingRegimes regimes, IReadOnlyList<WearScale> scales)
    {
        List<Reading> readings = [];
        var tracker = new RegimeTracker(
            RegimeClassifier.For(regimes, scales),
            RegimeHistory.For(scales.Count),
            (parameter, time, value) => readings.Add(new Reading(time, value, parameter))
        );
        foreach (var (time, value, parameter) in unit.Readings)
        {
            tracker.Add(parameter, time, value);
        }

        tracker.Flush();
        return new UnitRecord(unit.Asset, unit.Unit, readings);
    }

    /// <summary>The usual seconds between two samples of the fastest channel.</summary>
    private static double ShortestInterval(IReadOnlyList<UnitRecord> units, int parameters)
    {
        var intervals = Enumerable.Range(0, parameters).Select(_ => new List<double>()).ToArray();
        foreach (var unit in units)
        {
            var previous = new DateTime?[parameters];
            foreach (var (time, _, parameter) in unit.Readings)
            {
                if (time > previous[parameter] && intervals[parameter].Count < MaxPoints)
                {
                    intervals[parameter].Add((time - previous[parameter]!.Value).TotalSeconds);
                }

                previous[parameter] = time;
            }
        }

        return intervals.Where(each => each.Count > 0).Select(each => each.Median()).DefaultIfEmpty().Min();
    }

    /// <summary>Picks about <see cref="MaxPoints"/> instants. Those of one unit stay in time order.</summary>
    private static OperatingPoint[] PickPoints(IReadOnlyList<UnitRecord> units, int parameters, double instantSeconds)
    {
        var pickedShare = (double)MaxPoints / units.Sum(unit => InstantsOf(unit, parameters, instantSeconds).Count());
        List<OperatingPoint> points = [];
        var seen = 0;
        foreach (var (index, unit) in units.Index())
        {
            var midlife = unit.Began + ((unit.Ended - unit.Began) / 2);
            foreach (var instant in InstantsOf(unit, parameters, instantSeconds))
            {
                seen++;
                if (seen * GoldenRatioFraction % 1 < pickedShare)
                {
                    points.Add(new OperatingPoint(index, instant.Time <= midlife, [.. instant.Values]));
                }
            }
        }

        return [.. points];
    }

    /// <summary>Gives one object again and again, each time with the next instant's samples.</summary>
    private static IEnumerable<Instant> InstantsOf(UnitRecord unit, int parameters, double instantSeconds)
    {
        var instant = Instant.For(parameters);
        foreach (var (time, value, parameter) in unit.Readings)
        {
            if (instant.IsEndedBy(parameter, time, instantSeconds))
            {
                yield return instant;
                instant.Clear();
            }

            instant.Add(parameter, time, value);
        }

        yield return instant;
    }

    /// <summary>A channel's values in rising order.</summary>
    private static double[] ValuesOf(IEnumerable<OperatingPoint> points, int parameter)
    {
        var values = points.Select(point => point.Values[parameter]).Where(value => !double.IsNaN(value)).ToArray();
        Array.Sort(values);
        return values;
    }

    /// <summary>
    /// Half of the least step between two values, so that rounding makes no regimes. It is 0 for a constant.
    /// </summary>
    private static double ResolutionOf(double[] sorted) =>
        sorted
            .Zip(sorted.Skip(1), (lower, higher) => (higher - lower) / 2)
            .Where(half => half > 0)
            .DefaultIfEmpty()
            .Min();

    private static bool DoMostUnitsReturn(OperatingPoint[] points, List<OperatingPoint[]> clusters)
    {
        var clusterOf = clusters
            .SelectMany((members, cluster) => members.Select(point => KeyValuePair.Create(point, cluster)))
            .ToDictionary();
        var units = points.GroupBy(point => point.Unit, point => clusterOf[point]).ToList();
        return 2 * units.Count(visited => CountReturns([.. visited]) >= MinReturns) >= units.Count;
    }

    /// <summary>Every change of cluster is either a first visit or a return.</summary>
    private static int CountReturns(int[] clusters)
    {
        var changes = clusters.Zip(clusters.Skip(1)).Count(pair => pair.First != pair.Second);
        return changes - (clusters.Distinct().Count() - 1);
    }

    private static ILookup<int, OperatingPoint> Place(
        OperatingPoint[] points,
        OperatingRegimes regimes,
        IReadOnlyList<WearScale> scales
    )
    {
        // A worn unit may be far from every young one, so only a point that fits several regimes is left out.
        var classifier = RegimeClassifier.For(regimes, scales);
        List<(int Regime, OperatingPoint Point)> placed = [];
        int? previous = null;
        foreach (var point in points)
        {
            var match = classifier.Classify(point.Values, previous);
            if (match.IsClear || match.Regime == previous)
            {
                placed.Add((match.Regime, point));
                previous = match.Regime;
            }
        }

        return placed.ToLookup(each => each.Regime, each => each.Point);
    }

    private static RegimeChannel DescribeChannel(
        string channel,
        int parameter,
        List<OperatingPoint[]> regimes,
        double resolution
    )
    {
        var levels = new double[regimes.Count];
        var spreads = new double[regimes.Count];
        foreach (var (regime, points) in regimes.Index())
        {
            // A slow channel may never have been heard in a rare regime.
            var all = FirstWithValues(parameter, points, regimes.SelectMany(each => each));
            var young = FirstWithValues(parameter, points.Where(point => point.IsYoung), points) ?? all;
            if (all is null || young is null)
            {
                spreads[regime] = resolution;
                continue;
            }

            // A mean of equal values may be off by rounding, and a constant setting must normalise to exactly zero.
            var level = Math.Clamp(young.Average(), young[0], young[^1]);
            levels[regime] = level;
            spreads[regime] = Math.Max(all.Select(value => value - level).RootMeanSquare(), resolution);
        }

        return new RegimeChannel(channel, levels, spreads);
    }

    /// <summary>A channel's values in the first choice of points that has any, with the wild ones pulled in.</summary>
    private static double[]? FirstWithValues(int parameter, params IEnumerable<OperatingPoint>[] choices)
    {
        var sorted = choices.Select(points => ValuesOf(points, parameter)).FirstOrDefault(values => values.Length > 0);
        if (sorted is null)
        {
            return null;
        }

        var wild = (int)Math.Ceiling(WildShare * (sorted.Length - 2));
        return Array.ConvertAll(sorted, value => Math.Clamp(value, sorted[wild], sorted[^(wild + 1)]));
    }
}
