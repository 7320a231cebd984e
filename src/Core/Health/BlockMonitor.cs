using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Planning;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Recovery;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>One block of one asset: its units, and what its events and parameters say of the active one.</summary>
internal sealed class BlockMonitor
{
    private readonly AssetState _asset;
    private readonly AssetModel _model;

    public BlockMonitor(int index, AssetState asset, CompiledModel layout)
    {
        _asset = asset;
        _model = layout.Model;
        Index = index;
        Block = layout.Model.Blocks[index];
        HasUpstream = layout.Feeds.HasUpstream(index);
        State = asset.Blocks.GetValueOrDefault(Block.Id) ?? new BlockState { WatchedSince = asset.Now };
        Service = State.Log.Sum(Block);
        var places = layout.Places[index];
        State.Parameters = places.ToDictionary(
            place => place.Parameter.Channel,
            place => State.Parameters.GetValueOrDefault(place.Parameter.Channel) ?? new() { WatchedSince = asset.Now }
        );
        Channels = [.. places.Select(place => WatchOf(place, layout))];
        HeldChannels = Array.FindAll(Channels, channel => channel.Parameter.Persistence.IsDuration);
        Parameters = ParametersOf(ActiveUnit);
        Units = [.. Enumerable.Range(0, Block.Reserves + 1).Select(unit => new UnitMonitor(this, unit))];
        IdleUnits = Array.FindAll(Units, unit => !unit.IsActive);
        Trends = new UnitTrends(this, _model);
    }

    public int Index { get; }

    public Block Block { get; }

    public bool HasUpstream { get; }

    public BlockState State { get; }

    public ServiceRecord Service { get; private set; }

    /// <summary>Every channel that any of its units reports on.</summary>
    public ParameterMonitor[] Channels { get; }

    /// <summary>Those whose persistence is a duration, and so needs a timer.</summary>
    public ParameterMonitor[] HeldChannels { get; }

    /// <summary>The active unit's channels, one for each parameter.</summary>
    public ParameterMonitor[] Parameters { get; private set; }

    public UnitTrends Trends { get; }

    /// <summary>The active unit's.</summary>
    public UnitForecaster Forecaster => Trends.Active;

    public int ActiveUnit => Service.CurrentSpell().Unit;

    public UnitMonitor Active => new(this, ActiveUnit);

    public UnitMonitor[] Units { get; }

    public UnitMonitor[] IdleUnits { get; private set; }

    /// <summary>The active unit's open failure.</summary>
    public OpenFailure? Failure => Service.Units.Count == 0 ? null : Service.Of(ActiveUnit).Failure;

    public HealthState Health => Failure is null ? Measured : HealthState.Failed;

    /// <summary>The worst state of the parameters. With none, the block works whenever its asset is heard from.</summary>
    public HealthState Measured
    {
        get
        {
            var worst =
                Parameters.Length == 0 && _asset.LastDataTime is not null ? HealthState.Normal : HealthState.Unknown;
            var isBlind = false;
            foreach (var parameter in Parameters)
            {
                worst = parameter.Health > worst ? parameter.Health : worst;
                isBlind |= parameter.IsBlind;
            }

            return isBlind && worst == HealthState.Normal ? HealthState.Unknown : worst;
        }
    }

    /// <summary>Whether it does its job now. A hot reserve takes over unaided.</summary>
    public bool Works =>
        Health < HealthState.Critical || (Block.Standby == Standby.Hot && IdleUnits.Any(unit => unit.IsAvailable));

    public DateTime? FirstDataTime => _asset.FirstDataTime;

    /// <summary>When it was last known to work, or at least to be there.</summary>
    public DateTime? LastDataTime =>
        Parameters.Length == 0 ? _asset.LastDataTime : Parameters.Max(parameter => parameter.State.LastAt);

    public DateTime StaleAt =>
        Parameters.Length == 0
            ? (_asset.LastDataTime ?? State.WatchedSince) + Block.StaleAfter
            : Parameters.Min(parameter => parameter.StaleAt);

    /// <summary>The usable units other than the active one.</summary>
    public int ReservesLeft => IdleUnits.Count(unit => !unit.IsLost);

    /// <summary>The hours in which a failure would have been seen: the active units', and those of watched standbys.</summary>
    public double OperatingHours
    {
        get
        {
            var served = (Service.DownSince() ?? LastDataTime) - FirstDataTime - Service.DownTime;
            var hours = Math.Max(0, served?.TotalHours ?? 0);
            foreach (var unit in IdleUnits)
            {
                hours += unit.IsJudgedWhileIdle ? unit.OperatingTime.TotalHours : 0;
            }

            return hours;
        }
    }

    public double FailuresPerHour => FailureRate.PerHour(Block, OperatingHours, Service.PermanentFailures);

    public MtbfEstimate? Mtbf => FailureRate.Estimate(Block, OperatingHours, Service.PermanentFailures);

    /// <summary>Since when a cold unit's own channels have read as a working unit's, having read otherwise before.</summary>
    public DateTime? CameAliveAt(int unit)
    {
        if (Block.Standby == Standby.Cold)
        {
            return new UnitMonitor(this, unit).OwnChannels.Min(channel => channel.Log.CalmAgainSince);
        }

        return null;
    }

    /// <summary>
    /// An idle unit that has just come alive, since the <c>active</c> channel last spoke. That channel is then likely to
    /// name it next, and the active unit's values to be those of one that is switched off.
    /// </summary>
    public (UnitMonitor Unit, DateTime Since)? UnitComingAlive(DateTime time)
    {
        foreach (var unit in Block.ActiveChannel is null ? [] : IdleUnits)
        {
            if (
                CameAliveAt(unit.Number) is { } since
                && since > _asset.Modes[Block.ActiveChannel!].At
                && since <= time
                && time < since + Onset.PacketSkew
            )
            {
                return (unit, since);
            }
        }

        return null;
    }

    /// <summary>The model's name for a channel's parameter, which differs where units have channels of their own.</summary>
    public string NameOf(ParameterMonitor parameter) => Block.Parameters[parameter.Index].Channel;

    /// <summary>The time of an operator's command, which follows all that they have seen, even if the asset's clock is ahead.</summary>
    public DateTime AfterAllReports(DateTime now)
    {
        var lastEvent = State.Log.Events.LastOrDefault()?.Event.Time ?? Service.CurrentSpell().Since;
        var lastSample = Channels.Max(channel => channel.State.LastAt)?.AddTicks(1) ?? now;
        return Times.Later(now, Times.Later(lastEvent, lastSample));
    }

    /// <summary>Takes an event, whose unit is given by its number if at all.</summary>
    /// <returns>The spells that it has brought to light.</returns>
    public List<Spell> Take(BlockEvent report, bool byOperator = false)
    {
        var isOld = report.Type == EventType.Failure && _asset.Now - report.Time >= RecoveryRecord.WarnAfter(Block);
        var quietUntil = isOld ? _asset.Now + _model.Batches.ReorderWindow : default;
        var before = Service.Spells.ToList();
        var spell = Service.CurrentSpell();
        State.Log.Add(new LoggedEvent(report, byOperator, quietUntil), Block);
        Service = State.Log.Sum(Block);
        if (report.Type is EventType.Failure or EventType.Restored)
        {
            return [];
        }

        var added = Service.Spells.Except(before).ToList();
        if (!Service.Spells.SequenceEqual(before) || report.Type == EventType.Replaced)
        {
            FollowService(report.Time);
        }

        if (Service.CurrentSpell().Unit != spell.Unit || Service.CurrentSpell().Since > spell.Since)
        {
            State.OverdueSince = null;
            State.Command = null;
        }

        // A switch that was known is no news when a better report moves it.
        var moved = before
            .Except(Service.Spells)
            .Where(old => old.Since > report.Time)
            .Select(old => old.Unit)
            .ToList();
        return added.FindAll(found => !moved.Contains(found.Unit));
    }

    private void FollowService(DateTime from)
    {
        foreach (var channel in Channels)
        {
            channel.FollowService(from);
        }

        Parameters = ParametersOf(ActiveUnit);
        IdleUnits = Array.FindAll(Units, unit => !unit.IsActive);
        Trends.FollowService(_asset.Now);
    }

    private ParameterMonitor WatchOf(ChannelPlace place, CompiledModel layout)
    {
        var mode = place.Parameter.ModeChannel is { } channel ? _asset.Modes[channel] : null;
        return new ParameterMonitor(this, place, State.Parameters[place.Parameter.Channel], mode, layout);
    }

    private ParameterMonitor[] ParametersOf(int unit)
    {
        if (Block.Units.Count == 0)
        {
            return Channels;
        }

        // A unit that a new model has dropped may have no channel left, and then borrows the first.
        return
        [
            .. Channels
                .GroupBy(channel => channel.Index)
                .Select(all =>
                    all.FirstOrDefault(one => one.Owner == unit)
                    ?? all.FirstOrDefault(one => one.Owner is null)
                    ?? all.First()
                ),
        ];
    }
}
