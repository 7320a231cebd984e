using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>What a sample changed.</summary>
[Flags]
internal enum SampleEffect
{
    None = 0,

    /// <summary>It is past another limit than the sample before.</summary>
    Level = 1,

    /// <summary>The state, the switch condition, or whether the parameter can be judged.</summary>
    State = 2,
}

/// <summary>One channel of one block: gives each sample to the unit that it is of, and says how that unit stands.</summary>
internal sealed class ParameterMonitor
{
    // A long run is judged again by this many of its samples: enough for any state to settle.
    private const int MaxRejudgedSamples = 32;
    private const int PersistencesRejudged = 3;

    private static readonly UnitReading Unheard = new();

    private readonly BlockMonitor _block;
    private readonly ModeState? _mode;
    private readonly TimeSpan _modeStaleAfter;
    private readonly LimitEvaluator _judge;
    private readonly bool _isPlain;
    private Tenure _tenure;

    public ParameterMonitor(
        BlockMonitor block,
        ChannelPlace place,
        ParameterState memory,
        ModeState? mode,
        CompiledModel layout
    )
    {
        _block = block;
        _mode = mode;
        _modeStaleAfter = layout.ModeStaleAfter(place.Parameter);
        _judge = new LimitEvaluator(place.Parameter, block.Block.Switch.Policy, memory, layout);
        Parameter = place.Parameter;
        Index = place.Index;
        Owner = place.Owner;
        State = memory;
        IsStatus = place.Parameter.IsStatus;
        _isPlain = !IsStatus && mode is null && !Parameter.Persistence.IsDuration && Parameter.Envelope.HasLimits;
        Locate();
    }

    /// <summary>Its <see cref="Parameter.Channel"/> is the one that the samples carry.</summary>
    public Parameter Parameter { get; }

    /// <summary>Its place among the block's parameters.</summary>
    public int Index { get; }

    /// <summary>The one unit that reports on this channel; null when whichever is active does.</summary>
    public int? Owner { get; }

    public ParameterState State { get; }

    public bool IsStatus { get; }

    public SampleLog Log => new(State);

    public LateSamples Late => new(this);

    /// <summary>The limits in force at the last sample.</summary>
    public Envelope Envelope => _judge.Envelope;

    /// <summary>The distance from nominal to the nearer critical limit.</summary>
    public double Room => _judge.Room;

    /// <summary>Whether the channel has been heard from the unit that it now carries.</summary>
    public bool IsCurrent { get; private set; }

    /// <summary>Of the unit that the channel now carries.</summary>
    public UnitReading Reading => IsCurrent ? State.Reading : Unheard;

    /// <summary>A bad state outlasts blindness, but nothing that cannot be judged is normal.</summary>
    public HealthState Health => Reading.Health == HealthState.Normal && IsBlind ? HealthState.Unknown : Reading.Health;

    /// <summary>Whether samples come, but no limit can be applied to them.</summary>
    public bool IsBlind =>
        HasFallenBack
        || (Reading.Invalid is { On: true } invalid && invalid.Run < Parameter.Persistence.Samples)
        || (Reading.IsUnjudged && State.RunClass.IsModeStale);

    public bool HasFallenBack => State.ClockFallback is { IsConfirmed: true };

    public double? Expected => Reading.Estimate.Seen > 0 ? Reading.Estimate.Mean : null;

    /// <summary>When its own samples go stale, or those of its mode.</summary>
    public DateTime StaleAt => Times.Earlier(SamplesStaleAt, ModeStaleAt);

    /// <summary>A unit that is switched in has the whole time to be heard, however long the last one was silent.</summary>
    public DateTime SamplesStaleAt =>
        Times.Later(State.LastAt ?? State.WatchedSince, _block.Service.CurrentSpell().Since) + Parameter.StaleAfter;

    public DateTime ModeStaleAt =>
        _mode is null ? DateTime.MaxValue : (ModeHeardAt ?? State.WatchedSince) + _modeStaleAfter;

    public DateTime? ModeHeardAt => _mode?.Word is null ? null : _mode.At;

    /// <summary>False when no unit's reading has any, as for nearly every channel.</summary>
    public bool MayHaveExcursions => State.EarlierReadings is not null || !State.Reading.IsAtRest;

    /// <summary>Every reading that it keeps, of any unit.</summary>
    public IEnumerable<UnitReading> Readings => [State.Reading, .. State.EarlierReadings?.Values.AsEnumerable() ?? []];

    /// <summary>Whether a sample says nothing of the present: a newer one has come, or its mode is not known.</summary>
    public bool IsLate(DateTime time) => time < State.LastAt || _mode?.IsKnownAt(time) == false;

    public bool IsValid(in Sample sample) => _judge.IsValid(sample);

    public bool IsCriticalInEveryMode(in Sample sample) => _judge.IsCriticalInEveryMode(sample);

    /// <summary>The unit that a sample of this time is of; null for an idle cold one, which is not judged.</summary>
    public Tenure TenureAt(DateTime time)
    {
        var service = _block.Service;
        if (Owner is not { } owner)
        {
            return service.TenureAt(time);
        }

        if (_block.Block.Standby == Standby.Cold)
        {
            var spell = service.TenureAt(time);
            return spell.Unit == owner ? spell : spell with { Unit = null };
        }

        var replacedAt = service.Of(owner).ReplacedAt;
        return time < replacedAt ? new(owner, default, replacedAt) : new(owner, replacedAt, DateTime.MaxValue);
    }

    /// <summary>How a unit stood when this channel last judged it; null if it has not since the unit was new.</summary>
    public UnitReading? ReadingOf(int unit)
    {
        var isLast = State.Reading.Unit == unit && State.Reading.Health != HealthState.Unknown;
        var reading = isLast ? State.Reading : State.EarlierReadings?.GetValueOrDefault(unit);
        return reading?.Since >= _block.Service.Of(unit).ReplacedAt ? reading : null;
    }

    /// <summary>Takes the channel's newest sample.</summary>
    public SampleEffect Take(in Sample sample, DateTime now)
    {
        if (TakeCalm(sample))
        {
            return SampleEffect.None;
        }

        var before = Standing();
        var stateBefore = State.Reading.Health;
        State.ClockFallback = null;
        var mode = _mode?.WordAt(sample.Time);
        var isModeStale = _mode is not null && sample.Time >= ModeStaleAt;
        var level = Evaluate(sample, mode, isModeStale);
        var levelChanged = Log.Add(sample.Time, new(_judge.ZoneOf(sample), level, mode, isModeStale), stateBefore);
        NoteAsLast(sample);
        if (Parameter.Persistence.IsDuration)
        {
            PlanHold(now, sample.Time);
        }

        var effect = levelChanged ? SampleEffect.Level : SampleEffect.None;
        return Standing() == before ? effect : effect | SampleEffect.State;
    }

    /// <summary>Whether the next sample shows that the last value held for long enough, although no timer saw it.</summary>
    public bool HoldsBefore(DateTime next) => NextHold() < next;

    /// <summary>
    /// Takes the last value to have held until a persistence given as a duration is complete, since a device that sends
    /// only changes says no more.
    /// </summary>
    /// <returns>Whether the parameter stands otherwise.</returns>
    public bool Hold(DateTime now)
    {
        if (NextHold() is not { } time)
        {
            State.HoldDueAt = null;
            return false;
        }

        var standing = Standing();
        var held = new Sample(Parameter.Channel, time, State.Last, State.LastText);
        _judge.Evaluate(State.Reading, held, State.RunClass.Mode, State.RunClass.IsModeStale);
        PlanHold(now, time);
        return Standing() != standing;
    }

    /// <summary>Follows a change in which unit served when.</summary>
    /// <param name="from">The earliest time at which the record differs.</param>
    public void FollowService(DateTime from)
    {
        // A value that was taken to have held has been judged at a later time than its own.
        if (State.LastAt >= from || State.Reading.At >= from)
        {
            Rejudge(Log.Read());
        }

        Locate();
    }

    /// <summary>Follows the mode channel's newest sample, which may have come after the samples that it applies to.</summary>
    /// <returns>Whether any were judged again.</returns>
    public bool FollowMode()
    {
        var judgedIn = State.RunClass;
        if (!(State.LastAt >= _mode!.At) || (judgedIn.Mode == _mode.Word && !judgedIn.IsModeStale))
        {
            return false;
        }

        SampleRun InPresentMode(SampleRun run) =>
            run with
            {
                Class = run.Class with { Mode = _mode.Word, IsModeStale = run.From >= ModeStaleAt },
            };

        var runs = Log.Read().SelectMany(run => run.SplitAt(_mode.At)).SelectMany(run => run.SplitAt(ModeStaleAt));
        Rejudge([.. runs.Select(run => run.From >= _mode.At ? InPresentMode(run) : run)]);
        Locate();
        return true;
    }

    /// <summary>The short way for nearly all samples: one more calm value of a unit that is normal, in its only mode.</summary>
    private bool TakeCalm(in Sample sample)
    {
        var isCalmRun = State.RunClass is { Zone: 0, Level: HealthState.Normal } && State.ClockFallback is null;
        if (!_isPlain || !isCalmRun || sample.Time >= _tenure.Until || !_judge.EvaluateCalm(State.Reading, sample))
        {
            return false;
        }

        State.RunCount++;
        NoteAsLast(sample);
        return true;
    }

    private void NoteAsLast(in Sample sample)
    {
        State.LastAt = sample.Time;
        State.Last = sample.Value;
        State.LastText = sample.Text;
    }

    /// <summary>All that alarms depend on, packed so that comparing it costs a sample next to nothing.</summary>
    private int Standing()
    {
        static int Bit(bool isSet) => isSet ? 1 : 0;

        var reading = State.Reading;
        return ((int)reading.Health << 4)
            | (Bit(IsCurrent) << 3)
            | (Bit(reading.SwitchLimit.On) << 2)
            | (Bit(reading.Invalid is { On: true }) << 1)
            | Bit(IsBlind);
    }

    private HealthState Evaluate(in Sample sample, string? mode, bool isModeStale)
    {
        if (sample.Time >= _tenure.Until)
        {
            Enter(TenureAt(sample.Time));
        }

        var isSwitchedOff =
            _tenure.Unit is null || (Owner is not null && _block.UnitComingAlive(sample.Time) is not null);
        return isSwitchedOff ? HealthState.Unknown : _judge.Evaluate(State.Reading, sample, mode, isModeStale);
    }

    private void Enter(Tenure tenure)
    {
        _tenure = tenure;
        var reading = State.Reading;
        if (tenure.Unit is { } unit && (unit != reading.Unit || tenure.Since != reading.Since))
        {
            if (reading.Health != HealthState.Unknown)
            {
                (State.EarlierReadings ??= [])[reading.Unit] = reading;
            }

            State.Reading = new UnitReading { Unit = unit, Since = tenure.Since };
        }

        IsCurrent = tenure.Unit is not null && tenure.Until == DateTime.MaxValue;
    }

    /// <summary>Finds the tenure of the last sample. With none yet, the first will find its own.</summary>
    private void Locate()
    {
        if (State.LastAt is { } last)
        {
            Enter(TenureAt(last));
        }
    }

    private DateTime? NextHold()
    {
        var time = _tenure.Unit is null ? null : _judge.HoldDueAt(State.Reading);
        return time < StaleAt && time < _tenure.Until ? time : null;
    }

    /// <summary>The wait is counted from now, not from the sample's own time, or a spike in a backlog would be due at once.</summary>
    private void PlanHold(DateTime now, DateTime sampleTime) => State.HoldDueAt = now + (NextHold() - sampleTime);

    /// <summary>Works out every reading that the runs cover afresh.</summary>
    private void Rejudge(List<SampleRun> runs)
    {
        if (runs.Count == 0)
        {
            return;
        }

        foreach (var spell in _block.Service.Spells)
        {
            runs = [.. runs.SelectMany(run => run.SplitAt(spell.Since))];
        }

        var exact = State.Reading;
        var exactMode = State.Mode;
        State.EarlierReadings = State.EarlierReadings?.Where(earlier => earlier.Value.At < runs[0].From).ToDictionary();
        State.Reading = exact.At < runs[0].From ? exact : new UnitReading();
        _tenure = default;
        var ends = runs.Skip(1).Select(next => next.From).Append(exact.At?.AddTicks(1) ?? default);
        Log.Write([.. runs.Zip(ends, Rejudge)]);

        // The runs give only a rough estimate, so a calm reading that nothing has changed is kept.
        var rough = State.Reading;
        var isSame =
            (rough.Unit, rough.Since, rough.Health, State.Mode) == (exact.Unit, exact.Since, exact.Health, exactMode);
        if (isSame && exact.Dangerous.IsAtRest && rough.Dangerous.IsAtRest && exact.Estimate.Seen > 0)
        {
            rough.Estimate = exact.Estimate;
        }
    }

    /// <param name="until">The time up to which its last value held.</param>
    private SampleRun Rejudge(SampleRun run, DateTime until)
    {
        var level = HealthState.Unknown;
        var maxSamples = Math.Max(MaxRejudgedSamples, PersistencesRejudged * Parameter.Persistence.Samples);
        foreach (var time in run.SampleTimes(maxSamples))
        {
            level = EvaluateAt(time, run);
        }

        while (Parameter.Persistence.IsDuration && NextHold() is { } held && held < until)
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
        Evaluate(new Sample(Parameter.Channel, time, run.Value, run.Text), run.Class.Mode, run.Class.IsModeStale);
}
