using Sparewatch.Core.Alarms;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Flows;
using Sparewatch.Core.Forecasts.Fleet;
using Sparewatch.Core.Health;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>Monitors one asset, as a pure function of its inputs.</summary>
/// <remarks>
/// A sample only updates its parameter. Forecasts and probabilities run on timers, and each timer fires at its own due
/// time however far the clock jumps. So the pace of a run never changes its result.
/// </remarks>
internal sealed class AssetEngine
{
    private readonly CompiledModel _compiled;
    private readonly AssetClock _clock;
    private readonly BatchAlarms _batches;
    private readonly StaleDataDetector _staleData;
    private readonly AssessmentScheduler _scheduler;
    private readonly ExperienceScheduler? _experience;

    public AssetEngine(AssetState state, CompiledModel compiled, Action<Change> output)
    {
        var model = compiled.Model;
        State = state;
        _compiled = compiled;
        _clock = new AssetClock(state, output);

        // The state may come from another model, so it keeps only the modes and blocks that this model has.
        state.Modes = AssetModel
            .SelectorChannelsOf(model.Blocks)
            .ToDictionary(channel => channel, channel => state.Modes.GetValueOrDefault(channel) ?? new ModeState());
        var conditions = model.ConditionChannels.ToDictionary(
            channel => channel,
            channel => state.Conditions?.GetValueOrDefault(channel) ?? new()
        );
        state.Conditions = conditions.Count > 0 ? conditions : null;
        state.Derived = compiled.Derivations is null ? null : state.Derived ?? new DerivedState();
        if (compiled.Derivations is { } plan)
        {
            Deriver = new Deriver(plan, state.Derived!, new DerivedIntake(this, compiled), state.Now);
            Deriver.FollowContacts(() => state.Contacts);
        }

        Blocks =
        [
            .. Enumerable
                .Range(0, model.Blocks.Count)
                .Select(index => new BlockMonitor(index, state, compiled, Deriver)),
        ];
        state.Blocks = Blocks.ToDictionary(block => block.Block.Id, block => block.State);
        Stores = StoreMonitor.AllOf(model, state, Blocks);
        state.ReportsDueAt = Blocks.Min(block => block.Reporter.NextDue);

        PlannedWork = new MaintenanceMonitor(Blocks, state, compiled);
        Supplies = new SupplyMonitor(compiled, Blocks, state);
        Alarms = new AssetAlarms(state.Alarms, _clock, compiled, new HoldRules(Blocks, state, compiled));
        _batches = new BatchAlarms(model.Batches, state.Batches, Alarms, _clock);
        ContactWatcher = new ContactWatcher(this);
        _staleData = new StaleDataDetector(this, Alarms, _clock, compiled.SilentAfter, compiled.MaxCountedGap);
        _scheduler = new AssessmentScheduler(this, compiled, _clock, _batches, _staleData);
        _experience = ExperienceScheduler.For(state, Blocks);
        Contacts = new ContactIntake(state, _clock, _scheduler);
        Samples = new SampleIntake(this, _scheduler);
        Events = new EventIntake(this, _clock, _batches, _scheduler);
        Maintenance = new MaintenanceIntake(this, _clock, _scheduler);
    }

    public string Id => State.Id;

    public AssetState State { get; }

    /// <summary>The asset's own model, with its overrides applied.</summary>
    public CompiledModel Compiled => _compiled;

    public AssetModel Model => _compiled.Model;

    public BlockMonitor[] Blocks { get; }

    public StoreMonitor[] Stores { get; }

    public SupplyMonitor Supplies { get; }

    public AssetAlarms Alarms { get; }

    public SampleIntake Samples { get; }

    /// <summary>Null unless the model derives channels.</summary>
    public Deriver? Deriver { get; }

    public SampleHandler? OnSampleDerived { get; set; }

    public AssessmentScheduler Scheduler => _scheduler;

    public EventIntake Events { get; }

    public MaintenanceIntake Maintenance { get; }

    public MaintenanceMonitor PlannedWork { get; }

    public ContactIntake Contacts { get; }

    public ContactWatcher ContactWatcher { get; }

    public DateTime NextDue => _scheduler.NextDue;

    public bool IsSilent => State.Now >= _staleData.SilentAt;

    public Batch? GrowingBatch => _batches.Growing;

    public ServiceLevel Service
    {
        get
        {
            if (!_compiled.Working.WorksWithout([.. BlocksDown]))
            {
                return ServiceLevel.Lost;
            }

            return Array.TrueForAll(Blocks, IsIntact) ? ServiceLevel.Full : ServiceLevel.Degraded;
        }
    }

    private IEnumerable<int> BlocksDown => Blocks.Where(block => !block.Works).Select(block => block.Index);

    /// <summary>Whether the system does not work, but would if this block did.</summary>
    public bool IsWhyServiceIsLost(BlockMonitor block)
    {
        HashSet<int> down = [.. BlocksDown];
        var isLost = !_compiled.Working.WorksWithout(down);
        return isLost && down.Remove(block.Index) && _compiled.Working.WorksWithout(down);
    }

    public BlockMonitor? Find(string? block) =>
        block is not null && _compiled.BlockIndex.TryGetValue(block, out var index) ? Blocks[index] : null;

    public StoreMonitor? FindStore(string? id) => Array.Find(Stores, store => store.Store.Id == id);

    public SwitchNeed? NeedOf(BlockMonitor block)
    {
        var need = SwitchNeed.Of(block, Supplies, State.Now);
        var isFromMaintenance =
            need?.Ground == SwitchGround.Limit && State.Maintenance?.OpenAt(block.Block.Id, State.Now) is not null;
        return isFromMaintenance ? need! with { IsFromMaintenance = true } : need;
    }

    public RiskCalculator RiskAt(DateTime now) => new(_compiled, Blocks, Stores, State, now);

    /// <summary>
    /// Fires the timers that are due before the time, and moves the clock there. Timers that are due at the time itself
    /// wait, since more input may come at that instant.
    /// </summary>
    public void AdvanceTo(DateTime time)
    {
        while (NextDue < time)
        {
            _scheduler.FireTimers();
        }

        _clock.MoveTo(time);
    }

    /// <summary>Fires the timers that are due up to and at the time.</summary>
    public void Settle(DateTime time)
    {
        while (NextDue <= time)
        {
            _scheduler.FireTimers();
        }
    }

    /// <summary>Ends every wait for more input, because none will come.</summary>
    public void Finish()
    {
        Deriver?.Finish();
        Settle(State.Now);
        _scheduler.EndInput();
        foreach (var block in Blocks)
        {
            Events.ResolveRepeat(block);
        }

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
        Alarms.Withdraw(IsOnRemovedBlock);
        Alarms.Withdraw(alarm => StoreAlarms.IsOutdated(alarm, this));
        _scheduler.RequestStaleCheck();
        _scheduler.RequestAssessment();
        Settle(State.Now);
    }

    /// <summary>Takes the fleet's history as of an exchange. Each forecast uses it from its next fit on.</summary>
    public void Receive(DateTime exchangedAt, FleetHistories histories)
    {
        AdvanceTo(exchangedAt);
        State.Fleet = histories.Of(Model);
    }

    /// <summary>Notes that the fleet has had the reports that were due by a time.</summary>
    public void MarkReportsExchanged(DateTime time)
    {
        foreach (var block in Blocks)
        {
            block.Reporter.MarkExchanged(time);
        }

        State.ReportsDueAt = Blocks.Min(block => block.Reporter.NextDue);
    }

    public void CloseBatches() => _batches.CloseAll();

    /// <summary>Notes that the asset sent a sample or an event that carries this time.</summary>
    public void NoteInput(DateTime dataTime)
    {
        _staleData.NoteInput(dataTime);
        State.LastInputAt = State.Now;
        if (State.Import is { IsRunning: false, LiveSince: null } import)
        {
            import.LiveSince = State.Now;
            _scheduler.RequestAssessment();
        }

        _scheduler.NoteInput();
        _experience?.NoteInput(dataTime);
    }

    /// <summary>Notes that the monitor's link to the broker is down, which explains silence, or is back.</summary>
    public void SetLinkDown(bool isDown)
    {
        if (!isDown)
        {
            ContactWatcher.NoteLinkRestored();
        }

        Alarms.SetLinkDown(isDown, maxGrace: _compiled.SilentAfter);
        _scheduler.WakeBy(Alarms.NextDue);
    }

    /// <summary>Carries out a command that <see cref="CommandValidator"/> has accepted.</summary>
    public void Execute(OperatorCommand command)
    {
        var alarm = Alarms.Find(command.Alarm);

        // A plan can be long, and the journal has it.
        _clock.Emit(new OperatorChange(command with { Contacts = null }));
        switch (command.Action)
        {
            case OperatorAction.Acknowledge:
                Alarms.Acknowledge(alarm!, new Acknowledgement(command.By, State.Now, command.Note));
                break;
            case OperatorAction.Shelve:
                var shelving = new Shelving(command.By, State.Now, command.Until!.Value, command.Note);
                Alarms.Shelve(alarm!.Kind, alarm.Block, shelving);
                break;
            case OperatorAction.Unshelve:
                Alarms.Shelve(alarm!.Kind, alarm.Block, shelving: null);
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
            case OperatorAction.Maintain or OperatorAction.EndMaintenance:
                Maintenance.Take(command);
                break;
            case OperatorAction.Plan:
                Contacts.Take(command);
                break;
            case OperatorAction.Remove:
                _batches.CloseAll();
                Alarms.Withdraw(_ => true);
                return;
        }

        _scheduler.RequestAssessment();
    }

    private static bool IsIntact(BlockMonitor block) =>
        !block.IsActiveUnitDown && Array.TrueForAll(block.Units, unit => unit.IsAvailable);

    /// <summary>A batch is exempt, because its principal need not be a block of the model.</summary>
    private bool IsOnRemovedBlock(Alarm alarm) =>
        alarm.Kind != AlarmKind.FailureBatch && alarm.Block is not null && Find(alarm.Block) is null;
}
