using Sparewatch.Core.Forecasts.Binning;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Forecasts.Conditions;

/// <summary>Pairs one channel's samples with their conditions, in whichever order the two arrive.</summary>
/// <remarks>
/// A sample waits until each condition has been heard up to its time. A condition that is sent only when it changes may
/// not be, so the wait is bounded. A sample whose condition is unknown or stale says nothing of wear, and is left out.
/// </remarks>
internal readonly struct ConditionPairing(ConditionHistory history, ConditionSource[] sources, WearScale scale)
{
    /// <summary>A sample waits for at most this share of the lead time, which is 12 h of 14 d.</summary>
    private const double MaxWaitLeadShare = 1.0 / 28;

    public static double MaxWaitSeconds(WearScale scale) => MaxWaitLeadShare * scale.LeadSeconds;

    /// <summary>Takes the next waiting sample whose conditions are known.</summary>
    public bool TryTake(DateTime now, out DateTime time, out double value, out ConditionValues conditions)
    {
        while (history.Waiting is [var sample, ..] && IsReady(sample, now))
        {
            history.Waiting.RemoveAt(0);
            time = new DateTime(sample.Ticks, DateTimeKind.Utc);
            value = sample.Value;
            if (ConditionSource.Read(sources, time, out conditions) is not { } missing)
            {
                history.PairedUntil = Times.Later(history.PairedUntil, time);
                history.MissingCondition = null;
                return true;
            }

            if (time - history.PairedUntil >= scale.Parameter.StaleAfter)
            {
                history.MissingCondition = missing.Channel;
            }
        }

        time = default;
        value = 0;
        conditions = default;
        return false;
    }

    private bool IsReady(WaitingSample sample, DateTime now)
    {
        var waitedSeconds = (now.Ticks - sample.ArrivalTicks) / (double)TimeSpan.TicksPerSecond;
        if (history.Waiting.Count >= ConditionTrack.MaxSamples || waitedSeconds >= MaxWaitSeconds(scale))
        {
            return true;
        }

        foreach (var source in sources)
        {
            if (!source.Track.Reaches(new DateTime(sample.Ticks, DateTimeKind.Utc)))
            {
                return false;
            }
        }

        return true;
    }
}
