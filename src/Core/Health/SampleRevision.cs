using Sparewatch.Core.Contacts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Judges a channel's past samples again, after another channel has changed what was known of them.</summary>
internal readonly struct SampleRevision(ParameterMonitor parameter)
{
    /// <summary>Gives the samples from a time on the mode and the use that are now on record for them.</summary>
    /// <returns>Whether any were evaluated again.</returns>
    public bool Reclassify(DateTime from)
    {
        if (!(parameter.State.LastAt >= from))
        {
            return false;
        }

        var runs = parameter.Log.Read();
        foreach (var time in parameter.ChangesOfCircumstances().Where(time => time > from).Append(from))
        {
            runs = [.. runs.SelectMany(run => run.SplitAt(time))];
        }

        var hasChanged = false;
        for (var index = 0; index < runs.Count; index++)
        {
            var run = runs[index];
            if (run.From >= from)
            {
                runs[index] = run with { Class = parameter.InCircumstancesOf(run.From, run.Class) };
                hasChanged |= runs[index].Class != run.Class;
            }
        }

        if (hasChanged)
        {
            parameter.Rewrite(runs);
        }

        return hasChanged;
    }

    /// <summary>
    /// Judges the samples that came before any mode in a contact by the first mode that it brings. Otherwise a mode
    /// that ends each pass would leave all of them unjudged.
    /// </summary>
    /// <returns>Whether any were evaluated again.</returns>
    public bool ApplyFirstModeOfContact(ModeState mode)
    {
        if (parameter.Block.Contacts?.Windows.At(mode.At) is not { } contact)
        {
            return false;
        }

        var isEarly = mode.At - contact.Start <= ContactWindows.MinSilenceInContact;
        if (!isEarly || mode.Word is null or DerivedChannel.NoValue || !(parameter.State.LastAt >= contact.Start))
        {
            return false;
        }

        bool LacksMode(SampleRun run) => run.Class.IsModeStale && run.From >= contact.Start && run.From < mode.At;

        SampleRun InMode(SampleRun run) =>
            run with
            {
                Class = run.Class with { Mode = mode.Word, IsModeStale = false },
            };

        var runs = parameter.Log.Read().SelectMany(run => run.SplitAt(contact.Start)).ToList();
        if (!runs.Exists(LacksMode))
        {
            return false;
        }

        parameter.Rewrite(runs.ConvertAll(run => LacksMode(run) ? InMode(run) : run));
        return true;
    }

    /// <summary>Replaces the samples from the first of these on.</summary>
    /// <param name="replacedCount">How many samples the log has from then on.</param>
    /// <returns>Whether any were evaluated again.</returns>
    public bool Replace(List<Sample> samples, int replacedCount)
    {
        var from = samples[0].Time;
        var state = parameter.State;
        var runs = RunsBefore(from, replacedCount);
        var areAllInside =
            state.RunClass.Zone == 0 && state.RunFrom <= from && state.Reading.Dangerous is { IsSet: false };
        foreach (var sample in samples)
        {
            var sampleClass = parameter.InCircumstancesOf(
                sample.Time,
                new SampleClass { Zone = parameter.ZoneOf(sample) }
            );
            areAllInside &= sampleClass.Zone == 0;
            runs.Add(
                new SampleRun(sample.Time, sample.Time, Count: 1, sample.Value, sample.Text, sampleClass, default)
            );
        }

        parameter.StoreAsLast(samples[^1]);

        // An evaluation from the log gives a rougher expected value, so it is left out where it would change no state.
        if (!areAllInside)
        {
            parameter.Rewrite(runs);
        }
        else
        {
            state.RunCount += samples.Count - Math.Max(0, replacedCount);
        }

        return !areAllInside;
    }

    /// <summary>The times of several inputs are not evenly spaced, so the run that spans the time is cut by count.</summary>
    private List<SampleRun> RunsBefore(DateTime time, int countFromThen)
    {
        var all = parameter.Log.Read();
        var runs = all.FindAll(run => run.From < time);
        if (runs is [.., var last] && last.To >= time)
        {
            var countInLaterRuns = all.Skip(runs.Count).Sum(run => run.Count);
            var count = Math.Clamp(last.Count - (countFromThen - countInLaterRuns), 1, last.Count);
            var to = last.SplitAt(time).First().To;
            runs[^1] = last with { To = count == 1 || to >= time ? last.From : to, Count = count };
        }

        return runs;
    }
}
