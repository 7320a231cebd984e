using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Keeps each unit's wear history its own, through any number of switches.</summary>
/// <remarks>
/// A cold unit does not age while it is idle, so on its return its history is moved on by the idle time. When a switch
/// is reported after the new unit's first samples, those are cut out of the old unit's history again.
/// </remarks>
internal sealed class UnitTrends
{
    private readonly BlockMonitor _block;
    private readonly AssetModel _model;
    private readonly Dictionary<int, UnitForecaster> _forecasters = [];

    public UnitTrends(BlockMonitor block, AssetModel model)
    {
        _block = block;
        _model = model;
        Active = Of(block.ActiveUnit);
    }

    public UnitForecaster Active { get; private set; }

    /// <summary>When a forecast should next be brought up to date.</summary>
    public DateTime NextDue
    {
        get
        {
            var due = Active.NextDue;
            if (Memories.Count > 1)
            {
                foreach (var (unit, memory) in Memories)
                {
                    due = Times.Earlier(due, DueOf(unit, memory));
                }
            }

            return due;
        }
    }

    private Dictionary<int, UnitState> Memories => _block.State.Units;

    private bool IsCold => _block.Block.Standby == Standby.Cold;

    public UnitState MemoryOf(int unit)
    {
        if (!Memories.TryGetValue(unit, out var memory))
        {
            Memories[unit] = memory = new UnitState
            {
                NewSince = _block.Service.Of(unit).ReplacedAt,
                SpellSince = LastSpellOf(unit)?.Since ?? default,
            };
        }

        return memory;
    }

    public UnitForecaster Of(int unit)
    {
        if (!_forecasters.TryGetValue(unit, out var forecaster))
        {
            _forecasters[unit] = forecaster = new UnitForecaster(_model, _block.Block, MemoryOf(unit).History);
        }

        return forecaster;
    }

    /// <summary>The forecaster that a sample belongs to; null when its unit's history has moved on past it.</summary>
    public UnitForecaster? For(ParameterMonitor parameter, DateTime time)
    {
        var tenure = parameter.TenureAt(time);
        if (tenure.Unit is not { } unit)
        {
            return null;
        }

        var memory = MemoryOf(unit);
        return time < memory.NewSince || (IsCold && time < memory.SpellSince) ? null : Of(unit);
    }

    /// <summary>Updates the forecasts that are due.</summary>
    public void Update(DateTime now)
    {
        foreach (var (unit, memory) in Memories)
        {
            if (DueOf(unit, memory) <= now)
            {
                Of(unit).Update(AgedUntil(unit, now));
            }
        }
    }

    /// <summary>Updates every forecast that has samples waiting.</summary>
    public void Flush(DateTime now)
    {
        foreach (var (unit, _) in Memories.Where(unit => unit.Value.History.HasNewSamples))
        {
            Of(unit).Update(AgedUntil(unit, now));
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

        MemoryOf(_block.ActiveUnit).CheckedForDragAt = now;
    }

    /// <summary>Follows a change in which unit served when.</summary>
    public void FollowService(DateTime now)
    {
        foreach (var (unit, memory) in Memories.OrderBy(unit => unit.Key).ToList())
        {
            if (memory.NewSince != _block.Service.Of(unit).ReplacedAt)
            {
                _block.State.ReplacedWearLife = memory.History.WearLife ?? _block.State.ReplacedWearLife;
                Memories.Remove(unit);
                _forecasters.Remove(unit);
            }
            else if (FollowSpells(unit, memory))
            {
                Of(unit).Update(AgedUntil(unit, now));
            }
        }

        Active = Of(_block.ActiveUnit);
    }

    /// <summary>Takes over the trends that were gathered under another model's description of this block.</summary>
    /// <remarks>The histories in memory must have been emptied before this block was built on them.</remarks>
    public void Inherit(IReadOnlyDictionary<int, UnitForecaster> earlier, Block earlierBlock, DateTime now)
    {
        var places = earlierBlock
            .Parameters.Index()
            .Where(entry => !entry.Item.IsStatus)
            .ToDictionary(entry => entry.Item.Channel, entry => entry.Index);
        foreach (var (unit, forecaster) in earlier)
        {
            foreach (var (index, parameter) in _block.Block.Parameters.Index())
            {
                if (!parameter.IsStatus && places.TryGetValue(parameter.Channel, out var place))
                {
                    Of(unit).Inherit(index, forecaster, place);
                }
            }

            Of(unit).Update(AgedUntil(unit, now));
        }
    }

    /// <summary>Empties the histories in memory, and gives the forecasters that still hold them.</summary>
    public Dictionary<int, UnitForecaster> Detach()
    {
        var forecasters = Memories.Keys.ToDictionary(unit => unit, Of);
        foreach (var memory in Memories.Values)
        {
            memory.History = new UnitHistory { WearLife = memory.History.WearLife };
        }

        return forecasters;
    }

    /// <summary>The time up to which the unit has aged.</summary>
    public DateTime AgedUntil(int unit, DateTime now) =>
        IsCold && unit != _block.ActiveUnit ? _block.Service.Of(unit).LeftAt ?? now : now;

    /// <summary>An idle cold unit stands still, unless the rest of its last samples arrive.</summary>
    private DateTime DueOf(int unit, UnitState memory)
    {
        var standsStill = IsCold && unit != _block.ActiveUnit && !memory.History.HasNewSamples;
        return standsStill ? DateTime.MaxValue : memory.History.NextDue;
    }

    private Spell? LastSpellOf(int unit) => _block.Service.Spells.FindLast(spell => spell.Unit == unit);

    /// <returns>Whether the history has changed.</returns>
    private bool FollowSpells(int unit, UnitState memory)
    {
        var fed = _block.Service.TenureAt(memory.SpellSince);
        var end = fed.Unit == unit ? fed.Until : memory.SpellSince;
        if (fed.Unit is null)
        {
            // That spell is too old to be remembered, so no report can have moved its end.
            end = _block.Service.Of(unit).LeftAt ?? fed.Until;
        }

        var changed = false;
        foreach (
            var parameter in _block.Channels.Where(channel =>
                channel.Owner is null || (IsCold && channel.Owner == unit)
            )
        )
        {
            changed |= end < DateTime.MaxValue && Of(unit).CutFrom(parameter.Index, end);
        }

        if (LastSpellOf(unit) is not { } last || last.Since == memory.SpellSince)
        {
            return changed;
        }

        memory.SpellSince = last.Since;
        if (IsCold && last.Since > end)
        {
            Of(unit).Skip(last.Since - end);
            return true;
        }

        return changed;
    }
}
