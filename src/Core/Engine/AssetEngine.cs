using Sparewatch.Core.Alarms;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>
/// One asset, as a pure function of its inputs. A sample only updates its parameter; forecasts and probabilities run on timers,
/// each at its own due time however the clock got there, so the pace of a run never changes its result.
/// </summary>
internal sealed class AssetEngine
{
    private readonly CompiledModel _layout;
    private readonly AssetClock _clock;
    private readonly BatchAlarms _batches;
    private readonly StaleDataDetector _silence;
    private readonly AssessmentScheduler _assessor;

    public AssetEngine(AssetState memory, CompiledModel layout, Action<Change> output)
    {
        State = memory;
        _layout = layout;
        _clock = new AssetClock(memory, output);
        memory.Modes = AssetModel
            .SelectorChannelsOf(layout.Model.Blocks)
            .ToDictionary(channel => channel, channel => memory.Modes.GetValueOrDefault(channel) ?? new ModeState());
        Blocks =
        [
            .. Enumerable.Range(0, layout.Model.Blocks.Count).Select(index => new BlockMonitor(index, memory, layout)),
        ];
        memory.Blocks = Blocks.ToDictionary(block => block.Block.Id, block => block.State);
        Supplies = new SupplyMonitor(layout, Blocks, memory);
        Alarms = new AssetAlarms(memory.Alarms, _clock, layout);
        _batches = new BatchAlarms(layout.Model.Batches, memory.Batches, Alarms, _clock);
        _silence = new StaleDataDetector(this, Alarms, _clock, layout.SilentAfter, layout.MaxCountedGap);
        _assessor = new AssessmentScheduler(this, layout, _clock, _batches, _silence);
        Samples = new SampleIntake(this, _assessor);
        Events = new EventIntake(this, _clock, _batches, _assessor);
    }

    public string Id => State.Id;

    public AssetState State { get; }

    public BlockMonitor[] Blocks { get; }

    public SupplyMonitor Supplies { get; }

    public AssetAlarms Alarms { get; }

    public SampleIntake Samples { get; }

    public EventIntake Events { get; }

    public DateTime NextDue => _assessor.NextDue;

    public bool IsSilent => State.Now >= _silence.SilentAt;

    public Batch? GrowingBatch => _batches.Growing;

    public ServiceLevel Service
    {
        get
        {
            if (!_layout.Working.WorksWithout([.. BlocksDown]))
            {
                return ServiceLevel.Lost;
            }

            var isWhole = Array.TrueForAll(Blocks, block =>
                block.Health < HealthState.Critical && block.Units.All(unit => unit.IsAvailable)
            );
            return isWhole ? ServiceLevel.Full : ServiceLevel.Degraded;
        }
    }

    private IEnumerable<int> BlocksDown => Blocks.Where(block => !block.Works).Select(block => block.Index);

    /// <summary>Whether the system does not work, but would if this block did.</summary>
    public bool IsWhyServiceIsLost(BlockMonitor block) =>
        Service == ServiceLevel.Lost
        && _layout.Working.WorksWithout([.. BlocksDown.Where(index => index != block.Index)]);

    public BlockMonitor? Find(string? block) =>
        block is not null && _layout.BlockIndex.TryGetValue(block, out var index) ? Blocks[index] : null;

    public SwitchNeed? NeedOf(BlockMonitor block) => SwitchNeed.Of(block, Supplies, State.Now);

    public RiskCalculator RiskAt(DateTime now) => new(_layout, Blocks, State, now);

    /// <summary>Fires the timers that are due before the time. Those due at it wait, since more input may come at that instant.</summary>
    public void AdvanceTo(DateTime time)
    {
        while (NextDue < time)
        {
            _assessor.FireTimers();
        }

        _clock.MoveTo(time);
    }

    /// <summary>Fires the timers that are due up to and at the time.</summary>
    public void Settle(DateTime time)
    {
        while (NextDue <= time)
        {
            _assessor.FireTimers();
        }
    }

    /// <summary>No more input will come, so nothing waits for it.</summary>
    public void Finish()
    {
        Settle(State.Now);
        _assessor.EndInput();
        Array.ForEach(Blocks, Events.TakeRepeat);
        _batches.CloseAll();
        foreach (var block in Blocks)
        {
            block.Trends.Flush(State.Now);
        }

        ReviewAll();
    }

    /// <summary>Brings every alarm and figure up to date, as after a change of model.</summary>
    public void ReviewAll()
    {
        Alarms.Withdraw(alarm =>
            alarm.Kind != AlarmKind.FailureBatch && alarm.Block is not null && Find(alarm.Block) is null
        );
        _assessor.CheckSilenceNow();
        _assessor.AssessNow();
        Settle(State.Now);
    }

    public void CloseBatches() => _batches.CloseAll();

    /// <summary>Notes that the asset sent something with this time.</summary>
    public void Heard(DateTime time)
    {
        _silence.Heard(time);
        State.LastInputAt = State.Now;
        _assessor.NoteInput();
    }

    /// <summary>Notes that the monitor's link to the broker has gone down or come back, which explains silence.</summary>
    public void LinkChanged(bool isDown)
    {
        Alarms.LinkChanged(isDown, _layout.SilentAfter);
        _assessor.WakeBy(Alarms.NextDue);
    }

    public void Execute(OperatorCommand command)
    {
        var now = State.Now;
        var alarm = Alarms.Find(command.Alarm);
        _clock.Emit(new OperatorChange(command));
        switch (command.Action)
        {
            case OperatorAction.Acknowledge:
                Alarms.Acknowledge(alarm!, new Acknowledgement(command.By, now, command.Note));
                break;
            case OperatorAction.Shelve:
                Alarms.Shelve(
                    alarm!.Kind,
                    alarm.Block,
                    new Shelving(command.By, now, command.Until!.Value, command.Note)
                );
                break;
            case OperatorAction.Unshelve:
                Alarms.Shelve(alarm!.Kind, alarm.Block, null);
                break;
            case OperatorAction.Switch:
                Events.Take(command, EventType.Switched);
                break;
            case OperatorAction.Restore:
                Events.Take(command, EventType.Restored);
                break;
            case OperatorAction.Replace:
                Events.Take(command, EventType.Replaced);
                break;
            case OperatorAction.Remove:
                _batches.CloseAll();
                Alarms.Withdraw(_ => true);
                return;
        }

        _assessor.AssessNow();
    }
}
