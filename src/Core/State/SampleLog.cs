using System.Text.Json.Serialization;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>What samples must have in common to be judged alike.</summary>
/// <param name="Zone">Where the value lies among the limits of every mode.</param>
/// <param name="Level">The limit that it is past in its own mode; unknown when it was not judged.</param>
internal readonly record struct SampleClass(
    [property: JsonPropertyName("zone")]
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
        int Zone,
    [property: JsonPropertyName("level")] HealthState Level,
    [property: JsonPropertyName("mode")] string? Mode,
    [property: JsonPropertyName("is_mode_stale")]
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
        bool IsModeStale
);

/// <summary>Samples in a row of one class. The last stands for them all, and they are taken as evenly spaced.</summary>
/// <param name="State">The parameter's state after the last.</param>
internal sealed record SampleRun(
    [property: JsonPropertyName("from")] DateTime From,
    [property: JsonPropertyName("to")] DateTime To,
    [property: JsonPropertyName("count")] long Count,
    [property: JsonPropertyName("value")] double Value,
    [property: JsonPropertyName("text")] string? Text,
    [property: JsonPropertyName("class")] SampleClass Class,
    [property: JsonPropertyName("state")] HealthState State
)
{
    /// <summary>The times of its samples, thinned out evenly to a number of at least two.</summary>
    public IEnumerable<DateTime> SampleTimes(long maxCount)
    {
        var count = Math.Min(Count, maxCount);
        for (var index = 0L; index < count; index++)
        {
            yield return TimeOf(index, count);
        }
    }

    /// <summary>The samples before a time and those from it on, as one or two runs.</summary>
    public IEnumerable<SampleRun> SplitAt(DateTime time)
    {
        if (time <= From || time > To || Count < 2)
        {
            return [this];
        }

        var span = (To - From).Ticks;
        var before = (long)((((Int128)(time - From).Ticks * (Count - 1)) + span - 1) / span);
        return
        [
            this with
            {
                To = TimeOf(before - 1, Count),
                Count = before,
            },
            this with
            {
                From = TimeOf(before, Count),
                Count = Count - before,
            },
        ];
    }

    private DateTime TimeOf(long index, long count) =>
        count == 1 ? To : From.AddTicks((long)((Int128)(To - From).Ticks * index / (count - 1)));
}

/// <summary>A channel's past in a few runs of like samples.</summary>
/// <remarks>
/// It is what lets samples be judged again when a switch or a change of mode is reported after them, and what tells
/// whether a supply was out at some earlier time. A healthy channel is one run. In a full log the oldest blips are
/// joined to their neighbours, so that changes of state are the last to be forgotten.
/// </remarks>
internal readonly struct SampleLog(ParameterState memory)
{
    private const int MaxRuns = 32;

    /// <summary>Call it before the sample becomes the memory's last.</summary>
    /// <param name="stateBefore">The parameter's state before this sample.</param>
    /// <returns>Whether its level is not that of the sample before.</returns>
    public bool Add(DateTime time, in SampleClass kind, HealthState stateBefore)
    {
        if (memory.RunCount > 0 && kind == memory.RunClass)
        {
            memory.RunCount++;
            return false;
        }

        if (memory.RunCount > 0)
        {
            (memory.Runs ??= []).Add(OpenRun(stateBefore));
            Compact(memory.Runs);
        }

        var levelChanged = kind.Level != memory.RunClass.Level;
        memory.RunClass = kind;
        memory.RunFrom = time;
        memory.RunCount = 1;
        return levelChanged;
    }

    /// <summary>The mean time between the samples of the open run; zero while it has only one.</summary>
    public TimeSpan Interval =>
        memory.RunCount > 1 ? (memory.LastAt!.Value - memory.RunFrom) / (memory.RunCount - 1) : default;

    /// <summary>When the values came back well within every limit; null unless they are there, and were not always.</summary>
    public DateTime? CalmAgainSince =>
        memory is { RunClass.Zone: 0, Runs: [.., { Class.Zone: not 0 }] } ? memory.RunFrom : null;

    /// <summary>Every run, oldest first.</summary>
    public List<SampleRun> Read() => memory.RunCount == 0 ? [] : [.. memory.Runs ?? [], OpenRun(memory.Reading.Health)];

    /// <param name="runs">What <see cref="Read"/> gave, perhaps split or classed anew.</param>
    public void Write(List<SampleRun> runs)
    {
        runs = Joined(runs);
        if (runs is not [.., var open])
        {
            return;
        }

        memory.RunClass = open.Class;
        memory.RunFrom = open.From;
        memory.RunCount = open.Count;
        memory.Runs = runs[..^1];
        Compact(memory.Runs);
    }

    /// <summary>When the latest stretch at this level or worse that touches a span of time began; null if none does.</summary>
    public Onset? OnsetDuring(HealthState level, DateTime from, DateTime to)
    {
        if (memory.Runs is null && memory.RunClass.Level < level)
        {
            return null;
        }

        var runs = Read();
        var index = runs.FindLastIndex(run => run.Class.Level >= level && run.From <= to);

        // A value holds until the next one.
        if (index < 0 || (index + 1 < runs.Count && runs[index + 1].From < from))
        {
            return null;
        }

        while (index > 0 && runs[index - 1].Class.Level >= level)
        {
            index--;
        }

        return Onset.Between(index > 0 ? runs[index - 1].To : null, runs[index].From);
    }

    /// <summary>Undoes the splits that made no difference, or a lagging mode would fill the log with them.</summary>
    private static List<SampleRun> Joined(List<SampleRun> runs)
    {
        var joined = new List<SampleRun>();
        foreach (var run in runs)
        {
            if (joined is [.., var last] && last.Class == run.Class)
            {
                joined[^1] = run with { From = last.From, Count = last.Count + run.Count };
            }
            else
            {
                joined.Add(run);
            }
        }

        return joined;
    }

    private static void Compact(List<SampleRun> runs)
    {
        while (runs.Count >= MaxRuns)
        {
            // The newer half stays exact.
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

    private SampleRun OpenRun(HealthState state) =>
        new(
            memory.RunFrom,
            memory.LastAt!.Value,
            memory.RunCount,
            memory.Last,
            memory.LastText,
            memory.RunClass,
            state
        );
}
