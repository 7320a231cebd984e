using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware;

/// <summary>Simulates one asset: its blocks, its sensors and its link to the ground.</summary>
internal sealed class SimulatedAsset
{
    /// <summary>
    /// A switch is reported a moment after it, so that the old unit's last sample is clearly earlier.
    /// </summary>
    private static readonly TimeSpan RelayTime = TimeSpan.FromMilliseconds(1);

    private readonly Scenario _scenario;
    private readonly EventQueue _queue;
    private readonly Instruments _instruments;
    private readonly LossRecorder _losses;
    private DateTime? _measuredAt;

    public SimulatedAsset(Scenario scenario, string id, EventQueue queue, List<TrueFailure> failures)
    {
        Id = id;
        _scenario = scenario;
        _queue = queue;
        var blocks = scenario.Model.Blocks.Select(block => new SimulatedBlock(scenario, id, block, queue)).ToArray();
        Blocks = blocks.ToDictionary(block => block.Block.Id);
        Truth = new AssetTruth(id, queue, failures);
        _losses = new LossRecorder(scenario.Model.Structure, blocks, Truth, queue);
        _instruments = new Instruments(scenario, id, blocks);
        var network = new GroundNetwork(scenario, id, _instruments.Senders(), queue, Truth.NoteArrival);
        Downlink = new Downlink(network, scenario, id);
        foreach (var block in blocks)
        {
            PlanProtection(block);
        }

        foreach (var planned in scenario.Switches.Where(planned => planned.AppliesTo(id)))
        {
            queue.After(planned.At, _ => Switch(Blocks[planned.Block], planned.Unit, "switched as planned"));
        }
    }

    public string Id { get; }

    public IReadOnlyDictionary<string, SimulatedBlock> Blocks { get; }

    public AssetTruth Truth { get; }

    public Downlink Downlink { get; }

    /// <summary>Sends a frame of samples, unless one has been taken at this instant.</summary>
    /// <param name="interval">The time from one frame to the next.</param>
    public void Measure(TimeSpan interval, IInputSink sink)
    {
        if (_measuredAt == _queue.Now)
        {
            return;
        }

        _measuredAt = _queue.Now;
        _losses.Review();
        var frame = _instruments.Measure(_queue, interval);
        var wasSent = Downlink.Send(_queue.Elapsed, frame, sink);
        if (wasSent)
        {
            _losses.CountFrame();
        }
    }

    public void Report(BlockEvent blockEvent, IInputSink sink) => Downlink.Send(_queue.Elapsed, blockEvent, sink);

    /// <summary>Records what a change to the hardware has done to the mission.</summary>
    public void RecordLosses() => _losses.Review();

    /// <summary>Makes a switch that the ground has commanded, and records the truth behind it.</summary>
    public void ExecuteCommand(SimulatedBlock block, int unit, string? id)
    {
        if (block.Active.Unit != unit)
        {
            _losses.Review();
            var from = block.ActiveUnit.Describe();
            var to = block.Units[unit].Describe();
            Truth.Commands.Add(new TrueCommand(_queue.Now, block.Active, from, to, block.Disturbance));
            block.ActiveUnit.IsRetired = true;
        }

        Switch(block, unit, message: null, id);
    }

    /// <summary>
    /// Makes the unit active and reports it, even if it was active already, since the ground may have missed
    /// the first report.
    /// </summary>
    public void Switch(SimulatedBlock block, int unit, string? message, string? id = null)
    {
        if (block.Active.Unit != unit)
        {
            _losses.Review();
            block.SwitchTo(unit);
            ApplyUnitChange(block);
        }

        var report = new BlockEvent(_queue.Now + RelayTime, block.Block.Id, EventType.Switched)
        {
            Unit = unit,
            Id = id,
            Message = message,
        };
        _queue.After(RelayTime, sink => Report(report, sink));
    }

    public void Replace(SimulatedBlock block, int unit)
    {
        block.Replace(unit);
        ApplyUnitChange(block);
        var report = new BlockEvent(_queue.Now + RelayTime, block.Block.Id, EventType.Replaced) { Unit = unit };
        _queue.After(RelayTime, sink => Report(report, sink));
    }

    /// <summary>Updates the loads, the losses and the fault protection after a change to a block's units.</summary>
    public void ApplyUnitChange(SimulatedBlock block)
    {
        // A broken supply drags its loads down only while it is the active unit.
        var draggingFailure = block.ActiveUnit is { Drags: true, Failure: { } failure } ? failure : null;
        foreach (var load in LoadsOf(block))
        {
            load.Sags.RemoveAll(cause => cause.Kind != CauseKind.Sag && cause.Block == block.Block.Id);
            if (draggingFailure is not null)
            {
                load.Sags.Add(draggingFailure);
                draggingFailure.Reached.Add(load.Block.Id);
            }
        }

        _losses.Review();
        PlanProtection(block);
    }

    /// <summary>The blocks that a supply feeds, directly or not, and whose readings can show its sag.</summary>
    public List<SimulatedBlock> LoadsOf(SimulatedBlock supply)
    {
        // This is a breadth-first search, and the list is its queue.
        List<SimulatedBlock> reached = [supply];
        HashSet<string> seen = [supply.Block.Id];
        for (var next = 0; next < reached.Count; next++)
        {
            foreach (var fed in reached[next].Block.Feeds)
            {
                if (seen.Add(fed))
                {
                    reached.Add(Blocks[fed]);
                }
            }
        }

        return [.. reached.Skip(1).Where(load => load.FaultParameter is not null)];
    }

    /// <summary>Plans the switch that the asset makes by itself if its active unit stays failed or critical.</summary>
    private void PlanProtection(SimulatedBlock block)
    {
        if (_scenario.Protection is not { } delay || TimeUntilLost(block) is not { } untilLost)
        {
            return;
        }

        var service = block.Active;
        _queue.After(untilLost + delay, _ => Protect(block, service));
    }

    /// <returns>Null if the active unit has not failed and will never turn critical.</returns>
    private TimeSpan? TimeUntilLost(SimulatedBlock block)
    {
        if (block.ActiveUnit.Failure is not null || block.Active.CriticalAt <= _queue.Now)
        {
            return TimeSpan.Zero;
        }

        return block.Active.CriticalAt - _queue.Now;
    }

    /// <param name="service">The period of service for which the switch was planned, which may have ended.</param>
    private void Protect(SimulatedBlock block, TrueService service)
    {
        var isLost = block.ActiveUnit.Failure is not null || block.ActiveUnit.IsCritical;
        if (block.Active == service && isLost && block.FreshReserve is { } reserve)
        {
            Switch(block, reserve.Number, "switched by on-board fault protection");
        }
    }
}
