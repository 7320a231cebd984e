using Sparewatch.Core.Alarms;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Health;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Engine;

/// <summary>Runs an asset's timers, which keep alarms, forecasts and probabilities off the path of a sample.</summary>
/// <remarks>
/// There are two sizes of work. A review brings one block's alarms and commands up to date. An assessment reviews every
/// block and then computes the asset's probabilities. Each timer is a due time in the asset's state, so it survives a
/// restart, and <see cref="NextDue"/> only caches the earliest of them.
/// </remarks>
internal sealed class AssessmentScheduler
{
    /// <summary>Routine reviews and assessments are at least this far apart, so a fast feed stays cheap.</summary>
    private static readonly TimeSpan MinInterval = TimeSpan.FromSeconds(1);

    private readonly AssetEngine _asset;
    private readonly AssetState _state;
    private readonly CompiledModel _compiled;
    private readonly AssetClock _clock;
    private readonly BatchAlarms _batches;
    private readonly StaleDataDetector _staleData;
    private readonly FailureAlarms _failureAlarms;
    private readonly ReserveAlarms _reserveAlarms;
    private readonly SwitchController _switches;
    private readonly BlockPublisher _publisher;
    private readonly UnitEndDetector _unitEnds;
    private bool _hasInputEnded;

    public AssessmentScheduler(
        AssetEngine asset,
        CompiledModel compiled,
        AssetClock clock,
        BatchAlarms batches,
        StaleDataDetector staleData
    )
    {
        _asset = asset;
        _state = asset.State;
        _compiled = compiled;
        _clock = clock;
        _batches = batches;
        _staleData = staleData;
        _failureAlarms = new FailureAlarms(asset.Alarms, clock);
        _reserveAlarms = new ReserveAlarms(asset.Alarms);
        var advisor = new SwitchAdvisor(asset, asset.Alarms, clock, compiled.Model);
        _switches = new SwitchController(asset, advisor, clock);
        _publisher = new BlockPublisher(advisor, clock);
        _unitEnds = new UnitEndDetector(_state, asset.Supplies, compiled);
        LimitAlarms = new LimitAlarms(asset, asset.Alarms, asset.Supplies);
        StoreAlarms = new StoreAlarms(asset, clock);
        Reschedule();
    }

    public LimitAlarms LimitAlarms { get; }

    public StoreAlarms StoreAlarms { get; }

    /// <summary>No timer is due before this.</summary>
    public DateTime NextDue { get; private set; }

    /// <summary>
    /// Makes sure that the timers fire by this time. A time that has passed counts as now, so that the timers still
    /// wait for the rest of this instant's input.
    /// </summary>
    public void WakeBy(DateTime time)
    {
        if (time < NextDue)
        {
            NextDue = Times.Later(time, _state.Now);
        }
    }

    /// <summary>Schedules an assessment for the end of this instant.</summary>
    public void RequestAssessment()
    {
        _state.AssessAt = _state.Now;
        WakeBy(_state.Now);
    }

    /// <summary>Schedules a check for stale data for the end of this instant.</summary>
    public void RequestStaleCheck()
    {
        _state.StaleCheckAt = _state.Now;
        WakeBy(_state.Now);
    }

    /// <summary>Schedules a review of every block, no sooner than <see cref="MinInterval"/> after the last.</summary>
    public void RequestReview()
    {
        _state.ReviewAt ??= _state.ReviewedAt + MinInterval;
        WakeBy(_state.ReviewAt.Value);
    }

    /// <summary>Input ends the slower pace of a gap, and may be what a page or a command waits for.</summary>
    public void NoteInput()
    {
        _state.AssessAt = Times.Earlier(_state.AssessAt, _state.AssessAtIfHeard);
        WakeBy(Times.Earlier(_state.AssessAt, _state.StaleCheckAt));

        // Nothing pages during an import, so its samples need no review.
        if (_state.AwaitsSamples && _state.Import is not { IsRunning: true })
        {
            RequestReview();
        }
    }

    public void EndInput()
    {
        _hasInputEnded = true;
        _switches.EndInput();
        _asset.Alarms.EndInput();
    }

    /// <summary>
    /// Brings a block's alarms up to date in the middle of input. Commands and probabilities follow at the end of this
    /// instant.
    /// </summary>
    /// <param name="report">The failure event that calls for the review, if one does.</param>
    public void ReviewNow(BlockMonitor block, FailureReport? report = null)
    {
        Review(block, report, mayCommand: false);
        RequestAssessment();
        if (block.Experience.HasNewFailure)
        {
            block.Reporter.ScheduleExperience();
        }
    }

    /// <summary>Moves the clock to <see cref="NextDue"/>, and does all the work that is due then.</summary>
    public void FireTimers()
    {
        _clock.MoveTo(NextDue);
        var now = _state.Now;
        _asset.Deriver?.ComputeDue(now);

        // A page that has waited for input is decided on a fresh assessment, which takes that input into account.
        if (_asset.Alarms.NextDue <= now)
        {
            _state.AssessAt = now;
        }

        if (_state.Maintenance is { } maintenance && maintenance.DueAt <= now)
        {
            maintenance.ScheduleAfter(now);
            _asset.Alarms.FollowMaintenance();
            _state.AssessAt = now;
        }

        _asset.Alarms.ExpireShelves();
        if (_batches.NextDue <= now)
        {
            _batches.Advance();
            _state.AssessAt = now;
        }

        var isStaleCheckDue = _state.StaleCheckAt <= now;
        if (isStaleCheckDue)
        {
            _staleData.Check();
        }

        foreach (var block in _asset.Blocks)
        {
            FireBlockTimers(block, isStaleCheckDue);
        }

        // An assessment includes a review. A review that finds a change makes an assessment due.
        if (_state.ReviewAt <= now && _state.AssessAt > now)
        {
            ReviewAllBlocks();
        }

        if (_state.AssessAt <= now)
        {
            Assess(now);
        }

        _asset.Alarms.Reconsider();
        _state.AwaitsSamples = _asset.Alarms.AwaitsSamples || Array.Exists(_asset.Blocks, AwaitsSamples);
        Reschedule();
    }

    private static bool AwaitsSamples(BlockMonitor block) =>
        SwitchController.AwaitsSamples(block) || HasCriticalSymptom(block);

    /// <summary>
    /// A hot reserve with a symptom has no alarm that waits, yet its next sample may show that the fault is its own.
    /// </summary>
    private static bool HasCriticalSymptom(BlockMonitor block) =>
        Array.Exists(block.Channels, channel => channel.Reading.Critical is { IsSet: true, IsOwnFault: false });

    private void FireBlockTimers(BlockMonitor block, bool isStaleCheckDue)
    {
        var now = _state.Now;
        var needsReview = ReviewDueOf(block) <= now || (isStaleCheckDue && HasStalenessChanged(block));
        foreach (var channel in block.TimedChannels)
        {
            if (channel.State.HoldDueAt <= now)
            {
                var hasStateChanged = channel.EvaluateHeldValue(now);
                if (hasStateChanged)
                {
                    _state.AssessAt = now;
                }
            }
        }

        if (block.Trends.NextDue <= now)
        {
            block.Trends.Update(now);
            needsReview = true;
            if (block.Forecaster.Advice.State == ForecastState.Crossing)
            {
                _state.AssessAt = now;
            }
        }

        if (block.State.Repeat?.Until <= now)
        {
            _asset.Events.ResolveRepeat(block);
        }

        if (needsReview)
        {
            Review(block);
        }
    }

    private bool HasStalenessChanged(BlockMonitor block)
    {
        var isStale = _state.Now >= block.StaleAt;
        return block.State.LastPublished?.Stale != isStale;
    }

    /// <summary>Brings a block's alarms and commands up to date, and tells the outputs what has changed.</summary>
    private void Review(BlockMonitor block, FailureReport? report = null, bool mayCommand = true)
    {
        _asset.Supplies.MarkSymptoms(block);
        _asset.Supplies.RemoveSupplyEffect(block);
        var need = _asset.NeedOf(block);

        // The most severe alarms come first, so that the lesser ones find their causes.
        _failureAlarms.Review(block, report);
        LimitAlarms.ReviewCriticalAndBlind(block);
        _reserveAlarms.Review(block, report);
        _switches.Review(block, need, mayCommand);
        LimitAlarms.ReviewDangerous(block);
        _unitEnds.Review(block);

        var hasBlockChanged = _publisher.PublishBlock(block, need);
        var hasUnitChanged = _publisher.PublishUnits(block);
        if (hasBlockChanged || hasUnitChanged)
        {
            _state.AssessAt = _state.Now;
        }
    }

    private void ReviewAllBlocks()
    {
        _state.ReviewAt = null;
        _state.ReviewedAt = _state.Now;
        foreach (var block in _asset.Blocks)
        {
            Review(block);
        }
    }

    private void Assess(DateTime now)
    {
        ReviewAllBlocks();
        foreach (var store in _asset.Stores)
        {
            StoreAlarms.Review(store);
        }

        _staleData.ReviewClocks();
        var risk = _asset.RiskAt(now);
        var figures = new SystemChange(risk.Failure, risk.Interruption) { Service = _asset.Service };
        _clock.Emit(figures);
        SystemRiskAlarm.Review(figures, risk, _asset);
        _batches.ClearRecovered();
        if (_asset.Alarms.Open.Count > 0)
        {
            foreach (var block in _asset.Blocks)
            {
                LimitAlarms.RefreshMessages(block, isFinal: _hasInputEnded);
                _switches.RefreshAdvice(block, risk);
            }
        }

        ScheduleNextAssessment(now);
    }

    /// <summary>
    /// Assessments are frequent while the asset is new, and slow down to the model's pace. Through a gap they back off
    /// geometrically, so that no gap costs more than a few.
    /// </summary>
    private void ScheduleNextAssessment(DateTime now)
    {
        var watchedFor = now - _state.WatchedSince;
        var silentFor = now - _state.LastInputAt;
        var interval = Times.Shorter(Times.Longer(watchedFor / 2, MinInterval), _compiled.AssessmentInterval);
        _state.AssessAtIfHeard = now + interval;
        _state.AssessAt = now + Times.Longer(interval, silentFor / 2);
    }

    /// <summary>When the block's command decision expires, or its recovery alarm is to be raised.</summary>
    private DateTime ReviewDueOf(BlockMonitor block)
    {
        var decisionDue = block.State.DecideAt ?? DateTime.MaxValue;
        var recoveryDue = FailureAlarms.RecoveryAlarmDue(block);
        if (recoveryDue < decisionDue && _asset.Alarms.ActiveOf(AlarmKind.RecoveryDue, block.Block.Id) is null)
        {
            return recoveryDue;
        }

        return decisionDue;
    }

    private void Reschedule()
    {
        NextDue = DateTime.MaxValue;
        WakeBy(_state.AssessAt);
        WakeBy(_state.StaleCheckAt);
        WakeBy(_state.ReviewAt ?? DateTime.MaxValue);
        WakeBy(_asset.Alarms.NextDue);
        WakeBy(_batches.NextDue);
        WakeBy(_asset.Deriver?.NextDue ?? DateTime.MaxValue);
        WakeBy(_state.Maintenance?.DueAt ?? DateTime.MaxValue);
        foreach (var block in _asset.Blocks)
        {
            WakeBy(block.Trends.NextDue);
            WakeBy(ReviewDueOf(block));
            WakeBy(block.State.Repeat?.Until ?? DateTime.MaxValue);
            foreach (var channel in block.TimedChannels)
            {
                WakeBy(channel.State.HoldDueAt ?? DateTime.MaxValue);
            }
        }
    }
}
