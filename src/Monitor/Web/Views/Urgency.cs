using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Monitor.Service;
using Sparewatch.Monitor.Web.Parts;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>Sorts assets so that an operator sees the most urgent first.</summary>
internal static class Urgency
{
    private enum Rank
    {
        Lost,
        NewCriticalAlarm,
        BlockDown,
        SwitchDue,
        Warning,
        Unknown,

        /// <summary>It works, and nothing more can be done about what it has lost.</summary>
        Degraded,
        Healthy,
    }

    /// <summary>Sorts by rank, nearest deadline and name, so that healthy rows never change places.</summary>
    public static List<AssetStatus> Sort(IEnumerable<AssetStatus> assets, ILookup<string, Alarm> alarms, DateTime now)
    {
        var sorted = assets
            .OrderBy(asset => RankOf(asset, alarms[asset.Id], now))
            .ThenBy(asset => asset.Blocks.Min(block => DeadlineOf(block, now)) ?? DateTime.MaxValue)
            .ThenBy(asset => asset.Id, DisplayFormat.NameOrder);
        return [.. sorted];
    }

    private static bool IsExhausted(BlockStatus block, DateTime now) =>
        BlockAdvice.Of(block, now).Kind == AdviceKind.Exhausted;

    private static DateTime? DeadlineOf(BlockStatus block, DateTime now) =>
        IsExhausted(block, now) ? null : block.Failure?.RecoverBy ?? BlockAdvice.Of(block, now).At;

    private static Rank RankOf(AssetStatus asset, IEnumerable<Alarm> alarms, DateTime now)
    {
        var unhandled = alarms.Where(ViewData.IsUnhandled).ToList();
        var blocks = asset.Blocks.Where(block => !IsExhausted(block, now)).ToList();
        return asset.Service switch
        {
            ServiceLevel.Lost => Rank.Lost,
            _ when unhandled.Exists(alarm => alarm.Severity == Severity.Critical) => Rank.NewCriticalAlarm,
            _ when blocks.Exists(block => block.State >= HealthState.Critical) => Rank.BlockDown,
            _ when blocks.Exists(block => block.SwitchDue) => Rank.SwitchDue,
            _ when unhandled.Count > 0 || blocks.Exists(block => block.State == HealthState.Dangerous) => Rank.Warning,
            _ when asset.Stale || blocks.Exists(UnknownState.IsUnknown) => Rank.Unknown,
            ServiceLevel.Degraded => Rank.Degraded,
            _ => Rank.Healthy,
        };
    }
}
