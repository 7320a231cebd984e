using System.Runtime.InteropServices;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Forecasts.Conditions;

/// <summary>Makes room among a channel's cells by joining those that are nearest in time and in conditions.</summary>
/// <remarks>
/// Joining by time alone would average away the changes of load, from which its effect is learned. Time is measured as
/// the square root of a cell's age, so the recent past stays finest.
/// </remarks>
internal static class CellMerger
{
    /// <summary>Many pairs are joined at once, so that the cost of choosing them is paid seldom.</summary>
    private const int PairsJoinedAtOnce = 32;

    /// <summary>A cell looks for a partner among this many that follow it.</summary>
    private const int Candidates = 12;

    /// <summary>The history is cut about this many times as finely in time as in each condition. It is tuned.</summary>
    private const double TimeWeight = 5;

    /// <summary>A condition that has varied by less than this share of its size is mostly noise, and is averaged.</summary>
    private const double MinScaleShare = 0.2;

    // A condition is steady within this share of its size, or of its range if that is more. A run is still short.
    private const double SteadyShare = 0.025;
    private const double MinRunsPerHistory = 40;

    /// <param name="cells">They are in time order, and stay so.</param>
    public static void MakeRoom(List<ConditionCell> cells, int conditions)
    {
        var all = CollectionsMarshal.AsSpan(cells);
        Span<int> partners = stackalloc int[all.Length - 1];
        Span<int> cheapestFirst = stackalloc int[partners.Length];
        FindPartners(all, conditions, partners, cheapestFirst);

        Span<bool> isTaken = stackalloc bool[all.Length];
        var joined = 0;
        foreach (var first in cheapestFirst)
        {
            var second = partners[first];
            if (joined < PairsJoinedAtOnce && !isTaken[first] && !isTaken[second])
            {
                all[first] = all[first].Join(all[second]);
                all[second] = default;
                isTaken[first] = true;
                isTaken[second] = true;
                joined++;
            }
        }

        cells.RemoveAll(static cell => cell.Bin.Count == 0);
        CollectionsMarshal.AsSpan(cells).Sort(static (first, second) => first.Bin.Time.CompareTo(second.Bin.Time));
    }

    /// <summary>Joins each run of cells in which the conditions hardly changed.</summary>
    /// <remarks>
    /// A steady load still shows the noise of its sensor. The value does not follow that noise, which a fit would take
    /// as proof that the load has no effect. Averaging takes most of it out.
    /// </remarks>
    public static ConditionCell[] JoinSteadyRuns(ReadOnlySpan<ConditionCell> cells, int conditions)
    {
        var tolerances = default(ConditionValues);
        for (var i = 0; i < conditions; i++)
        {
            tolerances[i] = SteadyShare * ConditionRange.Of(cells, i).Scale(minShareOfSize: 1);
        }

        var maxSeconds = (cells[^1].Bin.Time - cells[0].Bin.Time) / MinRunsPerHistory;
        List<ConditionCell> runs = [cells[0]];
        var runStart = cells[0].Bin.Time;
        foreach (var cell in cells[1..])
        {
            if (cell.Bin.Time - runStart < maxSeconds && AreAlike(cell.Conditions, runs[^1].Conditions, tolerances))
            {
                runs[^1] = runs[^1].Join(cell);
            }
            else
            {
                runs.Add(cell);
                runStart = cell.Bin.Time;
            }
        }

        return [.. runs];
    }

    private static bool AreAlike(ConditionValues first, ConditionValues second, ConditionValues tolerances)
    {
        for (var i = 0; i < Parameter.MaxConditions; i++)
        {
            if (Math.Abs(first[i] - second[i]) > tolerances[i])
            {
                return false;
            }
        }

        return true;
    }

    private static void FindPartners(
        ReadOnlySpan<ConditionCell> cells,
        int conditions,
        Span<int> partners,
        Span<int> cheapestFirst
    )
    {
        var dimensions = conditions + 1;
        Span<double> places = stackalloc double[cells.Length * dimensions];
        WritePlaces(cells, conditions, places);
        Span<double> costs = stackalloc double[partners.Length];
        for (var i = 0; i < partners.Length; i++)
        {
            cheapestFirst[i] = i;
            partners[i] = i + 1;
            costs[i] = double.PositiveInfinity;
            for (var other = i + 1; other < Math.Min(cells.Length, i + 1 + Candidates); other++)
            {
                var cost = 0.0;
                for (var axis = 0; axis < dimensions; axis++)
                {
                    var distance = places[(i * dimensions) + axis] - places[(other * dimensions) + axis];
                    cost += distance * distance;
                }

                if (cost < costs[i])
                {
                    costs[i] = cost;
                    partners[i] = other;
                }
            }
        }

        costs.Sort(cheapestFirst);
    }

    /// <summary>Writes each cell's coordinates: its conditions, and then its age.</summary>
    private static void WritePlaces(ReadOnlySpan<ConditionCell> cells, int conditions, Span<double> places)
    {
        var dimensions = conditions + 1;
        for (var condition = 0; condition < conditions; condition++)
        {
            var scale = ConditionRange.Of(cells, condition).Scale(MinScaleShare);
            for (var i = 0; i < cells.Length; i++)
            {
                places[(i * dimensions) + condition] = cells[i].Conditions[condition] / scale;
            }
        }

        var newest = cells[^1].Bin.Time;
        var span = Math.Max(newest - cells[0].Bin.Time, double.Epsilon);
        for (var i = 0; i < cells.Length; i++)
        {
            places[(i * dimensions) + conditions] = TimeWeight * Math.Sqrt((newest - cells[i].Bin.Time) / span);
        }
    }
}
