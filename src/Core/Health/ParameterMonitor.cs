using System.Runtime.CompilerServices;
using Sparewatch.Core.Contacts;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Monitors one channel of one block. It assigns each sample to a unit, and keeps that unit's state.</summary>
/// <remarks>
/// <see cref="LimitEvaluator"/> applies the limits. A switch or a change of mode may be reported after the samples
/// that it affects, so the samples are also summarised in a <see cref="SampleLog"/> and evaluated again from there.
/// The members that are marked for inlining run for every sample, and the compiler would leave them as calls.
/// </remarks>
internal sealed class ParameterMonitor
{
    // A long run is evaluated again from this many samples, or this many times the persistence if that is more.
    // That is enough for any state to settle.
    private const int ReplayedSamples = 32;
    private const int ReplayedPersistences = 3;

    private static readonly UnitReading EmptyReading = new();

    private readonly BlockMonitor _block;
    private readonly ModeState? _mode;
    private readonly TimeSpan _modeStaleAfter;
    private readonly LimitEvaluator _evaluator;
    private readonly bool _allowsFastPath;
    private UnitAssignment _assignment;

    public ParameterMonitor(
        BlockMonitor block,
        ChannelPlace place,
        ParameterState state,
        ModeState? mode,
        CompiledModel compiled,
        Deriver? deriver
    )
    {
        _block = block;
        _mode = mode;
        Source = deriver?.Find(place.Parameter.Channel);
        ModeSource = deriver?.Find(place.Parameter.ModeChannel);
        _modeStaleAfter = compiled.ModeStaleAfter(place.Parameter);
        var learningTime = LimitEvaluator.ChatterWindowOf(place.Parameter, compiled);
        var nominals = place.Parameter.LearnsNominal ? new NominalLearner(place.Parameter, state, learningTime) : null;
        _evaluator = new LimitEvaluator(place.Parameter, block.Block.Switch.Policy, state, compiled, nominals);
        Parameter = place.Parameter;
        Index = place.Index;
        Owner = place.Owner;
        State = state;
        IsStatus = place.Parameter.IsStatus;
        state.Flat = Parameter.FlatAfter is null ? null : state.Flat ?? new FlatRun();
        _allowsFastPath =
            !IsStatus
            && mode is null
            && block.Use is null
            && !Parameter.Persistence.IsDuration
            && Parameter.Envelope.HasLimits
            && state.Flat is null;
        RefreshAssignment();
    }

    /// <summary>The parameter, under the channel name that its samples carry.</summary>
    public Parameter Parameter { get; }

    /// <summary>The parameter's index among the block's parameters.</summary>
    public int Index { get; }

    /// <summary>The only unit that reports on this channel. Null means whichever unit is active.</summary>
    public int? Owner { get; }

    public ParameterState State { get; }

    public bool IsStatus { get; }

    public BlockMonitor Block => _block;

    /// <summary>Null unless the channel is a derived one.</summary>
    public DerivedMonitor? Source { get; }

    /// <summary>Null unless the mode comes from a derived channel or from contexts.</summary>
    public DerivedMonitor? ModeSource { get; }

    public SampleRevision Revision => new(this);

    public SampleLog Log => new(State);

    public LateSamples Late => new(this);

    /// <summary>The limits in force at the last sample.</summary>
    public Envelope Envelope => _evaluator.Envelope;

    /// <summary>Whether the limits in force are the parameter's own, and not a mode's.</summary>
    public bool HasOwnLimits => _evaluator.HasOwnLimits;

    /// <summary>Whether it is dangerous on a side that has no critical limit, which says nothing of a failure.</summary>
    public bool OnlyWarns =>
        Health == HealthState.Dangerous
        && !IsStatus
        && (Reading.Dangerous.Excursion!.LastBeyondValue < Envelope.Nominal ? Envelope.Low : Envelope.High)
            is { Critical: null };

    /// <summary>The distance from nominal to the nearer critical limit.</summary>
    public double CriticalDistance => _evaluator.CriticalDistance;

    /// <summary>Whether the channel has been heard from the unit that it now carries.</summary>
    public bool IsCurrent { get; private set; }

    /// <summary>The reading of the unit that the channel now carries. It is empty until that unit is heard.</summary>
    public UnitReading Reading
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => IsCurrent ? State.Reading : EmptyReading;
    }

    /// <summary>
    /// The parameter's state. While it is blind, a bad state stays, but a normal one becomes unknown.
    /// </summary>
    public HealthState Health => Reading.Health == HealthState.Normal && IsBlind ? HealthState.Unknown : Reading.Health;

    /// <summary>Whether samples arrive, but no limit can be applied to them.</summary>
    public bool IsBlind => HasClockFallenBack || HasInvalidValues || IsBlindByStaleMode || IsFrozen || LacksInput;

    /// <summary>Whether the value has not changed for the parameter's <c>flat_after</c>.</summary>
    public bool IsFrozen
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => State.Flat is { } flat && flat.HasLasted(Parameter.FlatAfter!.Value) && IsCurrent;
    }

    /// <summary>Whether the device's clock has fallen back, so that its new samples look late.</summary>
    public bool HasClockFallenBack => State.ClockFallback is { IsConfirmed: true };

    public double? Expected => Reading.Filter.SampleCount > 0 ? Reading.Filter.Mean : null;

    /// <summary>When the channel's own samples go stale, or those of its mode, its inputs or its block's use.</summary>
    public DateTime StaleAt
    {
        get
        {
            var others = Times.Earlier(ModeStaleAt, Source?.StaleAt ?? DateTime.MaxValue);
            if (_block.Use is { } use)
            {
                others = Times.Earlier(use.Postpone(others), use.Source.UnusableAt);
            }

            return Times.Earlier(SamplesStaleAt, others);
        }
    }

    /// <summary>
    /// When the channel's own samples go stale. A unit that is switched in gets the whole time, however long the
    /// previous one was silent. Only time in use counts.
    /// </summary>
    public DateTime SamplesStaleAt
    {
        get
        {
            var silentSince = Times.Later(State.LastAt ?? State.WatchedSince, _block.Service.CurrentPeriod().Since);
            var bySilence = silentSince + Parameter.StaleAfter;
            var byOffline = State.OfflineSince ?? DateTime.MaxValue;
            if (_block.Use is { } use)
            {
                bySilence = use.AfterUse(silentSince, Parameter.StaleAfter);
                byOffline = use.Postpone(byOffline);
            }

            var contacts = _block.Contacts;
            return Times.Earlier(
                contacts.PutOff(silentSince, bySilence),
                contacts.PutOff(State.OfflineSince, byOffline)
            );
        }
    }

    public DateTime ModeStaleAt
    {
        get
        {
            if (_mode is null)
            {
                return DateTime.MaxValue;
            }

            if (ModeSource is not null)
            {
                return ModeSource.UnusableAt;
            }

            var silentSince = ModeHeardAt ?? State.WatchedSince;
            return _block.Contacts.ModeStaleAt(silentSince, _modeStaleAfter, _mode.OfflineSince);
        }
    }

    /// <summary>When the sender of the channel or of its mode went offline, if it still is.</summary>
    public DateTime? OfflineSince => State.OfflineSince ?? _mode?.OfflineSince;

    public DateTime? ModeHeardAt => _mode?.Word is null ? null : _mode.At;

    /// <summary>A quick test that is false if no unit's reading has an excursion, as on nearly every channel.</summary>
    public bool MayHaveExcursions => State.EarlierReadings is not null || !State.Reading.IsAtRest;

    /// <summary>The readings of all the units that the channel has carried.</summary>
    public IEnumerable<UnitReading> Readings
    {
        get
        {
            IEnumerable<UnitReading>? earlier = State.EarlierReadings?.Values;
            return [State.Reading, .. earlier ?? []];
        }
    }

    private bool HasInvalidValues =>
        Reading.Invalid is { IsSet: true } invalid && invalid.RunLength < Parameter.Persistence.Samples;

    private bool IsSuspended => Parameter.IsSuspendedIn(Envelope);

    private bool IsBlindByStaleMode => Reading.IsUnjudged && State.RunClass.IsModeStale;

    /// <summary>Whether its block's use is unknown, or it is derived and lacks an input while its block is in use.</summary>
    private bool LacksInput
    {
        get
        {
            var use = _block.Use?.Present ?? Use.InUse;
            return use == Use.Unknown || (use == Use.InUse && Source is { State.HasInputs: false });
        }
    }

    public bool IsInUseAt(DateTime time) => _block.Use is not { } use || use.Record.At(time) == Use.InUse;

    public int ZoneOf(in Sample sample) => _evaluator.ZoneOf(sample);

    /// <summary>Gives a class of samples the mode and the use that are on record for a time.</summary>
    public SampleClass InCircumstancesOf(DateTime time, SampleClass sampleClass)
    {
        if (_mode?.IsKnownAt(time) == true)
        {
            var mode = _mode.WordAt(time);
            var hasNoValue = ModeSource is not null && mode is (null or DerivedChannel.NoValue);
            var isStale = hasNoValue || time >= ModeStaleAt || IsModeFromEarlierContact(time);
            sampleClass = sampleClass with { Mode = mode, IsModeStale = isStale };
        }

        return _block.Use is { } use ? sampleClass with { Use = use.Record.At(time) } : sampleClass;
    }

    /// <summary>The times at which the mode or the use on record changes.</summary>
    public IEnumerable<DateTime> ChangesOfCircumstances()
    {
        var ofMode = _mode?.Starts.Select(start => start.Time).Append(ModeStaleAt);
        var ofUse = _block.Use?.Record.Changes.Select(change => change.Time).Append(_block.Use.Record.Expires);
        return [.. ofMode ?? [], .. ofUse ?? []];
    }

    /// <summary>Replaces the log of samples, and evaluates it again.</summary>
    public void Rewrite(List<SampleRun> runs)
    {
        Reevaluate(runs);
        RefreshAssignment();
    }

    /// <summary>Whether a sample says nothing of the present: a newer one has come, or its mode is not known.</summary>
    public bool IsLate(DateTime time) => time < State.LastAt || _mode?.IsKnownAt(time) == false;

    public bool IsValid(in Sample sample) => _evaluator.IsValid(sample);

    public bool IsCriticalInEveryMode(in Sample sample) => _evaluator.IsCriticalInEveryMode(sample);

    /// <summary>
    /// Finds the unit that a sample of this time belongs to. An idle cold unit's samples belong to none.
    /// </summary>
    public UnitAssignment AssignmentAt(DateTime time)
    {
        var service = _block.Service;
        if (Owner is not { } owner)
        {
            return service.AssignmentAt(time);
        }

        if (_block.Block.Standby == Standby.Cold)
        {
            var period = service.AssignmentAt(time);
            return period.Unit == owner ? period : period with { Unit = null };
        }

        // A hot unit's own channel is always its own, but a replacement starts a new reading.
        var replacedAt = service.Of(owner).ReplacedAt;
        if (time < replacedAt)
        {
            return new UnitAssignment(owner, Since: default, Until: replacedAt);
        }

        return new UnitAssignment(owner, Since: replacedAt, Until: DateTime.MaxValue);
    }

    /// <summary>
    /// Returns a unit's last reading on this channel, or null if there is none since the unit was new.
    /// </summary>
    public UnitReading? ReadingOf(int unit)
    {
        var isLast = State.Reading.Unit == unit && State.Reading.Health != HealthState.Unknown;
        var reading = isLast ? State.Reading : State.EarlierReadings?.GetValueOrDefault(unit);
        return reading?.Since >= _block.Service.Of(unit).ReplacedAt ? reading : null;
    }

    /// <summary>Takes the channel's newest sample, if <see cref="TryAddOrdinary"/> did not.</summary>
    public SampleEffect Add(in Sample sample, DateTime now)
    {
        var before = AlarmInputs();
        var healthBefore = State.Reading.Health;
        State.ClockFallback = null;
        var circumstances = InCircumstancesOf(sample.Time, default);
        var level = Evaluate(sample, circumstances);
        var sampleClass = circumstances with { Zone = _evaluator.ZoneOf(sample), Level = level };
        var levelChanged = Log.Add(sample.Time, sampleClass, healthBefore);
        StoreAsLast(sample);
        State.Flat?.Add(sample, shouldVary: level != HealthState.Unknown && !IsSuspended, Parameter.StaleAfter);
        if (Parameter.Persistence.IsDuration)
        {
            PlanHold(now, sample.Time);
        }

        var effect = levelChanged ? SampleEffect.Level : SampleEffect.None;
        return AlarmInputs() == before ? effect : effect | SampleEffect.State;
    }

    /// <summary>
    /// Whether the last value completed a persistence before the next sample's time, although no timer saw it.
    /// </summary>
    public bool IsHoldDueBefore(DateTime next) => NextHold() < next;

    /// <summary>
    /// Evaluates the last value again at the time when it completes a persistence that is given as a duration. A device
    /// that sends only changes gives no sample at that time.
    /// </summary>
    /// <returns>Whether anything that alarms depend on has changed.</returns>
    public bool EvaluateHeldValue(DateTime now)
    {
        if (NextHold() is not { } time)
        {
            State.HoldDueAt = null;
            return false;
        }

        var before = AlarmInputs();
        var held = new Sample(Parameter.Channel, time, State.Last, State.LastText);
        _evaluator.Evaluate(State.Reading, held, State.RunClass.Mode, State.RunClass.IsModeStale);
        PlanHold(now, time);
        return AlarmInputs() != before;
    }

    /// <summary>Updates the readings after a change in which unit served when.</summary>
    /// <param name="from">The earliest time at which the record differs.</param>
    public void FollowService(DateTime from)
    {
        // A held value is evaluated at a later time than its own, so the reading can be newer than the last sample.
        if (State.LastAt >= from || State.Reading.At >= from)
        {
            Reevaluate(Log.Read());
        }

        RefreshAssignment();
    }

    /// <summary>
    /// Applies the mode channel's newest sample, which may have arrived after the samples that it affects.
    /// </summary>
    /// <returns>Whether any samples were evaluated again.</returns>
    public bool FollowMode() => FollowModeFromItsTime() | Revision.ApplyFirstModeOfContact(_mode!);

    /// <summary>
    /// Whether a sample in a contact has only a mode that outlived its <c>stale_after</c> in the gap before. That is
    /// no cause for an alarm, but the asset may have changed its mode many times since.
    /// </summary>
    private bool IsModeFromEarlierContact(DateTime time)
    {
        if (_block.Contacts?.Windows.At(time) is not { } contact || !(ModeHeardAt < contact.Start))
        {
            return false;
        }

        return time >= (ModeSource?.ExpiryOf(time) ?? ModeHeardAt + _modeStaleAfter);
    }

    private bool FollowModeFromItsTime()
    {
        var mode = _mode!;
        if (ModeSource is not null)
        {
            return Revision.Reclassify(mode.At);
        }

        var hasSamplesInMode = State.LastAt >= mode.At;
        var isAlreadyApplied = State.RunClass.Mode == mode.Word && !State.RunClass.IsModeStale;
        if (!hasSamplesInMode || isAlreadyApplied)
        {
            return false;
        }

        SampleRun InPresentMode(SampleRun run)
        {
            var sampleClass = run.Class with { Mode = mode.Word, IsModeStale = run.From >= ModeStaleAt };
            return run with { Class = sampleClass };
        }

        var runs = Log.Read().SelectMany(run => run.SplitAt(mode.At)).SelectMany(run => run.SplitAt(ModeStaleAt));
        Rewrite([.. runs.Select(run => run.From >= mode.At ? InPresentMode(run) : run)]);
        return true;
    }

    /// <summary>
    /// The fast path, which nearly all samples take: one more value well inside the limits of a normal unit that has no
    /// modes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAddOrdinary(in Sample sample)
    {
        var isNormalRun = State.RunClass is { Zone: 0, Level: HealthState.Normal } && State.ClockFallback is null;
        if (!_allowsFastPath || !isNormalRun || sample.Time >= _assignment.Until)
        {
            return false;
        }

        if (!_evaluator.TryEvaluateFast(State.Reading, sample))
        {
            return false;
        }

        State.RunCount++;
        StoreAsLast(sample);
        return true;
    }

    public void StoreAsLast(in Sample sample)
    {
        State.LastAt = sample.Time;
        State.Last = sample.Value;
        State.LastText = sample.Text;
    }

    /// <summary>
    /// Packs all that alarms depend on into one number, which is cheap to compare before and after a sample.
    /// </summary>
    private int AlarmInputs()
    {
        static int Bit(bool isSet) => isSet ? 1 : 0;

        var reading = State.Reading;
        return ((int)reading.Health << 5)
            | (Bit(IsFrozen) << 4)
            | (Bit(IsCurrent) << 3)
            | (Bit(reading.SwitchLimit.IsSet) << 2)
            | (Bit(reading.Invalid is { IsSet: true }) << 1)
            | Bit(IsBlind);
    }

    private HealthState Evaluate(in Sample sample, in SampleClass circumstances)
    {
        if (sample.Time >= _assignment.Until)
        {
            EnterAssignment(AssignmentAt(sample.Time));
        }

        // If another unit is coming alive, this one has probably been switched off.
        var isSwitchedOff =
            _assignment.Unit is null || (Owner is not null && _block.UnitComingAlive(sample.Time) is not null);
        if (isSwitchedOff || circumstances.Use != Use.InUse)
        {
            return HealthState.Unknown;
        }

        return _evaluator.Evaluate(State.Reading, sample, circumstances.Mode, circumstances.IsModeStale);
    }

    /// <summary>
    /// Starts a new reading if the assignment is to another unit or period, and keeps the old reading.
    /// </summary>
    private void EnterAssignment(UnitAssignment assignment)
    {
        _assignment = assignment;
        var reading = State.Reading;
        if (assignment.Unit is { } unit && (unit != reading.Unit || assignment.Since != reading.Since))
        {
            if (reading.Health != HealthState.Unknown)
            {
                State.EarlierReadings ??= [];
                State.EarlierReadings[reading.Unit] = reading;
            }

            State.Reading = new UnitReading { Unit = unit, Since = assignment.Since };
        }

        IsCurrent = assignment.Unit is not null && assignment.Until == DateTime.MaxValue;
    }

    /// <summary>Looks up the unit of the last sample. If there is no sample yet, the first one will do so.</summary>
    private void RefreshAssignment()
    {
        if (State.LastAt is { } last)
        {
            EnterAssignment(AssignmentAt(last));
        }
    }

    /// <summary>
    /// Returns when the last value will complete a persistence, or null if it goes stale or its unit stops first.
    /// </summary>
    private DateTime? NextHold()
    {
        var time = _assignment.Unit is null ? null : _evaluator.HoldDueAt(State.Reading);
        if (time is not { } due || due >= StaleAt || due >= _assignment.Until)
        {
            return null;
        }

        var isInUseThroughout = _block.Use is not { } use || use.IsInUseBetween(State.Reading.At!.Value, due);
        return isInUseThroughout ? due : null;
    }

    /// <summary>
    /// Sets the timer for <see cref="EvaluateHeldValue"/>. The wait counts from now, or a spike in a backlog would be due at once.
    /// </summary>
    private void PlanHold(DateTime now, DateTime sampleTime) => State.HoldDueAt = now + (NextHold() - sampleTime);

    /// <summary>Rebuilds every reading that the runs cover, by replaying the runs.</summary>
    private void Reevaluate(List<SampleRun> runs)
    {
        if (runs.Count == 0)
        {
            return;
        }

        foreach (var period in _block.Service.Periods)
        {
            runs = [.. runs.SelectMany(run => run.SplitAt(period.Since))];
        }

        var original = State.Reading;
        var originalMode = State.Mode;
        ForgetReadingsFrom(runs[0].From);

        var replayed = new List<SampleRun>();
        var lastRunEnd = original.At?.AddTicks(1) ?? default;
        foreach (var (index, run) in runs.Index())
        {
            var until = index + 1 < runs.Count ? runs[index + 1].From : lastRunEnd;
            replayed.Add(Replay(run, until));
        }

        Log.Write(replayed);

        // The runs give only a rough expected value, so the exact one is kept if the replay has changed nothing.
        var rebuilt = State.Reading;
        var isSamePeriod = rebuilt.Unit == original.Unit && rebuilt.Since == original.Since;
        var isSameState = rebuilt.Health == original.Health && State.Mode == originalMode;
        var isInsideLimits = original.Dangerous.IsAtRest && rebuilt.Dangerous.IsAtRest;
        if (isSamePeriod && isSameState && isInsideLimits && original.Filter.SampleCount > 0)
        {
            rebuilt.Filter = original.Filter;
        }
    }

    private void ForgetReadingsFrom(DateTime time)
    {
        State.EarlierReadings = State.EarlierReadings?.Where(earlier => earlier.Value.At < time).ToDictionary();
        var endedEarlier = State.Reading.At < time;
        if (!endedEarlier)
        {
            State.Reading = new UnitReading();
        }

        _assignment = default;
    }

    /// <summary>Evaluates a run's samples again, and returns the run with its new level and state.</summary>
    /// <param name="until">The time up to which the run's last value held.</param>
    private SampleRun Replay(SampleRun run, DateTime until)
    {
        var level = HealthState.Unknown;
        var maxSamples = Math.Max(ReplayedSamples, ReplayedPersistences * Parameter.Persistence.Samples);
        foreach (var time in run.SampleTimes(maxSamples))
        {
            level = EvaluateAt(time, run);
        }

        var mayHold = Parameter.Persistence.IsDuration && run.Class.Use == Use.InUse;
        while (mayHold && NextHold() is { } held && held < until)
        {
            EvaluateAt(held, run);
        }

        return run with
        {
            Class = run.Class with { Level = level },
            State = State.Reading.Health,
        };
    }

    private HealthState EvaluateAt(DateTime time, SampleRun run) =>
        Evaluate(new Sample(Parameter.Channel, time, run.Value, run.Text), run.Class);
}
