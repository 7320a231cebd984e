using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;

namespace Sparewatch.Core.State;

/// <summary>A period of service: the unit is active from this time until the next period begins.</summary>
internal sealed record ServicePeriod(
    [property: JsonPropertyName("unit")] int Unit,
    [property: JsonPropertyName("since")] DateTime Since
);

/// <summary>Says which unit a channel's samples belong to for a stretch of time.</summary>
/// <param name="Unit">Null if the samples belong to no known, powered unit. They are then not evaluated.</param>
internal readonly record struct UnitAssignment(int? Unit, DateTime Since, DateTime Until);

/// <summary>A stretch of time in which the active unit had an open failure.</summary>
internal sealed record Outage(
    [property: JsonPropertyName("from")] DateTime From,
    [property: JsonPropertyName("until")] DateTime Until
);

/// <summary>The result of a block's events: which unit served when, and which units have failed.</summary>
/// <remarks>
/// <see cref="EventLog"/> applies events in time order. An event that is older than the whole log still arrives out of
/// order. It then changes only what no later event has overridden.
/// </remarks>
internal sealed class ServiceRecord
{
    // Only the newest periods and outages are kept, so that the snapshot stays small.
    private const int MaxPeriods = 32;
    private const int MaxOutages = 16;

    /// <summary>The newest periods of service, in time order. The list is never empty.</summary>
    [JsonPropertyName("spells")]
    public List<ServicePeriod> Periods { get; init; } = [new(Unit: 0, Since: default)];

    [JsonPropertyName("first_spell_end")]
    public DateTime? FirstPeriodEnd { get; set; }

    /// <summary>The record of each unit that an event has affected, by the unit's number.</summary>
    [JsonPropertyName("units")]
    public Dictionary<int, UnitService> Units { get; init; } = [];

    /// <summary>The newest outages that have ended.</summary>
    [JsonPropertyName("outages")]
    public List<Outage> Outages { get; init; } = [];

    [JsonPropertyName("down_time")]
    public TimeSpan DownTime { get; set; }

    /// <summary>The number of permanent failures of all the block's units, including replaced ones.</summary>
    [JsonPropertyName("permanent_failures")]
    public int PermanentFailures { get; set; }

    [JsonPropertyName("recovery")]
    public RecoveryRecord Recovery { get; init; } = new();

    /// <summary>When each unit that came from a store of spares was drawn. Null until one has been.</summary>
    [JsonPropertyName("draws")]
    public Dictionary<int, DateTime>? Draws { get; set; }

    public ServicePeriod CurrentPeriod() => Periods[^1];

    public UnitService Of(int unit) => Units.TryGetValue(unit, out var service) ? service : UnitService.Unused;

    /// <summary>
    /// Finds the unit that was active at a time. No unit is known before the oldest period that is kept.
    /// </summary>
    public UnitAssignment AssignmentAt(DateTime time)
    {
        var until = DateTime.MaxValue;
        for (var index = Periods.Count - 1; index >= 0; index--)
        {
            if (Periods[index].Since <= time)
            {
                return new UnitAssignment(Periods[index].Unit, Periods[index].Since, until);
            }

            until = Periods[index].Since;
        }

        return new UnitAssignment(Unit: null, Since: default, until);
    }

    /// <summary>Since when the block has had no working unit in service; null while it has one.</summary>
    public DateTime? DownSince()
    {
        var period = CurrentPeriod();
        return Of(period.Unit).Failure is { } failure ? Times.Later(failure.Since, period.Since) : null;
    }

    public ServiceRecord Copy() =>
        new()
        {
            Periods = [.. Periods],
            FirstPeriodEnd = FirstPeriodEnd,
            Units = new(Units),
            Outages = [.. Outages],
            DownTime = DownTime,
            PermanentFailures = PermanentFailures,
            Recovery = Recovery.Copy(),
            Draws = Draws is null ? null : new(Draws),
        };

    public void Apply(LoggedEvent logged, Block block)
    {
        var report = logged.Event;
        NoteDraw(report, block);
        switch (report.Type)
        {
            case EventType.Failure:
                Fail(logged);
                break;
            case EventType.Restored:
                Restore(report, logged.ByOperator, block);
                break;
            case EventType.Switched:
                Switch(report.Unit!.Value, report.Time, block);
                break;
            case EventType.Replaced:
                Replace(report.Unit ?? CurrentPeriod().Unit, report.Time, block);
                break;
        }
    }

    /// <summary>
    /// A spare's failure shows that it has left the store, even if the switch to it is reported later.
    /// </summary>
    private void NoteDraw(BlockEvent report, Block block)
    {
        var showsUse = report.Type is EventType.Switched or EventType.Failure;
        if (showsUse && block.Spares is not null && report.Unit is { } unit && unit > block.Reserves)
        {
            Draws ??= [];
            Draws[unit] = Times.Earlier(report.Time, Draws.GetValueOrDefault(unit, report.Time));
        }
    }

    private void Fail(LoggedEvent logged)
    {
        var report = logged.Event;
        var assignment = AssignmentAt(report.Time);
        var failedUnit = report.Unit ?? assignment.Unit;
        if (failedUnit is not { } number || report.Time < Of(number).ReplacedAt)
        {
            // The unit is unknown or has been replaced since, so the failure counts only for the block's failure rate.
            if (report.Permanent && !logged.IsInMaintenance)
            {
                PermanentFailures++;
            }

            return;
        }

        var unit = Of(number);
        var wasInService = number == assignment.Unit;
        var isNewLoss = report.Permanent && unit.Failure is not { Permanent: true };
        var teachesRate = isNewLoss && !logged.IsInMaintenance;
        if (teachesRate)
        {
            PermanentFailures++;
        }

        if (teachesRate && wasInService)
        {
            Recovery.AddMiss();
        }

        unit = unit with { Failures = unit.Failures + 1, LastFailureId = report.Id };
        Units[number] = unit;
        var wasSwitchedOffSince = wasInService && assignment.Until < DateTime.MaxValue;
        var hasEnded = report.Time < unit.RestoredAt || wasSwitchedOffSince;
        if (hasEnded && !report.Permanent)
        {
            return;
        }

        // A failure that is already open stays, unless this one makes it permanent. The earlier start counts.
        var reported = new OpenFailure(report.Time, report.Permanent, report.Id, report.Message, logged.QuietUntil)
        {
            IsInMaintenance = logged.IsInMaintenance,
        };
        var failure = isNewLoss ? reported : unit.Failure ?? reported;
        var since = Times.Earlier(report.Time, unit.Failure?.Since ?? report.Time);
        Units[number] = unit with
        {
            Failure = failure with { Since = since },
            LastFailureAt = Times.Later(unit.LastFailureAt, report.Time),
        };
    }

    private void Restore(BlockEvent report, bool byOperator, Block block)
    {
        var number = report.Unit ?? UnitThatFailedAs(report.Id);
        var unit = Of(number);
        Units[number] = unit with { RestoredAt = Times.Later(unit.RestoredAt, report.Time) };
        if (unit.Failure is not { } failure || report.Time < unit.LastFailureAt)
        {
            return;
        }

        // Only an operator, or a report with the failure's own id, can end a permanent failure.
        var namesFailure = report.Id is not null && report.Id == failure.Id;
        if (failure.Permanent && !byOperator && !namesFailure)
        {
            return;
        }

        if (number == CurrentPeriod().Unit)
        {
            EndOutage(report.Time, block);
        }

        Units[number] = Of(number) with { Failure = null };
    }

    /// <summary>The unit whose last failure had this id, or else the active one.</summary>
    private int UnitThatFailedAs(string? id)
    {
        var active = CurrentPeriod().Unit;
        if (id is null || Of(active).LastFailureId == id)
        {
            return active;
        }

        var named = Units.Where(unit => unit.Value.LastFailureId == id).OrderBy(unit => unit.Key);
        return named.Select(unit => unit.Key).FirstOrDefault(active);
    }

    private void Switch(int unit, DateTime time, Block block)
    {
        if (unit != CurrentPeriod().Unit && time >= CurrentPeriod().Since)
        {
            BeginPeriod(unit, time, block);
        }
    }

    private void Replace(int unit, DateTime time, Block block)
    {
        var period = CurrentPeriod();
        if (time < Of(unit).ReplacedAt || time < Of(unit).LastFailureAt || time < period.Since)
        {
            return;
        }

        if (unit == period.Unit)
        {
            BeginPeriod(unit, time, block);
        }

        Units[unit] = new UnitService { ReplacedAt = time };
    }

    private void BeginPeriod(int next, DateTime time, Block block)
    {
        EndOutage(time, block);
        var period = CurrentPeriod();
        var outgoing = Of(period.Unit);
        var inService = outgoing.InService;
        var isFirstPeriod = period.Since == default;
        if (isFirstPeriod)
        {
            FirstPeriodEnd = time;
        }
        else
        {
            inService += time - period.Since;
        }

        // Switching a unit off ends a recoverable failure.
        var failure = outgoing.Failure is { Permanent: true } ? outgoing.Failure : null;
        Units[period.Unit] = outgoing with { InService = inService, LeftAt = time, Failure = failure };
        Periods.Add(new ServicePeriod(next, time));
        Periods.RemoveRange(0, Math.Max(0, Periods.Count - MaxPeriods));
    }

    private void EndOutage(DateTime time, Block block)
    {
        if (DownSince() is not { } since || time < since)
        {
            return;
        }

        var number = CurrentPeriod().Unit;
        var unit = Of(number);
        var duration = time - since;
        Units[number] = unit with { InService = unit.InService - duration };
        DownTime += duration;
        Outages.Add(new Outage(since, time));
        Outages.RemoveRange(0, Math.Max(0, Outages.Count - MaxOutages));
        if (unit.Failure is { Permanent: false, IsInMaintenance: false })
        {
            Recovery.AddDwell(duration, block);
        }
    }
}
