using Sparewatch.Core.Contacts;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>
/// Monitors one block of one asset. It holds the block's units and channels, and applies the block's events.
/// </summary>
internal sealed class BlockMonitor
{
    private readonly AssetState _asset;
    private readonly AssetModel _model;

    public BlockMonitor(int index, AssetState asset, CompiledModel compiled, Deriver? deriver = null)
    {
        _asset = asset;
        _model = compiled.Model;
        Index = index;
        Block = compiled.Model.Blocks[index];
        HasUpstream = compiled.Feeds.HasUpstream(index);
        State = asset.Blocks.GetValueOrDefault(Block.Id) ?? new BlockState { WatchedSince = asset.Now };
        Service = State.Log.BuildRecord(Block);
        var places = compiled.Places[index];
        var earlierUse = State.Use;
        State.Use = null;
        if (deriver?.Find(Block.InUse?.Name) is { } inUse)
        {
            State.Use = earlierUse ?? new UseState();
            Use = new UseMonitor(this, State.Use, inUse, asset, _model);
        }

        // Only the state of channels that the model still names is kept.
        var stored = State.Parameters;
        State.Parameters = places
            .Select(place => place.Parameter.Channel)
            .ToDictionary(
                channel => channel,
                channel => stored.GetValueOrDefault(channel) ?? new ParameterState { WatchedSince = asset.Now }
            );
        Channels = [.. places.Select(place => CreateMonitor(place, compiled, deriver))];
        TimedChannels = Array.FindAll(Channels, channel => channel.Parameter.Persistence.IsDuration);
        Parameters = ParametersOf(ActiveUnit);

        // The active unit may be one that a new model has dropped, such as a spare from a store that is gone.
        Units =
        [
            .. Enumerable
                .Range(0, Math.Max(Block.Reserves, ActiveUnit) + 1)
                .Select(unit => new UnitMonitor(this, unit)),
        ];
        IdleUnits = Array.FindAll(Units, unit => !unit.IsActive);
        Maintenance = new BlockMaintenance(this, asset, compiled);
        Reporter = new UnitReporter(this, asset, compiled);
        Trends = new UnitTrends(this, asset, _model);
        if (Use is null && earlierUse is not null)
        {
            Trends.LeaveUseClock(earlierUse.Record, asset.Now);
        }
    }

    public int Index { get; }

    public Block Block { get; }

    /// <summary>The switch command that has been sent, and is still wanted.</summary>
    public SwitchCommand? OutstandingCommand =>
        State.CommandDecision?.Outcome == CommandOutcome.Sent ? State.Command : null;

    public bool HasUpstream { get; }

    public BlockState State { get; }

    public ServiceRecord Service { get; private set; }

    /// <summary>Every channel that any of its units reports on.</summary>
    public ParameterMonitor[] Channels { get; }

    /// <summary>The channels whose persistence is a duration, and which therefore need a timer.</summary>
    public ParameterMonitor[] TimedChannels { get; }

    /// <summary>The active unit's channels, one for each parameter.</summary>
    public ParameterMonitor[] Parameters { get; private set; }

    /// <summary>Null for a block that is always in use.</summary>
    public UseMonitor? Use { get; }

    public UnitTrends Trends { get; }

    public UnitReporter Reporter { get; }

    public BlockMaintenance Maintenance { get; }

    /// <summary>The active unit's forecaster.</summary>
    public UnitForecaster Forecaster => Trends.Active;

    public int ActiveUnit => Service.CurrentPeriod().Unit;

    public UnitMonitor Active => new(this, ActiveUnit);

    /// <summary>The block's own units, then the spares that it has drawn, and then those that it could draw.</summary>
    public UnitMonitor[] Units { get; private set; }

    /// <summary>The store of spares that the block shares, if any.</summary>
    public StoreMonitor? Store { get; private set; }

    /// <summary>The number that the next spare from the store will have in this block.</summary>
    public int NextSpare { get; private set; }

    /// <summary>When the block drew each of its spares. A new model may have made some of them its own units.</summary>
    public IEnumerable<DateTime> DrawTimes =>
        Service.Draws?.Where(draw => draw.Key > Block.Reserves).Select(draw => draw.Value) ?? [];

    public UnitMonitor[] IdleUnits { get; private set; }

    /// <summary>The active unit's open failure.</summary>
    public OpenFailure? Failure => Service.Units.Count == 0 ? null : Service.Of(ActiveUnit).Failure;

    public HealthState Health => Failure is null ? MeasuredHealth : HealthState.Failed;

    /// <summary>
    /// The worst state of the parameters. A block with no parameters is normal once its asset has been heard.
    /// </summary>
    public HealthState MeasuredHealth
    {
        get
        {
            if (Parameters.Length == 0)
            {
                var isUnknown = _asset.LastDataTime is null || Use is { IsUnknown: true };
                return isUnknown ? HealthState.Unknown : HealthState.Normal;
            }

            var worst = HealthState.Unknown;
            var isBlind = false;
            foreach (var parameter in Parameters)
            {
                var health = parameter.Reading.Health;
                if (health > worst)
                {
                    worst = health;
                }

                isBlind |= parameter.IsBlind;
            }

            return isBlind && worst == HealthState.Normal ? HealthState.Unknown : worst;
        }
    }

    /// <summary>Whether <see cref="Health"/> is critical or failed. It is quicker, since blindness has no part in it.</summary>
    public bool IsActiveUnitDown
    {
        get
        {
            foreach (var parameter in Parameters)
            {
                if (parameter.Reading.Health >= HealthState.Critical)
                {
                    return true;
                }
            }

            return Failure is not null;
        }
    }

    /// <summary>Whether the block does its job now. A hot reserve takes over without a command.</summary>
    public bool Works => !IsActiveUnitDown || (Block.Standby == Standby.Hot && IdleUnits.Any(unit => unit.IsAvailable));

    /// <summary>The asset's plan of contacts, if it has one.</summary>
    public ContactPlan? Contacts => _asset.Contacts;

    public DateTime? FirstDataTime => _asset.FirstDataTime;

    /// <summary>How long the block had run when its asset was first heard, supposing that its duty was as it is.</summary>
    public TimeSpan AgeWhenFirstHeard =>
        Times.Longer(TimeSpan.Zero, FirstDataTime - _asset.InService ?? TimeSpan.Zero) * DutyAt(_asset.Now);

    /// <summary>
    /// The time of the active unit's newest sample. A block with no parameters goes by its asset's newest input.
    /// </summary>
    public DateTime? LastDataTime
    {
        get
        {
            var newest = Parameters.Length == 0 ? _asset.LastDataTime : null;
            foreach (var parameter in Parameters)
            {
                if (newest is null || parameter.State.LastAt > newest)
                {
                    newest = parameter.State.LastAt;
                }
            }

            return newest;
        }
    }

    /// <summary>When the first of the block's parameters goes stale.</summary>
    public DateTime StaleAt
    {
        get
        {
            if (Parameters.Length == 0)
            {
                return Use?.Source.UnusableAt
                    ?? Contacts.StaleAt(_asset.LastDataTime ?? State.WatchedSince, Block.StaleAfter);
            }

            var first = DateTime.MaxValue;
            foreach (var parameter in Parameters)
            {
                first = Times.Earlier(first, parameter.StaleAt);
            }

            return first;
        }
    }

    /// <summary>The usable units other than the active one.</summary>
    public int ReservesLeft => IdleUnits.Count(unit => !unit.IsLost);

    /// <summary>
    /// The hours in which a failure would have been seen. They are those of the active units, and of hot reserves with
    /// their own channels.
    /// </summary>
    public double OperatingHours
    {
        get
        {
            var served = (Service.DownSince() ?? LastDataTime) - FirstDataTime - Service.DownTime;
            var hours = Math.Max(0, (Use?.OperatingTime ?? served)?.TotalHours ?? 0);
            foreach (var unit in IdleUnits)
            {
                if (unit.IsJudgedWhileIdle)
                {
                    hours += unit.OperatingTime.TotalHours;
                }
            }

            return hours;
        }
    }

    public ExperienceReporter Experience => new(this, _asset);

    public double FailuresPerHour =>
        FailureRate.PerHour(Block, OperatingHours, Service.PermanentFailures, Experience.OfOthers);

    public MtbfEstimate? Mtbf =>
        FailureRate.Estimate(Block, OperatingHours, Service.PermanentFailures, Experience.OfOthers);

    /// <summary>
    /// Returns when a cold unit's own channels began to read like those of a working unit, or null if they have not.
    /// </summary>
    public DateTime? CameAliveAt(int unit)
    {
        if (Block.Standby == Standby.Cold)
        {
            return new UnitMonitor(this, unit).OwnChannels.Min(channel => channel.Log.BackInsideSince);
        }

        return null;
    }

    /// <summary>
    /// Finds an idle unit that has just come alive, after the last sample of the <c>active</c> channel.
    /// </summary>
    /// <remarks>
    /// That channel will probably name the unit next. Until then, the active unit's values are probably those of a unit
    /// that has been switched off.
    /// </remarks>
    public (UnitMonitor Unit, DateTime Since)? UnitComingAlive(DateTime time)
    {
        if (Block.ActiveChannel is not { } activeChannel)
        {
            return null;
        }

        foreach (var unit in IdleUnits)
        {
            if (CameAliveAt(unit.Number) is not { } since)
            {
                continue;
            }

            var isAfterActiveChannel = since > _asset.Modes[activeChannel].At;
            var isRecent = since <= time && time < since + Onset.PacketSkew;
            if (isAfterActiveChannel && isRecent)
            {
                return (unit, since);
            }
        }

        return null;
    }

    /// <summary>The time on the clock that the block's trends are kept by.</summary>
    public DateTime TrendTimeOf(DateTime time) => Use?.Record.ClockAt(time) ?? time;

    /// <summary>The share of the time to come for which the block is expected to run.</summary>
    public double DutyAt(DateTime now) => Use?.DutyAt(now) ?? 1;

    /// <summary>How long the block may have been running since a time.</summary>
    public TimeSpan ExposureSince(DateTime since, DateTime now) => Use?.ExposureSince(since, now) ?? (now - since);

    /// <summary>
    /// The model's name for a channel's parameter, which differs where units have channels of their own.
    /// </summary>
    public string NameOf(ParameterMonitor parameter) => Block.Parameters[parameter.Index].Channel;

    /// <summary>
    /// Returns the time to give an operator's command. It comes after all that the operator has seen, even if the
    /// asset's clock is ahead.
    /// </summary>
    public DateTime TimeAfterAllReports(DateTime now)
    {
        var lastEvent = State.Log.Events.LastOrDefault()?.Event.Time ?? Service.CurrentPeriod().Since;
        var lastSample = Channels.Max(channel => channel.State.LastAt)?.AddTicks(1) ?? now;
        return Times.Later(now, Times.Later(lastEvent, lastSample));
    }

    /// <summary>Works out the record again, after an event or a change of the maintenance windows.</summary>
    public void RebuildRecord()
    {
        Maintenance.MarkFailures();
        Service = State.Log.BuildRecord(Block);
        Store?.Recount();
    }

    /// <summary>Lists the spares that are in the store now as the block's next units.</summary>
    public void FollowStore(StoreMonitor store)
    {
        var lastDrawn = Service.Draws?.Keys.Max() ?? 0;
        Store = store;
        NextSpare = Math.Max(Math.Max(Block.Reserves, ActiveUnit), lastDrawn) + 1;
        var count = Math.Min(NextSpare + store.Stock, Block.MaxUnit + 1);
        Units = [.. Enumerable.Range(0, count).Select(unit => new UnitMonitor(this, unit))];
        IdleUnits = Array.FindAll(Units, unit => !unit.IsActive);
    }

    /// <summary>Applies an event. If the event names a unit, it must do so by number.</summary>
    /// <returns>The periods of service that were not known before.</returns>
    public List<ServicePeriod> Apply(BlockEvent report, bool byOperator = false)
    {
        var isOld = report.Type == EventType.Failure && _asset.Now - report.Time >= RecoveryRecord.WarnAfter(Block);
        var quietUntil = isOld ? _asset.Now + _model.Batches.ReorderWindow : default;
        var periodsBefore = Service.Periods.ToList();
        var currentBefore = Service.CurrentPeriod();
        State.Log.Add(new LoggedEvent(report, byOperator, quietUntil), Block);
        RebuildRecord();
        if (report.Type is EventType.Failure or EventType.Restored)
        {
            return [];
        }

        if (!Service.Periods.SequenceEqual(periodsBefore) || report.Type == EventType.Replaced)
        {
            FollowService(report.Time);
        }

        var current = Service.CurrentPeriod();
        if (current.Unit != currentBefore.Unit || current.Since > currentBefore.Since)
        {
            State.OverdueSince = null;
            State.Command = null;
        }

        return NewPeriods(periodsBefore, report.Time);
    }

    /// <summary>
    /// Lists the periods of service that a report added. A known switch that it only moved earlier is not new.
    /// </summary>
    private List<ServicePeriod> NewPeriods(List<ServicePeriod> periodsBefore, DateTime reportTime)
    {
        var movedUnits = periodsBefore
            .Except(Service.Periods)
            .Where(period => period.Since > reportTime)
            .Select(period => period.Unit)
            .ToList();
        return [.. Service.Periods.Except(periodsBefore).Where(period => !movedUnits.Contains(period.Unit))];
    }

    private void FollowService(DateTime from)
    {
        foreach (var channel in Channels)
        {
            channel.FollowService(from);
        }

        Parameters = ParametersOf(ActiveUnit);
        IdleUnits = Array.FindAll(Units, unit => !unit.IsActive);
        Use?.FollowService();
        Trends.FollowService(_asset.Now);
    }

    private ParameterMonitor CreateMonitor(ChannelPlace place, CompiledModel compiled, Deriver? deriver)
    {
        var mode = place.Parameter.ModeChannel is { } channel ? _asset.Modes[channel] : null;
        return new ParameterMonitor(this, place, State.Parameters[place.Parameter.Channel], mode, compiled, deriver);
    }

    private ParameterMonitor[] ParametersOf(int unit)
    {
        if (Block.Units.Count == 0)
        {
            return Channels;
        }

        return [.. Channels.GroupBy(channel => channel.Index).Select(ChannelOfUnit)];

        // A unit that a new model has dropped may have no channel left, and then borrows the first.
        ParameterMonitor ChannelOfUnit(IEnumerable<ParameterMonitor> candidates) =>
            candidates.FirstOrDefault(channel => channel.Owner == unit)
            ?? candidates.FirstOrDefault(channel => channel.Owner is null)
            ?? candidates.First();
    }
}
