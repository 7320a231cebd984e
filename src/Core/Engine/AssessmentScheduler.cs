using Sparewatch.Core.Alarms;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Switching;

namespace Sparewatch.Core.Engine;

/// <summary>An asset's timers, and the work that they do off the path of a sample: alarms, forecasts and probabilities.</summary>
internal sealed class AssessmentScheduler
{
    private static readonly TimeSpan QuickestAssessment = TimeSpan.FromSeconds(1);

    private readonly AssetEngine _asset;
    private readonly AssetState _memory;
    private readonly CompiledModel _layout;
    private readonly AssetClock _clock;
    private readonly BatchAlarms _batches;
    private readonly StaleDataDetector _silence;
    private readonly BlockAlarms _blockAlarms;
    private readonly ReserveAlarms _reserveAlarms;
    private readonly SwitchController _switches;
    private bool _hasInputEnded;

    public AssessmentScheduler(
        AssetEngine asset,
        CompiledModel layout,
        AssetClock clock,
        BatchAlarms batches,
        StaleDataDetector silence
    )
    {
        _asset = asset;
        _memory = asset.State;
        _layout = layout;
        _clock = clock;
        _batches = batches;
        _silence = silence;
        _blockAlarms = new BlockAlarms(asset.Alarms, clock);
        _reserveAlarms = new ReserveAlarms(asset.Alarms);
        _switches = new SwitchController(asset, asset.Alarms, clock, layout.Model);
        LimitAlarms = new LimitAlarms(asset, asset.Alarms, asset.Supplies);
        Reschedule();
    }

    public LimitAlarms LimitAlarms { get; }

    /// <summary>No timer is due before this.</summary>
    public DateTime NextDue { get; private set; }

    public static BlockChange Summary(BlockMonitor block, SwitchNeed? need, DateTime now)
    {
        var advice = block.Forecaster.Advice;
        var crossedAt = block
            .Parameters.Where(parameter => parameter.Health == HealthState.Critical)
            .Min(parameter => (DateTime?)parameter.Reading.Critical.ChangedAt);
        return new BlockChange(
            block.Block.Id,
            block.Health,
            now >= block.StaleAt,
            block.ActiveUnit,
            block.ReservesLeft,
            crossedAt is null ? advice.State : ForecastState.Crossed,
            crossedAt is null ? advice.CriticalAt : new Quantiles(crossedAt, crossedAt, crossedAt),
            SwitchController.SwitchBy(block),
            need is { IsDue: true }
        )
        {
            CommandHeld = block.State.CommandDecision is { Outcome: CommandOutcome.Held } held ? held.Step : null,
        };
    }

    /// <summary>A time that has passed counts as now, so that the timer still waits for the rest of this instant's input.</summary>
    public void WakeBy(DateTime time)
    {
        if (time < NextDue)
        {
            NextDue = Times.Later(time, _memory.Now);
        }
    }

    public void AssessNow() => WakeBy(_memory.AssessAt = _memory.Now);

    public void CheckSilenceNow() => WakeBy(_memory.SilenceCheckAt = _memory.Now);

    /// <summary>Input ends the slower pace of a gap, and may be what a page or a command waits for.</summary>
    public void NoteInput()
    {
        _memory.AssessAt = Times.Earlier(_memory.AssessAt, _memory.AssessSoon);
        WakeBy(Times.Earlier(_memory.AssessAt, _memory.SilenceCheckAt));
        if (_memory.AwaitsSamples)
        {
            ReviewSoon();
        }
    }

    /// <summary>Reviews every block, but no more often than a fast feed can afford.</summary>
    public void ReviewSoon() => WakeBy(_memory.ReviewAt ??= _memory.ReviewedAt + QuickestAssessment);

    public void EndInput()
    {
        _hasInputEnded = true;
        _switches.EndInput();
        _asset.Alarms.EndInput();
    }

    public void FireTimers()
    {
        _clock.MoveTo(NextDue);
        var now = _memory.Now;

        // A wait must not end on what was known before the input that it was for.
        if (_asset.Alarms.NextDue <= now)
        {
            _memory.AssessAt = now;
        }

        _asset.Alarms.ExpireShelves();
        if (_batches.NextDue <= now)
        {
            _batches.Advance();
            _memory.AssessAt = now;
        }

        var checkSilence = _memory.SilenceCheckAt <= now;
        if (checkSilence)
        {
            _silence.Check();
        }

        foreach (var block in _asset.Blocks)
        {
            FireTimers(block, checkSilence);
        }

        if (_memory.ReviewAt <= now && _memory.AssessAt > now)
        {
            ReviewAll();
        }

        if (_memory.AssessAt <= now)
        {
            Assess(now);
        }

        _asset.Alarms.Reconsider();
        _memory.AwaitsSamples =
            _asset.Alarms.AwaitsSamples
            || Array.Exists(_asset.Blocks, block => SwitchController.AwaitsSamples(block) || HasCriticalSymptom(block));
        Reschedule();
    }

    /// <summary>Brings a block's alarms up to date in the middle of input. All else follows at the end of this instant.</summary>
    /// <param name="report">The failure event that this is for.</param>
    public void ReviewNow(BlockMonitor block, FailureReport? report = null)
    {
        Review(block, report, mayCommand: false);
        AssessNow();
    }

    /// <summary>Brings a block's alarms and commands up to date, and tells the outputs what has changed.</summary>
    private void Review(BlockMonitor block, FailureReport? report = null, bool mayCommand = true)
    {
        // The gravest first, so that the lesser alarms find what explains them.
        _asset.Supplies.Attribute(block);
        _asset.Supplies.UndoDrag(block);
        var need = _asset.NeedOf(block);
        _blockAlarms.Review(block, report);
        LimitAlarms.ReviewCritical(block);
        _reserveAlarms.Review(block, report);
        _switches.Review(block, need, mayCommand);
        LimitAlarms.ReviewDangerous(block);
        Publish(block, need);
        PublishUnits(block);
    }

    /// <summary>
    /// A hot reserve has no alarm to wait with, yet its next sample may show that the fault is its own.
    /// </summary>
    private static bool HasCriticalSymptom(BlockMonitor block) =>
        Array.Exists(block.Channels, channel => channel.Reading.Critical is { On: true, IsOwnFault: false });

    private void FireTimers(BlockMonitor block, bool checkSilence)
    {
        var now = _memory.Now;
        var isDue = DueOf(block) <= now || (checkSilence && block.State.LastPublished?.Stale != now >= block.StaleAt);
        foreach (var channel in block.HeldChannels)
        {
            if (channel.State.HoldDueAt <= now && channel.Hold(now))
            {
                _memory.AssessAt = now;
            }
        }

        if (block.Trends.NextDue <= now)
        {
            block.Trends.Update(now);
            _memory.AssessAt = block.Forecaster.Advice.State == ForecastState.Crossing ? now : _memory.AssessAt;
            isDue = true;
        }

        if (block.State.Repeat?.Until <= now)
        {
            _asset.Events.TakeRepeat(block);
        }

        if (isDue)
        {
            Review(block);
        }
    }

    private void Publish(BlockMonitor block, SwitchNeed? need)
    {
        var summary = Summary(block, need, _memory.Now);
        var isTold =
            block.State.LastPublished is { } told
            && summary == told with { CriticalAt = summary.CriticalAt, SwitchBy = summary.SwitchBy }
            && !_switches.HasMoved(told.SwitchBy, summary.SwitchBy)
            && !_switches.HasMoved(told.CriticalAt?.P50, summary.CriticalAt?.P50);
        if (!isTold)
        {
            _clock.Emit(block.State.LastPublished = summary);
            _memory.AssessAt = _memory.Now;
        }
    }

    private void PublishUnits(BlockMonitor block)
    {
        var told = block.State.LastPublishedConditions;
        foreach (var unit in block.Block.Reserves == 0 ? [] : block.Units)
        {
            var atFirst = unit.Number == 0 ? UnitCondition.Active : UnitCondition.Spare;
            var condition = unit.Condition;
            if (condition != (unit.Number < told?.Count ? told[unit.Number] : atFirst))
            {
                block.State.LastPublishedConditions = [.. block.Units.Select(each => each.Condition)];
                _clock.Emit(new UnitChange(block.Block.Id, unit.Number, unit.Name, condition));
                _memory.AssessAt = _memory.Now;
            }
        }
    }

    private void ReviewAll()
    {
        _memory.ReviewAt = null;
        _memory.ReviewedAt = _memory.Now;
        foreach (var block in _asset.Blocks)
        {
            Review(block);
        }
    }

    private void Assess(DateTime now)
    {
        ReviewAll();
        _silence.ReviewClocks();
        var outlook = _asset.RiskAt(now);
        var figures = new SystemChange(outlook.Failure, outlook.Interruption) { Service = _asset.Service };
        _clock.Emit(figures);
        SystemRisk.Review(figures, outlook, _layout.Model, _asset.Alarms);
        _batches.ClearRecovered();
        foreach (var block in _asset.Alarms.Open.Count == 0 ? [] : _asset.Blocks)
        {
            LimitAlarms.Refresh(block, isFinal: _hasInputEnded);
            _switches.Refresh(block, outlook);
        }

        // Often while the asset is new, and ever more rarely through a gap, so that no gap costs more than a few assessments.
        var pace = Times.Shorter(
            Times.Longer((now - _memory.WatchedSince) / 2, QuickestAssessment),
            _layout.AssessEvery
        );
        _memory.AssessSoon = now + pace;
        _memory.AssessAt = now + Times.Longer(pace, (now - _memory.LastInputAt) / 2);
    }

    private DateTime DueOf(BlockMonitor block)
    {
        var due = block.State.DecideAt ?? DateTime.MaxValue;
        var recovery = BlockAlarms.RecoveryDue(block);
        var isAwaited = recovery < due && _asset.Alarms.ActiveOf(AlarmKind.RecoveryDue, block.Block.Id) is null;
        return isAwaited ? recovery : due;
    }

    private void Reschedule()
    {
        NextDue = DateTime.MaxValue;
        WakeBy(_memory.AssessAt);
        WakeBy(_memory.SilenceCheckAt);
        WakeBy(_memory.ReviewAt ?? NextDue);
        WakeBy(_asset.Alarms.NextDue);
        WakeBy(_batches.NextDue);
        foreach (var block in _asset.Blocks)
        {
            WakeBy(block.Trends.NextDue);
            WakeBy(DueOf(block));
            WakeBy(block.State.Repeat?.Until ?? NextDue);
            foreach (var channel in block.HeldChannels)
            {
                WakeBy(channel.State.HoldDueAt ?? NextDue);
            }
        }
    }
}
