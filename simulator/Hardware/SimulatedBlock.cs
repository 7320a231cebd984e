using Sparewatch.Core.Models;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware;

/// <summary>A sensor that sends a fault code in place of a parameter's values.</summary>
internal sealed record FaultySensor(int Parameter, double Reads, TrueCause Cause);

/// <summary>Simulates one block of one asset: its units, and the temporary faults that act on it.</summary>
internal sealed class SimulatedBlock
{
    private readonly Scenario _scenario;
    private readonly EventQueue _queue;
    private readonly List<TrueService> _services = [];
    private int _openOutages;
    private TrueCause? _outage;

    public SimulatedBlock(Scenario scenario, string asset, Block block, EventQueue queue)
    {
        Block = block;
        _scenario = scenario;
        _queue = queue;
        var places = Enumerable.Range(0, block.Reserves + 1).Select(number => new UnitPlace(asset, block, number));
        Units = [.. places.Select(place => new SimulatedUnit(scenario, place, queue))];
        FaultParameter = FaultTargets.FaultParameterOf(block);
        FramesToShow = FaultParameter is { } index ? block.Parameters[index].Persistence.Samples : 1;
        BeginService(0);
    }

    public Block Block { get; }

    public SimulatedUnit[] Units { get; }

    /// <summary>The parameter in which a sag or a broken unit shows.</summary>
    public int? FaultParameter { get; }

    /// <summary>How many bad frames in a row meet the persistence of that parameter.</summary>
    public int FramesToShow { get; }

    public IReadOnlyList<TrueService> Services => _services;

    /// <summary>The active unit's present period of service.</summary>
    public TrueService Active => _services[^1];

    public SimulatedUnit ActiveUnit => Units[Active.Unit];

    /// <summary>Its own sags, and the faults upstream that drag it down.</summary>
    public List<TrueCause> Sags { get; } = [];

    public List<FaultySensor> SensorFaults { get; } = [];

    /// <summary>The sag or sensor fault that falsifies the block's readings, if there is one.</summary>
    public TrueCause? Disturbance => Sags.FirstOrDefault() ?? SensorFaults.FirstOrDefault()?.Cause;

    /// <summary>Why it does not work; null when it does.</summary>
    public TrueCause? DownCause => Sags.FirstOrDefault() ?? ActiveUnit.Loss ?? _outage;

    /// <summary>The first reserve that has never been in service and is not known to be dead.</summary>
    public SimulatedUnit? FreshReserve => Units.FirstOrDefault(unit => !unit.HasServed && !unit.IsDead);

    /// <summary>The first sound unit after the active one, wrapping round from the last unit to unit 0.</summary>
    public SimulatedUnit? NextInTurn =>
        Units.Skip(Active.Unit + 1).Concat(Units.Take(Active.Unit)).FirstOrDefault(unit => unit.IsSound);

    public bool HasUsableReserve => Units.Any(unit => unit != ActiveUnit && unit is { Failure: null, WayToLimit: < 1 });

    /// <summary>Whether the ground is sent the unit's readings.</summary>
    public bool IsMeasured(SimulatedUnit unit)
    {
        if (FaultParameter is not { } index || !unit.IsPowered)
        {
            return false;
        }

        return unit == ActiveUnit || Block.OwnChannel(unit.Number, Block.Parameters[index]) is not null;
    }

    public void BeginOutage(TrueCause cause)
    {
        _openOutages++;
        _outage ??= cause;
    }

    public void EndOutage()
    {
        _openOutages--;
        if (_openOutages == 0)
        {
            _outage = null;
        }
    }

    public void ReviewWear(AssetTruth truth)
    {
        foreach (var unit in Units)
        {
            unit.ReviewWear(truth);
        }

        // A unit that was switched on when already critical did not fail in service.
        if (ActiveUnit is { Failure: null, WayToLimit: >= 1, Wear: { } wear } && Active.CriticalAt >= Active.From)
        {
            var hasUnwornReserve = Units.Any(unit => unit is { Failure: null, IsPastDangerous: false });
            wear.FailedInService |= hasUnwornReserve;
        }
    }

    public void SwitchTo(int unit)
    {
        ActiveUnit.StandBy();
        EndService();
        BeginService(unit);
    }

    public void Replace(int unit)
    {
        var place = Units[unit].Place;
        Units[unit].Remove();
        Units[unit] = new SimulatedUnit(_scenario, place with { Replacements = place.Replacements + 1 }, _queue);
        if (unit == Active.Unit)
        {
            EndService();
            BeginService(unit);
        }
    }

    private void EndService() => _services[^1] = Active with { Until = _queue.Now };

    private void BeginService(int number)
    {
        var unit = Units[number];
        unit.Activate();
        var service = new TrueService(
            unit.Place.Asset,
            Block.Id,
            number,
            From: _queue.Now,
            Until: null,
            unit.CriticalAt,
            unit.CriticalChannel
        )
        {
            Replacements = unit.Place.Replacements,
        };
        _services.Add(service);
    }
}
