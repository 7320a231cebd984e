using Sparewatch.Core.Inputs;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Health;

/// <summary>Compares one channel's samples with its limits, and updates a unit's reading with each.</summary>
/// <remarks>
/// A value is measured as a share of the way from nominal to a limit, so 1 is at the limit on either side. Each limit
/// has a <see cref="LimitDebouncer"/>, which adds persistence and hysteresis. The dangerous and critical limits apply
/// to the samples. The switch limit applies to the expected value, unless the policy is raw.
/// </remarks>
/// <param name="nominals">Null unless the parameter has limits with no nominal value.</param>
internal sealed class LimitEvaluator(
    Parameter parameter,
    SwitchPolicy policy,
    ParameterState state,
    CompiledModel compiled,
    NominalLearner? nominals
)
{
    /// <summary>A bound on values that is beyond any measurement, and small enough to square.</summary>
    public const double MaxValue = 1e100;

    /// <summary>A bound on wear, which is stored in single precision. A larger figure would say nothing more.</summary>
    public const double MaxWear = 100;

    /// <summary>
    /// A floor for the scatter, as a share of the way to the limit. A coarse sensor can read one value for months.
    /// </summary>
    public const double MinScatterShare = 0.002;

    /// <summary>A limit clears when the value is this share of the way from the limit back to nominal.</summary>
    private const double HysteresisShare = 0.05;

    // A unit that wears slowly stays near its dangerous limit for weeks, and its noise must not clear and set that
    // limit. So the hysteresis there grows to this many times the scatter, up to this share of the way.
    private const double HysteresisSigmas = 3;
    private const double MaxHysteresisShare = 0.15;

    /// <summary>This many outliers in a row are more than a spike.</summary>
    private const int MaxSpikeSamples = 3;

    /// <summary>The expected value is compared with the switch limit only after this many samples.</summary>
    private const int MinSettledSamples = 3;

    /// <summary>
    /// For a periodic parameter, the filter's memory is this many periods, and the chatter window is no shorter.
    /// </summary>
    private const int PeriodsPerWindow = 2;

    private const int InvalidZone = -1;

    private static readonly Persistence OneSample = new(Samples: 1);

    private readonly bool _isStatus = parameter.IsStatus;
    private readonly bool _hasModes = parameter.Modes.Count > 0;
    private readonly TimeSpan _filterMemory = (parameter.Period * PeriodsPerWindow) ?? compiled.FilterMemory;
    private readonly TimeSpan _chatterWindow = ChatterWindowOf(parameter, compiled);
    private LimitDistances _limits = new(parameter.EnvelopeIn(state.Mode), nominals);

    /// <summary>The limits in force at the last sample.</summary>
    public Envelope Envelope => _limits.Envelope;

    /// <summary>The distance from nominal to the nearer critical limit.</summary>
    public double CriticalDistance => _limits.CriticalDistance;

    /// <summary>Whether the limits in force are the parameter's own, and not a mode's.</summary>
    public bool HasOwnLimits => ReferenceEquals(_limits.Modelled, parameter.Envelope);

    /// <summary>The time within which a problem that returns is the same one. It covers a channel's usual swings.</summary>
    public static TimeSpan ChatterWindowOf(Parameter parameter, CompiledModel compiled) =>
        Times.Longer((parameter.Period * PeriodsPerWindow) ?? TimeSpan.Zero, compiled.ChatterWindow);

    /// <summary>Whether a step past a limit is more than a spike, but has not yet lasted for the persistence.</summary>
    public static bool IsHeldBack(UnitReading reading) =>
        Math.Abs(reading.Filter.HeldCount) >= MaxSpikeSamples
        && (reading.Dangerous.IsPending || reading.Critical.IsPending);

    public static double Clamp(double value) => double.ClampNative(value, -MaxValue, MaxValue);

    /// <summary>NaN is the sample of a derived channel that has no value.</summary>
    public bool IsValid(in Sample sample) =>
        sample.Text is not null || (!double.IsNaN(sample.Value) && parameter.Valid?.Contains(sample.Value) != false);

    public bool IsCriticalInEveryMode(in Sample sample)
    {
        if (_isStatus)
        {
            return IsListed(parameter.CriticalValues, sample);
        }

        var value = sample.Value;
        var envelopes = parameter.Modes.Values.Append(parameter.Envelope);
        return sample.Text is null && envelopes.All(limits => ShareOfLimit(value, limits, side => side.Critical) >= 1);
    }

    /// <summary>Returns a number that is the same for two samples if every mode would evaluate them alike.</summary>
    public int ZoneOf(in Sample sample)
    {
        if (!IsValid(sample))
        {
            return InvalidZone;
        }

        if (_isStatus || sample.Text is not null)
        {
            return (int)LevelOfStatus(sample) - (int)HealthState.Normal;
        }

        if (!_hasModes)
        {
            return _limits.IsWellInside(sample.Value) ? 0 : ZoneIn(Envelope, sample.Value);
        }

        // The zones of all modes are combined like a hash code.
        const int multiplier = 31;
        var zone = ZoneIn(nominals?.Apply(parameter.Envelope) ?? parameter.Envelope, sample.Value);
        foreach (var envelope in parameter.Modes.Values)
        {
            zone = unchecked((zone * multiplier) + ZoneIn(nominals?.Apply(envelope) ?? envelope, sample.Value));
        }

        return zone;
    }

    /// <summary>Applies a sample to a unit's reading.</summary>
    /// <returns>The limit that this sample is past, or unknown if no limit could be applied.</returns>
    public HealthState Evaluate(UnitReading reading, in Sample sample, string? mode, bool isModeStale)
    {
        // What a native clamp makes of NaN depends on the processor.
        var value = double.IsNaN(sample.Value) ? sample.Value : Clamp(sample.Value);
        var observed = new Observation(sample.Time, reading.At, value);
        reading.At = sample.Time;
        var isValid = IsValid(sample);
        if (!isValid || reading.Invalid is not null)
        {
            reading.Invalid ??= new LimitDebouncer();
            Debounce(reading.Invalid, isBeyond: !isValid, isInside: isValid, observed);
        }

        reading.IsUnjudged = !isValid || (isModeStale && !IsCriticalInEveryMode(sample));
        if (reading.IsUnjudged)
        {
            return HealthState.Unknown;
        }

        var isWord = _isStatus || sample.Text is not null;
        var level = isWord ? EvaluateStatus(reading, sample, observed) : EvaluateNumber(reading, observed, mode);
        reading.Health = HealthOf(reading, level);
        return level;
    }

    /// <summary>Applies a number if it can change nothing but the expected value, and otherwise does nothing.</summary>
    /// <returns>Whether the sample was applied.</returns>
    public bool TryEvaluateFast(UnitReading reading, in Sample sample)
    {
        // The new mean lies between the old one and the samples, so it is well inside if they are and none is held.
        var filter = reading.Filter;
        var isWellInside =
            _limits.IsWellInside(sample.Value) && _limits.IsWellInside(filter.Mean) && filter.HeldCount == 0;
        if (!isWellInside || reading.Health != HealthState.Normal || !reading.IsAtRest || !IsValid(sample))
        {
            return false;
        }

        if (nominals?.IsLearning(_limits.Modelled) == true)
        {
            return false;
        }

        reading.At = sample.Time;
        filter.Add(
            sample.Value,
            sample.Time,
            parameter,
            Envelope.Nominal,
            _filterMemory,
            MinScatterShare * CriticalDistance,
            freezeScatter: false
        );
        reading.Wear = _limits.WearAt(filter.Mean);
        return true;
    }

    /// <summary>
    /// Returns when the last value, if it holds, will complete a persistence that is given as a duration.
    /// </summary>
    public DateTime? HoldDueAt(UnitReading reading)
    {
        if (reading.At is not { } last)
        {
            return null;
        }

        var persistence = parameter.Persistence;
        var invalidDue = reading.Invalid?.DueAt(persistence, last);
        if (reading.IsUnjudged)
        {
            return invalidDue;
        }

        var filter = reading.Filter;
        DateTime? restartDue = filter.HeldCount == 0 ? null : filter.HeldSince + persistence.Duration;
        var dangerousDue = reading.Dangerous.DueAt(persistence, last);
        var criticalDue = reading.Critical.DueAt(persistence, last);
        DateTime?[] times = [invalidDue, restartDue, dangerousDue, criticalDue];
        return times.Where(time => time > last).Min();
    }

    /// <summary>A value's share of the way from nominal to a limit on its side; 0 where there is none.</summary>
    public static double ShareOfLimit(double value, Envelope envelope, Func<Limits, double?> limit)
    {
        var side = value < envelope.Nominal ? envelope.Low : envelope.High;
        if (side is null || limit(side) is not { } limitValue)
        {
            return 0;
        }

        return (value - envelope.Nominal) / (limitValue - envelope.Nominal);
    }

    private static double? SwitchLimit(Limits side) => side.Switch ?? side.Critical;

    private static bool IsListed(IReadOnlyList<string> words, in Sample sample)
    {
        var sampleWord = sample.Word;
        return words.Any(word => Sample.SameWord(word, sampleWord));
    }

    /// <summary>
    /// Counts the thresholds that the value has passed. Each limit has two: where it clears, and where it sets. The
    /// count is negative below nominal.
    /// </summary>
    private static int ZoneIn(Envelope envelope, double value)
    {
        static int Passed(double share) => (share >= 1 - HysteresisShare ? 1 : 0) + (share >= 1 ? 1 : 0);

        var passed =
            Passed(ShareOfLimit(value, envelope, side => side.Dangerous))
            + Passed(ShareOfLimit(value, envelope, SwitchLimit))
            + Passed(ShareOfLimit(value, envelope, side => side.Critical));

        // These zones are even, so none equals InvalidZone.
        return 2 * (value < envelope.Nominal ? -passed : passed);
    }

    private static HealthState HealthOf(UnitReading reading, HealthState level)
    {
        if (reading.Critical.IsSet)
        {
            return HealthState.Critical;
        }

        if (reading.Dangerous.IsSet)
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
        if (IsListed(parameter.CriticalValues, sample))
        {
            return HealthState.Critical;
        }

        return IsListed(parameter.DangerousValues, sample) ? HealthState.Dangerous : HealthState.Normal;
    }

    private HealthState EvaluateStatus(UnitReading reading, in Sample sample, in Observation observed)
    {
        var level = LevelOfStatus(sample);
        var isDangerous = level >= HealthState.Dangerous;
        var isCritical = level == HealthState.Critical;
        Debounce(reading.Dangerous, isBeyond: isDangerous, isInside: !isDangerous, observed);
        Debounce(reading.Critical, isBeyond: isCritical, isInside: !isCritical, observed);
        return level;
    }

    private void Debounce(LimitDebouncer debouncer, bool isBeyond, bool isInside, in Observation sample) =>
        debouncer.Observe(isBeyond, isInside, sample, parameter.Persistence, _chatterWindow);

    private HealthState EvaluateNumber(UnitReading reading, in Observation sample, string? mode)
    {
        if (mode != state.Mode)
        {
            EnterMode(mode, reading, sample);
        }
        else if (nominals is not null)
        {
            LearnNominal(_limits.Modelled, sample);
        }

        UpdateEstimate(reading, sample);
        if (reading.IsAtRest && _limits.IsWellInside(sample.Value) && _limits.IsWellInside(reading.Filter.Mean))
        {
            return HealthState.Normal;
        }

        var dangerousShare = ShareOfLimit(sample.Value, Envelope, side => side.Dangerous);
        var criticalShare = ShareOfLimit(sample.Value, Envelope, side => side.Critical);
        var isInsideDangerous = dangerousShare < 1 - DangerousHysteresis(reading, sample.Value);
        var isInsideCritical = criticalShare < 1 - HysteresisShare;
        Debounce(reading.Dangerous, isBeyond: dangerousShare >= 1, isInsideDangerous, sample);
        Debounce(reading.Critical, isBeyond: criticalShare >= 1, isInsideCritical, sample);
        EvaluateSwitchLimit(reading, sample);
        if (criticalShare >= 1)
        {
            return HealthState.Critical;
        }

        return dangerousShare >= 1 ? HealthState.Dangerous : HealthState.Normal;
    }

    /// <summary>
    /// Returns the size that the floor for the scatter is a share of. With no limits, it is the value's own size.
    /// </summary>
    private double ScaleOf(double value, double mean)
    {
        if (Envelope.HasLimits)
        {
            return _limits.CriticalDistance;
        }

        // The last term keeps the scale above zero.
        return Math.Max(Math.Abs(value), Math.Abs(mean)) + (1 / MaxValue);
    }

    private void UpdateEstimate(UnitReading reading, in Observation sample)
    {
        var value = sample.Value;
        var minScatter = MinScatterShare * ScaleOf(value, reading.Filter.Mean);
        if (reading.Health == HealthState.Unknown && ShareOfLimit(value, Envelope, side => side.Dangerous) < 1)
        {
            // The unit's bad values at start-up never persisted, so the expected value forgets them.
            reading.Filter = new();
        }

        var freezeScatter = IsHeldBack(reading);
        reading.Filter.Add(value, sample.Time, parameter, Envelope.Nominal, _filterMemory, minScatter, freezeScatter);
        if (Envelope.HasLimits)
        {
            reading.Wear = _limits.WearAt(reading.Filter.Mean);
        }
    }

    private void EvaluateSwitchLimit(UnitReading reading, in Observation sample)
    {
        var debouncer = reading.SwitchLimit;
        var sampleShare = ShareOfLimit(sample.Value, Envelope, SwitchLimit);
        if (policy == SwitchPolicy.Raw)
        {
            // One sample sets the limit, so it must stay set for a while. Clearing on the next good sample would flap.
            var isBeyond = sampleShare >= 1;
            var hasStayedInside = !isBeyond && sample.Time - debouncer.Excursion?.LastBeyondAt > _chatterWindow;
            debouncer.Observe(isBeyond, hasStayedInside, sample, OneSample, chatterWindow: TimeSpan.Zero);
            return;
        }

        // Only a persistent change moves the mean past the limit, so one sample is enough. The mean lags behind a
        // recovery, so the sample must agree with it.
        var isSettled = reading.Health != HealthState.Unknown && reading.Filter.SampleCount >= MinSettledSamples;
        var meanShare = isSettled ? ShareOfLimit(reading.Filter.Mean, Envelope, SwitchLimit) : 0;
        var isMeanBeyond = meanShare >= 1 && sampleShare >= 1 - HysteresisShare;
        var isMeanInside = meanShare < 1 - HysteresisShare;
        debouncer.Observe(isMeanBeyond, isMeanInside, sample, OneSample, _chatterWindow);
    }

    private double DangerousHysteresis(UnitReading reading, double value)
    {
        // Where both limits are the same, they must clear together, or each recovery would raise a warning.
        var side = value < Envelope.Nominal ? Envelope.Low : Envelope.High;
        if (side is not null && side.Dangerous == side.Critical)
        {
            return HysteresisShare;
        }

        var scatter = Math.CopySign(Math.Sqrt(reading.Filter.Variance), value - Envelope.Nominal);
        var share = ShareOfLimit(Envelope.Nominal + scatter, Envelope, limits => limits.Dangerous);
        return Math.Clamp(HysteresisSigmas * share, HysteresisShare, MaxHysteresisShare);
    }

    /// <summary>
    /// Changes to a mode's limits. A mode moves the nominal value but not the unit's wear, so the deviation carries
    /// over.
    /// </summary>
    private void EnterMode(string? word, UnitReading reading, in Observation sample)
    {
        var left = Envelope;
        LearnNominal(parameter.EnvelopeIn(word), sample);
        var shift = Envelope.Nominal - left.Nominal;
        reading.Filter.Mean += shift;
        reading.Filter.HeldLevel += shift;
        state.Mode = word;

        // A mode with neither limits nor a nominal value has no deviation to carry over.
        if (nominals is not null && left.HasLimits != Envelope.HasLimits)
        {
            reading.Filter = new();
        }
    }

    /// <summary>Puts an envelope in force, after its nominal value has taken in the sample if it is learned.</summary>
    private void LearnNominal(Envelope modelled, in Observation sample)
    {
        nominals?.Add(modelled, sample.Time, sample.Value);
        if (!ReferenceEquals(nominals?.Apply(modelled) ?? modelled, Envelope))
        {
            _limits = new(modelled, nominals);
        }
    }

    /// <summary>An envelope, with the distances that every sample needs computed in advance.</summary>
    private readonly struct LimitDistances
    {
        private readonly double _wellInsideDistance;

        // These turn a deviation into wear. Each is 0 if its side has no critical limit.
        private readonly double _highWearScale;
        private readonly double _lowWearScale;

        public LimitDistances(Envelope modelled, NominalLearner? nominals)
        {
            var envelope = nominals?.Apply(modelled) ?? modelled;
            var nominal = envelope.Nominal;
            Modelled = modelled;
            Envelope = envelope;
            CriticalDistance = Nearest(envelope, side => side.FullWearValue(nominal));
            var nearest = Math.Min(Nearest(envelope, side => side.Dangerous), Nearest(envelope, SwitchLimit));
            _wellInsideDistance = (1 - HysteresisShare) * nearest;
            _highWearScale = (1 / (envelope.High?.Critical - nominal)) ?? 0;
            _lowWearScale = (1 / (envelope.Low?.Critical - nominal)) ?? 0;
        }

        /// <summary>The envelope as the model has it, before any nominal value was learned.</summary>
        public Envelope Modelled { get; }

        public Envelope Envelope { get; }

        public double CriticalDistance { get; }

        /// <summary>
        /// Whether a value is inside every limit by more than the hysteresis, as nearly all values are.
        /// </summary>
        public bool IsWellInside(double value) => Math.Abs(value - Envelope.Nominal) < _wellInsideDistance;

        public float WearAt(double value)
        {
            var deviation = value - Envelope.Nominal;
            var wear = double.MaxNative(deviation * _highWearScale, deviation * _lowWearScale);
            return (float)double.MinNative(wear, MaxWear);
        }

        private static double Nearest(Envelope envelope, Func<Limits, double?> limit)
        {
            var toHigh = envelope.High is { } high ? limit(high) - envelope.Nominal : null;
            var toLow = envelope.Low is { } low ? envelope.Nominal - limit(low) : null;
            return Math.Min(toHigh ?? double.MaxValue, toLow ?? double.MaxValue);
        }
    }
}
