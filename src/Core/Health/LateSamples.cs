using Sparewatch.Core.Inputs;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>What is made of a channel's samples that are older than its newest. They change no state.</summary>
internal readonly struct LateSamples(ParameterMonitor parameter)
{
    /// <summary>Takes a sample from the past. The mode of that time is not known, so it must be critical in every mode.</summary>
    /// <returns>Whether it completes a critical stretch that operators have not been shown.</returns>
    public bool Take(in Sample sample)
    {
        var isKnown =
            parameter.Reading.Critical is { On: true, Excursion: { } excursion } && sample.Time >= excursion.Onset.At;
        if (
            isKnown
            || !parameter.IsValid(sample)
            || parameter.TenureAt(sample.Time).Unit is null
            || !parameter.IsCriticalInEveryMode(sample)
        )
        {
            parameter.State.LateRun = 0;
            parameter.State.IsLateRunReported = false;
            return false;
        }

        if (parameter.State.LateRun++ == 0)
        {
            parameter.State.LateRunSince = sample.Time;
        }

        var persistence = parameter.Parameter.Persistence;
        var wasTold = parameter.State.IsLateRunReported;
        parameter.State.IsLateRunReported |=
            parameter.State.LateRun >= persistence.Samples
            && (sample.Time - parameter.State.LateRunSince).Duration() >= persistence.Duration;
        return parameter.State.IsLateRunReported && !wasTold;
    }

    /// <summary>Notes the time of a sample from the past, whether or not it could be stored.</summary>
    /// <returns>Whether it shows that the device's clock has fallen back.</returns>
    public bool WatchClock(DateTime time, DateTime now)
    {
        if (!(parameter.State.LastAt - time > ClockFallback.MinStep))
        {
            return false;
        }

        var wasKnown = parameter.HasFallenBack;
        (parameter.State.ClockFallback ??= new()).Observe(time, now);
        return parameter.HasFallenBack && !wasKnown;
    }
}
