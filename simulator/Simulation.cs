using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Simulator.Hardware;
using Sparewatch.Simulator.Hardware.Faults;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator;

/// <summary>Runs a scenario, and keeps the truth behind what it sends.</summary>
/// <remarks>
/// The output depends only on the scenario and on the switches made, and not on the steps in which time is advanced.
/// Only one thread at a time may use it.
/// </remarks>
internal sealed class Simulation
{
    private readonly EventQueue _queue;
    private readonly Dictionary<string, SimulatedAsset> _assets;
    private readonly List<TrueFailure> _failures = [];

    public Simulation(Scenario scenario)
    {
        Scenario = scenario;
        _queue = new EventQueue(scenario.Start);
        _assets = scenario.Assets.ToDictionary(id => id, id => new SimulatedAsset(scenario, id, _queue, _failures));
        foreach (var asset in _assets.Values)
        {
            PlanFaults(asset);
        }

        PlanContacts();
        _queue.After(TimeSpan.Zero, Measure);
    }

    public Scenario Scenario { get; }

    public DateTime Now => _queue.Now;

    /// <summary>When the scenario's duration ends. Nothing stops a caller from going on.</summary>
    public DateTime End => Scenario.Start + Scenario.Duration;

    /// <summary>Every failure so far, in time order, with its true principal.</summary>
    public IReadOnlyList<TrueFailure> Failures => _failures;

    /// <summary>Every period of service so far, with the unit's true critical time.</summary>
    public IEnumerable<TrueService> Services =>
        _assets.Values.SelectMany(asset => asset.Blocks.Values).SelectMany(block => block.Services);

    /// <summary>Every cause so far, by asset and then in time order.</summary>
    public IEnumerable<TrueCause> Causes => _assets.Values.SelectMany(asset => asset.Truth.Causes);

    /// <summary>When something next happens.</summary>
    public DateTime NextDue => _queue.NextDue;

    public AssetTruth TruthOf(string asset) => _assets[asset].Truth;

    /// <summary>Sends everything up to and including <paramref name="time"/>.</summary>
    public void AdvanceTo(DateTime time, IInputSink sink) => _queue.RunUntil(time, sink);

    public bool Has(string asset) => _assets.ContainsKey(asset);

    /// <summary>Whether the asset has events that wait for a pass, so that the ground's view of it lags.</summary>
    public bool HasWaitingEvents(string asset) => _assets[asset].Downlink.HasWaitingEvents;

    /// <summary>The unit now in service, with its true critical time.</summary>
    public TrueService Active(string asset, string block) => _assets[asset].Blocks[block].Active;

    /// <summary>Whether a unit of this number has ever been active.</summary>
    public bool HasServed(string asset, string block, int unit) =>
        _assets[asset].Blocks[block].Services.Any(service => service.Unit == unit);

    /// <summary>Why this switch cannot be made, or null when it can.</summary>
    public string? SwitchFault(string asset, string block, int unit)
    {
        if (!_assets.TryGetValue(asset, out var simulatedAsset))
        {
            return $"the scenario has no asset '{DisplayText.Printable(asset)}'";
        }

        if (!simulatedAsset.Blocks.TryGetValue(block, out var simulatedBlock))
        {
            return $"the model has no block '{DisplayText.Printable(block)}'";
        }

        if (unit < 0 || unit > simulatedBlock.Block.Reserves)
        {
            return $"the block '{block}' has no unit {unit}";
        }

        return null;
    }

    /// <summary>
    /// Carries out a command from the ground, which may name any unit. The next advance sends the <c>switched</c>
    /// event, which carries <paramref name="id"/>.
    /// </summary>
    public void Switch(string asset, string block, int unit, string? id = null)
    {
        if (SwitchFault(asset, block, unit) is { } fault)
        {
            throw new ArgumentException(fault);
        }

        var simulatedAsset = _assets[asset];
        simulatedAsset.ExecuteCommand(simulatedAsset.Blocks[block], unit, id);
    }

    /// <summary>Makes a switch that the ground wants, unless it is made already or cannot be.</summary>
    public void SwitchIfPossible(string asset, string block, int unit, string? id = null)
    {
        if (SwitchFault(asset, block, unit) is null && unit != Active(asset, block).Unit)
        {
            Switch(asset, block, unit, id);
        }
    }

    private void PlanContacts()
    {
        if (Scenario.Passes is not { IsAnnounced: true } passes)
        {
            return;
        }

        foreach (var (number, asset) in _assets.Values.Index())
        {
            new ContactPlanner(Scenario, passes, asset, number, _queue).Plan();
        }
    }

    private void PlanFaults(SimulatedAsset asset)
    {
        // An entry's place in its list names its random stream.
        void PlanEach<T>(IReadOnlyList<T> faults, Action<T, int> plan)
            where T : Fault
        {
            foreach (var (index, fault) in faults.Index().Where(entry => entry.Item.AppliesTo(asset.Id)))
            {
                plan(fault, index);
            }
        }

        void PlanCascades(FailureSource source, int index)
        {
            var random = new RandomStream(Scenario.Seed, $"failures/{asset.Id}/{index}");
            new Cascades(asset, _queue, source, random).Plan();
        }

        var unitFailures = new UnitFailures(asset, _queue, Scenario.Seed);
        var disturbances = new Disturbances(asset, _queue, Scenario.Seed);
        var crew = new Crew(asset, _queue);
        PlanEach(Scenario.Failures, PlanCascades);
        PlanEach(Scenario.UnitFailures, unitFailures.Plan);
        PlanEach(Scenario.Sags, disturbances.Plan);
        PlanEach(Scenario.SensorFaults, disturbances.Plan);
        PlanEach(Scenario.Gaps, disturbances.Plan);
        PlanEach(Scenario.Swaps, (swap, _) => crew.Plan(swap));
        PlanEach(Scenario.Replacements, (replacement, _) => crew.Plan(replacement));
    }

    private void Measure(IInputSink sink)
    {
        var interval = Scenario.IntervalAt(_queue.Elapsed);
        foreach (var asset in _assets.Values)
        {
            asset.Measure(interval, sink);
        }

        _queue.After(interval, Measure);
    }
}
