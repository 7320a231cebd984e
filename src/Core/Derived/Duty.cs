using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Derived;

/// <summary>Estimates the share of the time to come for which a block will be in use.</summary>
/// <remarks>
/// It is the share over the last horizon, or over the last lead time if that is more. So a block that has begun to work
/// harder soon counts as doing so, and one that has paused is still expected to resume.
/// </remarks>
internal static class Duty
{
    /// <summary>Any block is expected to run for this share of a lead time within a horizon: 1 h with 14 d.</summary>
    private const double MinUseShareOfLeadTime = 1.0 / 336;

    /// <summary>The duty over the time for which the use is known.</summary>
    public static double Of(UseRecord record, AssetModel model, DateTime now) =>
        Estimate(record, model, now, (from, until) => record.KnownBy(until) - record.KnownBy(from));

    /// <summary>How fast the use clock runs. That is below the duty if the use is unknown for much of the time.</summary>
    public static double PaceOfUseClock(UseRecord record, AssetModel model, DateTime now) =>
        Estimate(record, model, now, (from, until) => until - from);

    private static double Estimate(
        UseRecord record,
        AssetModel model,
        DateTime now,
        Func<DateTime, DateTime, TimeSpan> observedBetween
    )
    {
        var until = Times.Earlier(now, record.Expires);
        if (record.Changes.Count == 0 || until <= record.Changes[0].Time)
        {
            return 1;
        }

        double ShareOver(TimeSpan window, TimeSpan minUse)
        {
            var from = until - Times.Shorter(window, until - record.Changes[0].Time);
            var used = Times.Longer(record.UsedBy(until) - record.UsedBy(from), minUse);
            return used > TimeSpan.Zero ? used / Times.Longer(observedBetween(from, until), used) : 0;
        }

        var minUse = Times.Longer(model.LeadTime * MinUseShareOfLeadTime, TimeSpan.FromTicks(1));
        return Math.Max(ShareOver(model.Horizon, minUse), ShareOver(model.LeadTime, minUse: TimeSpan.Zero));
    }
}
