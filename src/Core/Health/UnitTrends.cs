using Sparewatch.Core.Derived;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Conditions;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>
/// Keeps a separate wear history and forecaster for each unit of a block, through any number of switches.
/// </summary>
/// <remarks>
/// A cold unit does not age while it is idle, so on its return its history is moved on by the idle time. When a switch
/// is reported after the new unit's first samples, those are cut out of the old unit's history again.
/// </remarks>
internal sealed class UnitTrends
{
    private readonly BlockMonitor _block;
    private readonly AssetState _asset;
    private readonly AssetModel _model;
    private readonly Dictionary<int, UnitForecaster> _forecasters = [];

    public UnitTrends(BlockMonitor block, AssetState asset, AssetModel model)
    {
        _block = block;
        _asset = asset;
        _model = model;
        Active = ForecasterOf(block.ActiveUnit);
    }

    public UnitForecaster Active { get; private set; }

    /// <summary>When a forecast should next be brought up to date.</summary>
    public DateTime NextDue
    {
        get
        {
            var due = Active.NextDue;
            if (States.Count > 1)
            {
                foreach (var (unit, state) in States)
                {
                    due = Times.Earlier(due, DueOf(unit, state));
                }
            }

            return due;
        }
    }

    private Dictionary<int, UnitState> States => _block.State.Units;

    private bool IsCold => _block.Block.Standby == Standby.Cold;

    /// <summary>Returns a unit's state, and creates it if there is none.</summary>
    public UnitState StateOf(int unit)
    {
        if (!States.TryGetValue(unit, out var state))
        {
            state = new UnitState
            {
                NewSince = _block.Service.Of(unit).ReplacedAt,
                PeriodSince = LastPeriodOf(unit)?.Since ?? default,
            };
            States[unit] = state;
        }

        return state;
    }

    public UnitForecaster ForecasterOf(int unit)
    {
        if (!_forecasters.TryGetValue(unit, out var forecaster))
        {
            var state = StateOf(unit);
            var identity = _block.Reporter.IdentityOf(unit, state);
            forecaster = new UnitForecaster(_model, _block.Block, state.History)
            {
                FindPaths = scale => _asset.Fleet?.PathsFor(identity, scale),
                Conditions = ConditionSource.ByParameter(_model, _block.Block, unit, channel =>
                    _asset.Conditions![channel]
                ),
                Use = _block.Use?.Record,
                FindAgeBeforeMonitoring = _asset.InService is null ? null : AgeFinderOf(unit),
                FindContacts = () => _asset.Contacts,
            };
            _forecasters[unit] = forecaster;
        }

        return forecaster;
    }

    /// <summary>
    /// Returns the forecaster that a sample belongs to, or null if it has no unit or is too old for that unit's
    /// history.
    /// </summary>
    public UnitForecaster? ForecasterForSample(ParameterMonitor parameter, DateTime time)
    {
        if (parameter.AssignmentAt(time).Unit is not { } unit)
        {
            return null;
        }

        var state = StateOf(unit);
        var isTooOld = time < state.NewSince || (IsCold && time < state.PeriodSince);
        return isTooOld ? null : ForecasterOf(unit);
    }

    /// <summary>Updates the forecasts that are due.</summary>
    public void Update(DateTime now)
    {
        foreach (var (unit, state) in States)
        {
            if (DueOf(unit, state) <= now)
            {
                ForecasterOf(unit).Update(AgedUntil(unit, now));
            }
        }
    }

    /// <summary>Updates every forecast that has samples waiting.</summary>
    public void Flush(DateTime now)
    {
        foreach (var (unit, _) in States.Where(unit => unit.Value.History.HasNewSamples))
        {
            ForecasterOf(unit).Update(AgedUntil(unit, now));
        }
    }

    /// <summary>Makes the active unit's forecast again without its samples from a time on.</summary>
    public void CutActiveFrom(DateTime time, DateTime now)
    {
        var changed = false;
        foreach (var parameter in _block.Parameters)
        {
            changed |= Active.CutFrom(parameter.Index, time);
        }

        if (changed)
        {
            Active.Update(now);
        }

        StateOf(_block.ActiveUnit).SupplyEffectRemovedAt = now;
    }

    /// <summary>
    /// Updates the histories after a change in which unit served when. A replaced unit's history is dropped.
    /// </summary>
    public void FollowService(DateTime now)
    {
        foreach (var (unit, state) in States.OrderBy(unit => unit.Key).ToList())
        {
            if (state.NewSince != _block.Service.Of(unit).ReplacedAt)
            {
                _block.Reporter.Retire(unit, state, _block.Service.Of(unit).ReplacedAt);
                _block.State.ReplacedWearLife = state.History.WearLife ?? _block.State.ReplacedWearLife;
                States.Remove(unit);
                _forecasters.Remove(unit);
            }
            else if (FollowPeriods(unit, state))
            {
                ForecasterOf(unit).Update(AgedUntil(unit, now));
            }
        }

        Active = ForecasterOf(_block.ActiveUnit);
    }

    /// <summary>Takes over the trends that were gathered under another model's description of this block.</summary>
    /// <remarks>Call <see cref="Detach"/> on the earlier block before this block is built on the same state.</remarks>
    public void Inherit(IReadOnlyDictionary<int, UnitForecaster> earlier, Block earlierBlock, DateTime now)
    {
        var earlierIndexes = earlierBlock
            .Parameters.Index()
            .Where(entry => !entry.Item.IsStatus)
            .ToDictionary(entry => entry.Item.Channel, entry => entry.Index);
        foreach (var (unit, forecaster) in earlier)
        {
            foreach (var (index, parameter) in _block.Block.Parameters.Index())
            {
                if (!parameter.IsStatus && earlierIndexes.TryGetValue(parameter.Channel, out var earlierIndex))
                {
                    ForecasterOf(unit).Inherit(index, forecaster, earlierIndex);
                }
            }

            ForecasterOf(unit).Update(AgedUntil(unit, now));
        }
    }

    /// <summary>Moves the histories on to calendar time, since a new model has dropped the block's <c>in_use</c>.</summary>
    public void LeaveUseClock(UseRecord record, DateTime now)
    {
        foreach (var unit in States.Keys)
        {
            var until = AgedUntil(unit, now);
            ForecasterOf(unit).Skip(until - record.ClockAt(until));
            ForecasterOf(unit).Update(until);
        }
    }

    /// <summary>Empties the stored histories, and returns the forecasters that still hold the old ones.</summary>
    public Dictionary<int, UnitForecaster> Detach()
    {
        var forecasters = States.Keys.ToDictionary(unit => unit, ForecasterOf);
        foreach (var state in States.Values)
        {
            state.History = new UnitHistory { WearLife = state.History.WearLife };
        }

        return forecasters;
    }

    /// <summary>The time up to which the unit has aged.</summary>
    public DateTime AgedUntil(int unit, DateTime now)
    {
        if (!IsSwitchedOff(unit))
        {
            return now;
        }

        return _block.Service.Of(unit).LeftAt ?? now;
    }

    private bool IsSwitchedOff(int unit) => IsCold && unit != _block.ActiveUnit;

    /// <summary>
    /// Returns when a unit's forecast is due. An idle cold unit needs none, unless more of its last samples arrive.
    /// </summary>
    private DateTime DueOf(int unit, UnitState state)
    {
        var isFrozen = IsSwitchedOff(unit) && !state.History.HasNewSamples;
        return isFrozen ? DateTime.MaxValue : state.History.NextDue;
    }

    private ServicePeriod? LastPeriodOf(int unit) => _block.Service.Periods.FindLast(period => period.Unit == unit);

    /// <summary>
    /// Cuts other units' samples from a unit's history, and skips the time for which a cold unit was idle.
    /// </summary>
    /// <returns>Whether the history has changed.</returns>
    private bool FollowPeriods(int unit, UnitState state)
    {
        var end = EndOfPeriod(unit, state.PeriodSince);
        var changed = false;
        if (end < DateTime.MaxValue)
        {
            changed = CutFrom(unit, end);
        }

        if (LastPeriodOf(unit) is not { } last || last.Since == state.PeriodSince)
        {
            return changed;
        }

        state.PeriodSince = last.Since;
        if (IsCold && last.Since > end)
        {
            ForecasterOf(unit).Skip(_block.TrendTimeOf(last.Since) - _block.TrendTimeOf(end));
            return true;
        }

        return changed;
    }

    /// <summary>Returns when a unit's period of service ended, or the largest time if it goes on.</summary>
    private DateTime EndOfPeriod(int unit, DateTime since)
    {
        var assignment = _block.Service.AssignmentAt(since);
        if (assignment.Unit is null)
        {
            // That period is too old to be kept, so no report can have moved its end.
            return _block.Service.Of(unit).LeftAt ?? assignment.Until;
        }

        // If a report has given that time to another unit, the period is empty.
        return assignment.Unit == unit ? assignment.Until : since;
    }

    /// <summary>
    /// Removes the samples since a unit left service from its history. A hot unit keeps those of its own channels.
    /// </summary>
    /// <returns>Whether the history has changed.</returns>
    private bool CutFrom(int unit, DateTime time)
    {
        var changed = false;
        foreach (var channel in _block.Channels)
        {
            if (channel.Owner is null || (IsCold && channel.Owner == unit))
            {
                changed |= ForecasterOf(unit).CutFrom(channel.Index, time);
            }
        }

        return changed;
    }

    private Func<TimeSpan> AgeFinderOf(int unit) => () => new UnitMonitor(_block, unit).AgeBeforeMonitoring;
}
