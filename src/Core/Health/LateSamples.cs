using Sparewatch.Core.Inputs;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Looks for past excursions and clock faults in the samples that are older than a channel's newest.</summary>
/// <remarks>Late samples never set or clear a limit.</remarks>
internal readonly struct LateSamples(ParameterMonitor parameter)
{
    /// <summary>Counts a late sample towards a run of critical ones.</summary>
    /// <returns>Whether the sample completes a critical run that operators have not been shown.</returns>
    public bool Add(in Sample sample)
    {
        var state = parameter.State;
        if (!IsUnseenCritical(sample))
        {
            state.LateRun = 0;
            state.IsLateRunReported = false;
            return false;
        }

        if (state.LateRun == 0)
        {
            state.LateRunSince = sample.Time;
        }

        state.LateRun++;
        var persistence = parameter.Parameter.Persistence;
        var runDuration = (sample.Time - state.LateRunSince).Duration();
        var hasPersisted = state.LateRun >= persistence.Samples && runDuration >= persistence.Duration;
        if (!hasPersisted || state.IsLateRunReported)
        {
            return false;
        }

        state.IsLateRunReported = true;
        return true;
    }

    /// <summary>Checks the time of a late sample, whether or not the sample could be stored.</summary>
    /// <returns>Whether this is the sample that shows that the device's clock has fallen back.</returns>
    public bool CheckClock(DateTime time, DateTime now)
    {
        var isFarBehind = parameter.State.LastAt - time > ClockFallback.MinStep;
        if (!isFarBehind)
        {
            return false;
        }

        var wasKnown = parameter.HasClockFallenBack;
        parameter.State.ClockFallback ??= new ClockFallback();
        parameter.State.ClockFallback.Observe(time, now);
        return parameter.HasClockFallenBack && !wasKnown;
    }

    /// <summary>Whether a sample is critical, and is no part of the excursion that is already known.</summary>
    private bool IsUnseenCritical(in Sample sample)
    {
        var critical = parameter.Reading.Critical;
        if (critical.IsSet && sample.Time >= critical.Excursion?.Onset.At)
        {
            return false;
        }

        if (
            !parameter.IsValid(sample)
            || !parameter.IsInUseAt(sample.Time)
            || parameter.AssignmentAt(sample.Time).Unit is null
        )
        {
            return false;
        }

        // The mode at the sample's time is not known.
        return parameter.IsCriticalInEveryMode(sample);
    }
}
