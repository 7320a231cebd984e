using Sparewatch.Core.Derived;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>Keeps a channel's history as a run-length encoding of its samples' classes.</summary>
/// <remarks>
/// The log lets samples be evaluated again when a switch or a change of mode is reported after them. It also tells
/// whether a supply was bad at an earlier time. A healthy channel needs one run. When the log is full, old runs that
/// ended in the same state are merged, so that changes of state are the last to be forgotten.
/// </remarks>
internal readonly struct SampleLog(ParameterState state)
{
    /// <summary>The number of runs that are kept, and that a late report can therefore correct.</summary>
    private const int MaxRuns = 32;

    /// <summary>Logs a sample. Call it before the sample is stored as the parameter's last.</summary>
    /// <param name="healthBefore">The parameter's state before this sample.</param>
    /// <returns>Whether the sample's level differs from that of the previous sample.</returns>
    public bool Add(DateTime time, in SampleClass sampleClass, HealthState healthBefore)
    {
        if (state.RunCount > 0 && sampleClass == state.RunClass)
        {
            state.RunCount++;
            return false;
        }

        if (state.RunCount > 0)
        {
            state.Runs ??= [];
            state.Runs.Add(OpenRun(healthBefore));
            Compact(state.Runs);
        }

        var levelChanged = sampleClass.Level != state.RunClass.Level;
        state.RunClass = sampleClass;
        state.RunFrom = time;
        state.RunCount = 1;
        return levelChanged;
    }

    /// <summary>The mean time between the samples of the open run; zero while it has only one.</summary>
    public TimeSpan Interval =>
        state.RunCount > 1 ? (state.LastAt!.Value - state.RunFrom) / (state.RunCount - 1) : default;

    /// <summary>
    /// When the values came back well inside every limit. It is null if they are not inside, or have never left.
    /// </summary>
    public DateTime? BackInsideSince
    {
        get
        {
            var isInside = state.RunClass.Zone == 0;
            var wasOutside = state.Runs is [.., var previous] && previous.Class.Zone != 0;
            return isInside && wasOutside ? state.RunFrom : null;
        }
    }

    /// <summary>Returns every run, oldest first, including the open one.</summary>
    public List<SampleRun> Read()
    {
        if (state.RunCount == 0)
        {
            return [];
        }

        return [.. state.Runs ?? [], OpenRun(state.Reading.Health)];
    }

    /// <summary>Replaces the log.</summary>
    /// <param name="runs">The runs that <see cref="Read"/> gave, which may have been split or classed anew.</param>
    public void Write(List<SampleRun> runs)
    {
        runs = MergeEqualNeighbours(runs);
        if (runs.Count == 0)
        {
            return;
        }

        var open = runs[^1];
        state.RunClass = open.Class;
        state.RunFrom = open.From;
        state.RunCount = open.Count;
        state.Runs = runs[..^1];
        Compact(state.Runs);
    }

    /// <summary>
    /// Finds the latest stretch at this level or worse that overlaps a span of time. Returns when it began, or null if
    /// there is none.
    /// </summary>
    public Onset? OnsetDuring(HealthState level, DateTime from, DateTime to)
    {
        if (state.Runs is null && state.RunClass.Level < level)
        {
            return null;
        }

        var runs = Read();
        var index = runs.FindLastIndex(run => run.Class.Level >= level && run.From <= to);
        if (index < 0)
        {
            return null;
        }

        // A value holds until the next one, so a run ends only where the next run begins.
        var endedEarlier = index + 1 < runs.Count && runs[index + 1].From < from;
        if (endedEarlier)
        {
            return null;
        }

        while (index > 0 && runs[index - 1].Class.Level >= level)
        {
            index--;
        }

        DateTime? lastGood = index > 0 ? runs[index - 1].To : null;
        return Onset.Between(lastGood, runs[index].From);
    }

    /// <summary>
    /// Undoes the splits that made no difference. A mode channel that lags would otherwise fill the log with them.
    /// </summary>
    private static List<SampleRun> MergeEqualNeighbours(List<SampleRun> runs)
    {
        var merged = new List<SampleRun>();
        foreach (var run in runs)
        {
            if (merged is [.., var last] && last.Class == run.Class)
            {
                merged[^1] = run with { From = last.From, Count = last.Count + run.Count };
            }
            else
            {
                merged.Add(run);
            }
        }

        return merged;
    }

    private static void Compact(List<SampleRun> runs)
    {
        while (runs.Count >= MaxRuns)
        {
            // Samples from out of use go first. They say nothing, and must not push out the last that did.
            var unused = runs.FindIndex(0, MaxRuns / 2, run => run.Class.Use != Use.InUse);
            if (unused >= 0)
            {
                runs.RemoveAt(unused);
                continue;
            }

            // Only the older half is merged, so that the newer half stays exact.
            var index = Enumerable.Range(0, MaxRuns / 2).FirstOrDefault(i => runs[i].State == runs[i + 1].State, -1);
            if (index < 0)
            {
                runs.RemoveAt(0);
                continue;
            }

            var first = runs[index];
            var second = runs[index + 1];
            var longer = first.Count >= second.Count ? first : second;
            runs[index] = longer with { From = first.From, To = second.To, Count = first.Count + second.Count };
            runs.RemoveAt(index + 1);
        }
    }

    private SampleRun OpenRun(HealthState health) =>
        new(state.RunFrom, state.LastAt!.Value, state.RunCount, state.Last, state.LastText, state.RunClass, health);
}
