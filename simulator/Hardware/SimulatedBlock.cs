using Sparewatch.Core.Models;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware;

/// <summary>A sensor that sends a fault code in place of a parameter's values.</summary>
internal sealed record FaultySensor(int Parameter, double Reads, TrueCause Cause);

/// <summary>The units of one block of one asset, and the passing faults that it is under.</summary>
internal sealed class SimulatedBlock
{
    private readonly Scenario _scenario;
    private readonly EventQueue _agenda;
    private readonly List<TrueService> _services = [];
    private int _openOutages;
    private TrueCause? _outage;

    public SimulatedBlock(Scenario scenario, string asset, Block block, EventQueue agenda)
    {
        Block = block;
        _scenario = scenario;
        _agenda = agenda;
        var places = Enumerable.Range(0, block.Reserves + 1).Select(number => new UnitPlace(asset, block, number));
        Units = [.. places.Select(place => new SimulatedUnit(scenario, place, agenda))];
        FaultParameter = FaultTargets.FaultParameterOf(block);
        FramesToShow = FaultParameter is { } index ? block.Parameters[index].Persistence.Samples : 1;
        BeginService(0);
    }

    public Block Block { get; }

    public SimulatedUnit[] Units { get; }

    /// <summary>The parameter in which a sag or a broken unit shows.</summary>
    public int? FaultParameter { get; }

    public int FramesToShow { get; }

    public IReadOnlyList<TrueService> Services => _services;

    public TrueService Active => _services[^1];

    public SimulatedUnit ActiveUnit => Units[Active.Unit];

    /// <summary>Its own sags, and the faults upstream that drag it down.</summary>
    public List<TrueCause> Sags { get; } = [];

    public List<FaultySensor> SensorFaults { get; } = [];

    /// <summary>What makes its readings say nothing of its units.</summary>
    public TrueCause? Disturbance => Sags.FirstOrDefault() ?? SensorFaults.FirstOrDefault()?.Cause;

    /// <summary>Why it does not work; null when it does.</summary>
    public TrueCause? DownCause => Sags.FirstOrDefault() ?? ActiveUnit.Loss ?? _outage;

    /// <summary>The first reserve that has never been in service and is not known to be dead.</summary>
    public SimulatedUnit? FreshReserve => Units.FirstOrDefault(unit => !unit.HasServed && !unit.IsDead);

    /// <summary>The first sound unit after the active one, going round.</summary>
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

    public void EndOutage() => _outage = --_openOutages == 0 ? null : _outage;

    public void ReviewWear(AssetTruth truth)
    {
        foreach (var unit in Units)
        {
            unit.ReviewWear(truth);
        }

        // A unit that was switched on when already critical did not fail in service.
        if (ActiveUnit is { Failure: null, WayToLimit: >= 1, Wear: { } wear } && Active.CriticalAt >= Active.From)
        {
            wear.FailedInService |= Units.Any(unit => unit is { Failure: null, IsPastDangerous: false });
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
        Units[unit] = new SimulatedUnit(_scenario, place with { Replacements = place.Replacements + 1 }, _agenda);
        if (unit == Active.Unit)
        {
            EndService();
            BeginService(unit);
        }
    }

    private void EndService() => _services[^1] = Active with { Until = _agenda.Now };

    private void BeginService(int number)
    {
        var unit = Units[number];
        unit.Activate();
        var (asset, _, _, replacements) = unit.Place;
        _services.Add(
            new TrueService(asset, Block.Id, number, _agenda.Now, null, unit.CriticalAt, unit.CriticalChannel)
            {
                Replacements = replacements,
            }
        );
    }
}
