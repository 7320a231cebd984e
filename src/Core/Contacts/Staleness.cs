using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Contacts;

/// <summary>Says when silence becomes stale, for an asset that may or may not have a plan of contacts.</summary>
internal static class Staleness
{
    public static DateTime StaleAt(this ContactPlan? plan, DateTime lastHeard, TimeSpan staleAfter) =>
        plan.PutOff(lastHeard, lastHeard + staleAfter);

    /// <summary>
    /// For a channel by which others are judged. A missed contact does not count against it, or the first samples of the
    /// next would be blind until it followed.
    /// </summary>
    public static DateTime ModeStaleAt(
        this ContactPlan? plan,
        DateTime lastHeard,
        TimeSpan staleAfter,
        DateTime? offlineSince
    )
    {
        var bySilence = plan.PutOff(lastHeard, lastHeard + staleAfter, skipsMissed: true);
        var byOffline = plan.PutOff(offlineSince, offlineSince ?? DateTime.MaxValue, skipsMissed: true);
        return Times.Earlier(bySilence, byOffline);
    }

    /// <summary>Allows for the gaps between contacts in a time at which something would go stale.</summary>
    /// <param name="silentSince">Null if it is not silent.</param>
    public static DateTime PutOff(
        this ContactPlan? plan,
        DateTime? silentSince,
        DateTime staleAt,
        bool skipsMissed = false
    )
    {
        if (plan is null || silentSince is not { } since)
        {
            return staleAt;
        }

        return plan.Windows.StaleAt(since, staleAt - since, skipsMissed);
    }
}
