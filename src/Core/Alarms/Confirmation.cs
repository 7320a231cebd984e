using Sparewatch.Core.Health;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Alarms;

/// <summary>Says whether an alarm that has been held back must wait for newer data before it may page.</summary>
internal sealed class Confirmation(BlockMonitor[] blocks, AssetState asset, CompiledModel compiled)
{
    /// <summary>The wait for a sample of the asset's slowest block.</summary>
    public TimeSpan LongestWait => blocks.Max(MaintenanceMonitor.WaitForSample);

    public BlockMonitor? BlockOf(string? id) =>
        id is not null && compiled.BlockIndex.TryGetValue(id, out var index) ? blocks[index] : null;

    /// <param name="since">Only a sample from this time on confirms the alarm.</param>
    /// <param name="deadline">When the alarm goes on without such a sample.</param>
    /// <returns>When to decide again, or null if the alarm need not wait.</returns>
    public DateTime? AwaitedUntil(Alarm alarm, DateTime since, DateTime deadline)
    {
        if (asset.Alarms.Open.Exists(other => MayTurnOutToExplain(other, alarm)))
        {
            return DateTime.MaxValue;
        }

        var parameters = ParametersOf(alarm);
        var isHeard = parameters.Length > 0 && Array.TrueForAll(parameters, each => each.State.LastAt >= since);
        if (!isHeard)
        {
            return asset.Now < deadline ? deadline : null;
        }

        // A block that falls silent on its way back stays in its bad state, and must page in the end.
        var staleAt = parameters.Min(parameter => parameter.StaleAt);
        return asset.Now < staleAt && IsRecovering(alarm, parameters) ? staleAt : null;
    }

    private static bool IsKnownFault(Alarm alarm) =>
        alarm is { Active: true, IsHeld: false } && CauseRules.IsBlockDown(alarm);

    /// <summary>Whether the last samples were good, though the state has yet to clear.</summary>
    private static bool IsRecovering(Alarm alarm, ParameterMonitor[] parameters)
    {
        var limits = parameters.SelectMany(parameter => LimitsOf(alarm.Kind, parameter.Reading));
        var passed = limits.Where(limit => limit is { IsSet: true }).ToList();
        return passed.Count > 0 && passed.TrueForAll(limit => limit!.Excursion is { IsBeyond: false });
    }

    private static LimitDebouncer?[] LimitsOf(AlarmKind kind, UnitReading reading) =>
        kind switch
        {
            AlarmKind.Critical or AlarmKind.ReserveLost => [reading.Critical],
            AlarmKind.Blind or AlarmKind.ReserveBlind => [reading.Invalid],
            AlarmKind.Dangerous => [reading.Dangerous],
            AlarmKind.SwitchDue => [reading.Critical, reading.SwitchLimit],
            _ => [],
        };

    /// <summary>
    /// The channels whose samples show the alarm's problem. There are none for an event or a silence.
    /// </summary>
    private ParameterMonitor[] ParametersOf(Alarm alarm)
    {
        var isReported = asset.Alarms.FactsOf(alarm).IsReported || alarm.Kind == AlarmKind.RecoveryDue;
        if (isReported || alarm.Kind == AlarmKind.Stale || BlockOf(alarm.Block) is not { } block)
        {
            return [];
        }

        if (alarm.Channel is not null)
        {
            var own = Array.FindAll(block.Channels, channel => channel.Parameter.Channel == alarm.Channel);
            return own.Length > 0 ? own : block.Parameters;
        }

        return alarm.Kind == AlarmKind.ReserveLost
            ? Array.FindAll(block.Channels, channel => channel.Owner == alarm.Unit)
            : block.Parameters;
    }

    /// <summary>One cause is one page, so an alarm waits while its possible cause waits for the same reason.</summary>
    private bool MayTurnOutToExplain(Alarm other, Alarm alarm)
    {
        if (other is not { Active: true, IsHeld: true } || other.Kind == AlarmKind.FailureBatch)
        {
            return false;
        }

        // An alarm whose own window is still open would hold the others back for too long.
        var hasBeenDecided = other.IsWaiting || asset.Maintenance?.OpenAt(other.Block, asset.Now) is null;
        if (!hasBeenDecided || BlockOf(other.Block) is not { } supply)
        {
            return false;
        }

        if (BlockOf(alarm.Block) is not { } block)
        {
            return alarm.Kind == AlarmKind.SystemRisk && !asset.Alarms.Open.Exists(IsKnownFault);
        }

        if (block == supply)
        {
            return (CauseRules.IsBlockDown(other) && !CauseRules.IsBlockDown(alarm))
                || CauseRules.AddsNothingTo(other, alarm);
        }

        // Blocks that feed each other must not wait for each other, and a supply that is back explains nothing.
        var feeds = compiled.Feeds;
        var isUpstream = feeds.IsUpstream(supply.Index, block.Index) && !feeds.IsUpstream(block.Index, supply.Index);
        return isUpstream && !IsRecovering(other, ParametersOf(other));
    }
}
