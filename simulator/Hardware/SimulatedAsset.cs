using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;
using Sparewatch.Simulator.Scenarios;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Simulator.Hardware;

/// <summary>One asset: its blocks, its sensors and its link to the ground.</summary>
internal sealed class SimulatedAsset
{
    /// <summary>
    /// A switch is reported a moment after it, so that the old unit's last sample is clearly earlier.
    /// </summary>
    private static readonly TimeSpan RelayTime = TimeSpan.FromMilliseconds(1);

    private readonly Scenario _scenario;
    private readonly EventQueue _agenda;
    private readonly Instruments _instruments;
    private readonly LossRecorder _losses;
    private DateTime? _measuredAt;

    public SimulatedAsset(Scenario scenario, string id, EventQueue agenda, List<TrueFailure> failures)
    {
        Id = id;
        _scenario = scenario;
        _agenda = agenda;
        SimulatedBlock[] blocks =
        [
            .. scenario.Model.Blocks.Select(block => new SimulatedBlock(scenario, id, block, agenda)),
        ];
        Blocks = blocks.ToDictionary(block => block.Block.Id);
        Truth = new AssetTruth(id, agenda, failures);
        _losses = new LossRecorder(scenario.Model.Structure, blocks, Truth, agenda);
        _instruments = new Instruments(scenario, id, blocks);
        var network = new GroundNetwork(scenario, id, _instruments.Senders(), agenda, Truth.Arrived);
        Downlink = new Downlink(network, scenario.Passes, new RandomStream(scenario.Seed, $"passes/{id}"));
        foreach (var block in blocks)
        {
            ProtectWhenCritical(block);
        }

        foreach (var planned in scenario.Switches.Where(planned => planned.Befalls(id)))
        {
            agenda.After(planned.At, _ => Switch(Blocks[planned.Block], planned.Unit, "switched as planned"));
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
        if (_measuredAt == _agenda.Now)
        {
            return;
        }

        _measuredAt = _agenda.Now;
        _losses.Review();
        if (Downlink.Send(_agenda.Elapsed, _instruments.Measure(_agenda, interval), sink))
        {
            _losses.CountFrame();
        }
    }

    public void Report(BlockEvent blockEvent, IInputSink sink) => Downlink.Send(_agenda.Elapsed, blockEvent, sink);

    /// <summary>Records what a change to the hardware has done to the mission.</summary>
    public void RecordLosses() => _losses.Review();

    /// <summary>Makes a switch that the ground has commanded, and records the truth behind it.</summary>
    public void Obey(SimulatedBlock block, int unit, string? id)
    {
        if (block.Active.Unit != unit)
        {
            _losses.Review();
            var from = block.ActiveUnit.Describe();
            var to = block.Units[unit].Describe();
            Truth.Commands.Add(new TrueCommand(_agenda.Now, block.Active, from, to, block.Disturbance));
            block.ActiveUnit.IsRetired = true;
        }

        Switch(block, unit, null, id);
    }

    /// <summary>
    /// Makes the unit active and says so, even when it was: the ground may have missed the first answer.
    /// </summary>
    public void Switch(SimulatedBlock block, int unit, string? message, string? id = null)
    {
        if (block.Active.Unit != unit)
        {
            _losses.Review();
            block.SwitchTo(unit);
            Reconsider(block);
        }

        var report = new BlockEvent(_agenda.Now + RelayTime, block.Block.Id, EventType.Switched)
        {
            Unit = unit,
            Id = id,
            Message = message,
        };
        _agenda.After(RelayTime, sink => Report(report, sink));
    }

    public void Replace(SimulatedBlock block, int unit)
    {
        block.Replace(unit);
        Reconsider(block);
        var report = new BlockEvent(_agenda.Now + RelayTime, block.Block.Id, EventType.Replaced) { Unit = unit };
        _agenda.After(RelayTime, sink => Report(report, sink));
    }

    /// <summary>Draws the consequences of a change to a block's units.</summary>
    public void Reconsider(SimulatedBlock block)
    {
        // A broken supply drags its loads down only while it is the active unit.
        var drags = block.ActiveUnit is { Drags: true, Failure: { } failure } ? failure : null;
        foreach (var load in LoadsOf(block))
        {
            load.Sags.RemoveAll(cause => cause.Kind != CauseKind.Sag && cause.Block == block.Block.Id);
            if (drags is not null)
            {
                load.Sags.Add(drags);
                drags.Reached.Add(load.Block.Id);
            }
        }

        _losses.Review();
        ProtectWhenCritical(block);
    }

    /// <summary>The blocks that a supply feeds, directly or not, and whose readings can show its sag.</summary>
    public List<SimulatedBlock> LoadsOf(SimulatedBlock supply)
    {
        List<SimulatedBlock> reached = [supply];
        HashSet<string> seen = [supply.Block.Id];
        for (var next = 0; next < reached.Count; next++)
        {
            reached.AddRange(reached[next].Block.Feeds.Where(seen.Add).Select(fed => Blocks[fed]));
        }

        return [.. reached.Skip(1).Where(load => load.FaultParameter is not null)];
    }

    private void ProtectWhenCritical(SimulatedBlock block)
    {
        if (block.ActiveUnit.Failure is not null || block.Active.CriticalAt <= _agenda.Now)
        {
            Protect(block, TimeSpan.Zero);
        }
        else if (block.Active.CriticalAt is { } critical)
        {
            Protect(block, critical - _agenda.Now);
        }
    }

    private void Protect(SimulatedBlock block, TimeSpan untilFault)
    {
        if (_scenario.Protection is not { } patience)
        {
            return;
        }

        var service = block.Active;
        _agenda.After(untilFault + patience, _ =>
        {
            var isLost = block.ActiveUnit.Failure is not null || block.ActiveUnit.IsCritical;
            if (block.Active == service && isLost && block.FreshReserve is { } reserve)
            {
                Switch(block, reserve.Number, "switched by on-board fault protection");
            }
        });
    }
}
