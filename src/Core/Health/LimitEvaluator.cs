using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Holds one channel's samples against its limits, and brings a unit's reading up to date with each.</summary>
internal sealed class LimitEvaluator(
    Parameter parameter,
    SwitchPolicy policy,
    ParameterState memory,
    CompiledModel layout
)
{
    /// <summary>A state clears this share of the way from its limit back to nominal.</summary>
    public const double Hysteresis = 0.05;

    /// <summary>Beyond any measurement, and small enough to square.</summary>
    public const double MaxValue = 1e100;

    /// <summary>A floor for the scatter, as a share of the way to the limit: a coarse sensor can read one value for months.</summary>
    public const double MinScatter = 0.002;

    // A unit that wears slowly sits at its dangerous limit for weeks. So that its noise does not clear that state and set
    // it again, the state clears this many times the scatter inside the limit, up to this share of the way.
    private const double ScattersOfHysteresis = 3;
    private const double MaxHysteresis = 0.15;

    private const int MaxSpikeSamples = 3;

    /// <summary>Wear is kept in single precision, and nothing is learnt from one that is larger.</summary>
    public const double MaxWear = 100;

    /// <summary>The mean is judged against the switch limit only after this many samples.</summary>
    private const int SamplesToSettle = 3;

    private static readonly Persistence OneSample = new(1);

    private readonly bool _isStatus = parameter.IsStatus;
    private readonly bool _hasModes = parameter.Modes.Count > 0;
    private readonly TimeSpan _estimateMemory = parameter.Period * 2 ?? layout.EstimateMemory;
    private readonly TimeSpan _chatterWithin = Times.Longer(parameter.Period * 2 ?? default, layout.ChatterWithin);
    private Reach _reach = new(parameter.EnvelopeIn(memory.Mode));

    /// <summary>The limits in force at the last sample.</summary>
    public Envelope Envelope => _reach.Envelope;

    /// <summary>The distance from nominal to the nearer critical limit.</summary>
    public double Room => _reach.Room;

    /// <summary>Whether a leap past a limit is more than a spike, but has not yet lasted as the persistence asks.</summary>
    public static bool IsHeldBack(UnitReading reading) =>
        Math.Abs(reading.Estimate.Held) >= MaxSpikeSamples
        && (reading.Dangerous.IsPending || reading.Critical.IsPending);

    public static double Clamp(double value) => double.ClampNative(value, -MaxValue, MaxValue);

    public bool IsValid(in Sample sample) =>
        sample.Text is not null || parameter.Valid?.Contains(sample.Value) != false;

    public bool IsCriticalInEveryMode(in Sample sample)
    {
        if (_isStatus)
        {
            return Lists(parameter.CriticalValues, sample);
        }

        var value = sample.Value;
        var envelopes = parameter.Modes.Values.Append(parameter.Envelope);
        return sample.Text is null && envelopes.All(limits => Share(value, limits, side => side.Critical) >= 1);
    }

    /// <summary>A number that is the same for two samples if every mode would judge them alike.</summary>
    public int ZoneOf(in Sample sample)
    {
        if (!IsValid(sample))
        {
            return -1;
        }

        if (_isStatus || sample.Text is not null)
        {
            return (int)LevelOfStatus(sample) - (int)HealthState.Normal;
        }

        if (!_hasModes)
        {
            return _reach.IsCalm(sample.Value) ? 0 : ZoneIn(parameter.Envelope, sample.Value);
        }

        const int multiplier = 31;
        var zone = ZoneIn(parameter.Envelope, sample.Value);
        foreach (var envelope in parameter.Modes.Values)
        {
            zone = unchecked((zone * multiplier) + ZoneIn(envelope, sample.Value));
        }

        return zone;
    }

    /// <returns>The limit that this sample is past, or unknown when none could be applied.</returns>
    public HealthState Evaluate(UnitReading reading, in Sample sample, string? mode, bool isModeStale)
    {
        var observed = new Observation(sample.Time, reading.At, Clamp(sample.Value));
        reading.At = sample.Time;
        var isValid = IsValid(sample);
        if (!isValid || reading.Invalid is not null)
        {
            (reading.Invalid ??= new()).Observe(!isValid, isValid, observed, parameter.Persistence, _chatterWithin);
        }

        reading.IsUnjudged = !isValid || (isModeStale && !IsCriticalInEveryMode(sample));
        if (reading.IsUnjudged)
        {
            return HealthState.Unknown;
        }

        var isWord = _isStatus || sample.Text is not null;
        var level = isWord ? EvaluateStatus(reading, sample, observed) : EvaluateNumber(reading, observed, mode);
        reading.Health = StateOf(reading, level);
        return level;
    }

    /// <summary>Takes a number that can change nothing but the estimate, and leaves any other alone.</summary>
    /// <returns>Whether it was one.</returns>
    public bool EvaluateCalm(UnitReading reading, in Sample sample)
    {
        // The new mean lies between the old one and the samples, so it is calm if they are and none is held.
        var estimate = reading.Estimate;
        var isCalm = _reach.IsCalm(sample.Value) && _reach.IsCalm(estimate.Mean) && estimate.Held == 0;
        if (!isCalm || reading.Health != HealthState.Normal || !reading.IsAtRest || !IsValid(sample))
        {
            return false;
        }

        reading.At = sample.Time;
        estimate.Add(
            sample.Value,
            sample.Time,
            parameter,
            Envelope.Nominal,
            _estimateMemory,
            MinScatter * Room,
            keepScatter: false
        );
        reading.Wear = _reach.WearAt(estimate.Mean);
        return true;
    }

    /// <summary>When the last sample, if it holds, completes a persistence that is given as a duration.</summary>
    public DateTime? HoldDueAt(UnitReading reading)
    {
        if (reading.At is not { } last)
        {
            return null;
        }

        var persistence = parameter.Persistence;
        var due = reading.Invalid?.DueAt(persistence, last);
        if (reading.IsUnjudged)
        {
            return due;
        }

        var leap = reading.Estimate.Held == 0 ? (DateTime?)null : reading.Estimate.HeldSince + persistence.Duration;
        DateTime?[] times =
        [
            due,
            leap,
            reading.Dangerous.DueAt(persistence, last),
            reading.Critical.DueAt(persistence, last),
        ];
        return times.Where(time => time > last).Min();
    }

    /// <summary>A value's share of the way from nominal to a limit on its side; 0 where there is none.</summary>
    public static double Share(double value, Envelope envelope, Func<Limits, double> limit)
    {
        if ((value < envelope.Nominal ? envelope.Low : envelope.High) is { } side)
        {
            return (value - envelope.Nominal) / (limit(side) - envelope.Nominal);
        }

        return 0;
    }

    private static double SwitchLimit(Limits side) => side.Switch ?? side.Critical;

    private static bool Lists(IReadOnlyList<string> words, in Sample sample)
    {
        var said = sample.Word;
        return words.Any(word => Sample.SameWord(word, said));
    }

    /// <summary>Counts the thresholds that the value has passed, with its side as the sign.</summary>
    private static int ZoneIn(Envelope envelope, double value)
    {
        static int Passed(double share) => (share >= 1 - Hysteresis ? 1 : 0) + (share >= 1 ? 1 : 0);

        var passed =
            Passed(Share(value, envelope, side => side.Dangerous))
            + Passed(Share(value, envelope, SwitchLimit))
            + Passed(Share(value, envelope, side => side.Critical));

        // Even numbers, so that none is the zone of an invalid value.
        return 2 * (value < envelope.Nominal ? -passed : passed);
    }

    private static HealthState StateOf(UnitReading reading, HealthState level)
    {
        if (reading.Critical.On)
        {
            return HealthState.Critical;
        }

        if (reading.Dangerous.On)
        {
            return HealthState.Dangerous;
        }

        // A bad sample that has not persisted yet is no evidence of health either.
        if (level > HealthState.Normal && reading.Health == HealthState.Unknown)
        {
            return HealthState.Unknown;
        }

        return HealthState.Normal;
    }

    private HealthState LevelOfStatus(in Sample sample)
    {
        if (Lists(parameter.CriticalValues, sample))
        {
            return HealthState.Critical;
        }

        return Lists(parameter.DangerousValues, sample) ? HealthState.Dangerous : HealthState.Normal;
    }

    private HealthState EvaluateStatus(UnitReading reading, in Sample sample, in Observation observed)
    {
        var level = LevelOfStatus(sample);
        var dangerous = level >= HealthState.Dangerous;
        var critical = level == HealthState.Critical;
        reading.Dangerous.Observe(dangerous, !dangerous, observed, parameter.Persistence, _chatterWithin);
        reading.Critical.Observe(critical, !critical, observed, parameter.Persistence, _chatterWithin);
        return level;
    }

    private HealthState EvaluateNumber(UnitReading reading, in Observation sample, string? mode)
    {
        if (mode != memory.Mode)
        {
            EnterMode(mode, reading);
        }

        UpdateEstimate(reading, sample);
        if (reading.IsAtRest && _reach.IsCalm(sample.Value) && _reach.IsCalm(reading.Estimate.Mean))
        {
            return HealthState.Normal;
        }

        var dangerous = Share(sample.Value, Envelope, side => side.Dangerous);
        var critical = Share(sample.Value, Envelope, side => side.Critical);
        var isBack = dangerous < 1 - DangerousHysteresis(reading, sample.Value);
        reading.Dangerous.Observe(dangerous >= 1, isBack, sample, parameter.Persistence, _chatterWithin);
        reading.Critical.Observe(
            critical >= 1,
            critical < 1 - Hysteresis,
            sample,
            parameter.Persistence,
            _chatterWithin
        );
        WatchSwitchLimit(reading, sample);
        if (critical >= 1)
        {
            return HealthState.Critical;
        }

        return dangerous >= 1 ? HealthState.Dangerous : HealthState.Normal;
    }

    private void UpdateEstimate(UnitReading reading, in Observation sample)
    {
        var value = sample.Value;
        var scale = Envelope.HasLimits
            ? _reach.Room
            : Math.Max(Math.Abs(value), Math.Abs(reading.Estimate.Mean)) + (1 / MaxValue);
        if (reading.Health == HealthState.Unknown && Share(value, Envelope, side => side.Dangerous) < 1)
        {
            // What a unit read while it was starting never persisted, so it is no part of the estimate.
            reading.Estimate = new();
        }

        var keepScatter = IsHeldBack(reading);
        reading.Estimate.Add(
            value,
            sample.Time,
            parameter,
            Envelope.Nominal,
            _estimateMemory,
            MinScatter * scale,
            keepScatter
        );
        if (Envelope.HasLimits)
        {
            reading.Wear = _reach.WearAt(reading.Estimate.Mean);
        }
    }

    private void WatchSwitchLimit(UnitReading reading, in Observation sample)
    {
        var trip = reading.SwitchLimit;
        if (policy == SwitchPolicy.Raw)
        {
            // One sample sets it, so it holds for a while: clearing on the next good sample would flap.
            var beyond = Share(sample.Value, Envelope, SwitchLimit) >= 1;
            var isOver = !beyond && sample.Time - trip.Excursion?.LastBeyondAt > _chatterWithin;
            trip.Observe(beyond, isOver, sample, OneSample, TimeSpan.Zero);
            return;
        }

        // The mean is past the limit only once a persistent change has moved it there, so one sample is enough.
        // It lags behind a recovery, so the sample must bear it out.
        var isSettled = reading.Health != HealthState.Unknown && reading.Estimate.Seen >= SamplesToSettle;
        var share = isSettled ? Share(reading.Estimate.Mean, Envelope, SwitchLimit) : 0;
        var isBorneOut = Share(sample.Value, Envelope, SwitchLimit) >= 1 - Hysteresis;
        trip.Observe(share >= 1 && isBorneOut, share < 1 - Hysteresis, sample, OneSample, _chatterWithin);
    }

    private double DangerousHysteresis(UnitReading reading, double value)
    {
        var scatter = Math.CopySign(Math.Sqrt(reading.Estimate.Variance), value - Envelope.Nominal);
        var share = Share(Envelope.Nominal + scatter, Envelope, side => side.Dangerous);
        return Math.Clamp(ScattersOfHysteresis * share, Hysteresis, MaxHysteresis);
    }

    /// <summary>A mode moves the nominal value, not the unit's wear, so the deviation carries over.</summary>
    private void EnterMode(string? word, UnitReading reading)
    {
        var envelope = parameter.EnvelopeIn(word);
        var shift = envelope.Nominal - Envelope.Nominal;
        reading.Estimate.Mean += shift;
        reading.Estimate.HeldLevel += shift;
        _reach = new(envelope);
        memory.Mode = word;
    }

    /// <summary>An envelope with the distances that every sample needs.</summary>
    private readonly struct Reach(Envelope envelope)
    {
        private readonly double _calm =
            (1 - Hysteresis) * Math.Min(Nearest(envelope, side => side.Dangerous), Nearest(envelope, SwitchLimit));

        private readonly double _perHigh = 1 / (envelope.High?.Critical - envelope.Nominal) ?? 0;
        private readonly double _perLow = 1 / (envelope.Low?.Critical - envelope.Nominal) ?? 0;

        public Envelope Envelope { get; } = envelope;

        public double Room { get; } = Nearest(envelope, side => side.Critical);

        /// <summary>Whether a value is well inside every limit, as nearly all are.</summary>
        public bool IsCalm(double value) => Math.Abs(value - Envelope.Nominal) < _calm;

        public float WearAt(double value)
        {
            var deviation = value - Envelope.Nominal;
            return (float)double.MinNative(double.MaxNative(deviation * _perHigh, deviation * _perLow), MaxWear);
        }

        private static double Nearest(Envelope envelope, Func<Limits, double> limit) =>
            Math.Min(
                envelope.High is { } high ? limit(high) - envelope.Nominal : double.MaxValue,
                envelope.Low is { } low ? envelope.Nominal - limit(low) : double.MaxValue
            );
    }
}
