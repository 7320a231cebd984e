using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Lifetime;

/// <summary>Ages one block that has no telemetry, and works out when it next changes state or switches.</summary>
/// <remarks>
/// The active unit has its own deviation, which the <see cref="AgeingLaw"/> gives for its age. <see cref="Coupling"/>
/// shifts that deviation, by an amount that depends on the block's state and on its neighbours. The state follows from
/// the highest shifted deviation so far. Times are in hours.
/// </remarks>
internal sealed class AgeingBlock
{
    /// <summary>The number of steps for a block that no dangerous or critical block reaches.</summary>
    public const int Unstressed = int.MaxValue;

    /// <summary>Times are rounded, so that a limit given as an age is reached at just that age.</summary>
    private const int HourDecimals = 6;

    private readonly Block _block;
    private readonly AgeingLaw _law;
    private readonly double _gain;
    private readonly AgeingStore? _store;

    /// <summary>The age by which the predictive policy switches.</summary>
    private readonly double _plannedAge;

    private int _activeUnit;

    /// <summary>The time at which the active unit's age was zero.</summary>
    private double _ageOrigin;

    private int _stressSteps = Unstressed;

    // These are the unit's own deviation when its shift last changed, and the highest shifted deviation until then.
    private double _lastOwnDeviation;
    private double _peakDeviation;

    private PendingChange _next;

    /// <param name="gain">The model's <c>coupling</c>.</param>
    /// <param name="store">The store that the block draws from once its own reserves are used, if any.</param>
    public AgeingBlock(Block block, TimeSpan mtbf, double gain, AgeingStore? store)
    {
        _store = store;
        _block = block;
        _law = new AgeingLaw(block, mtbf);
        _gain = gain;
        _plannedAge = double.PositiveInfinity;
        if (block.Switch.Policy == SwitchPolicy.Predictive)
        {
            _plannedAge = block.Switch.Margin * CriticalAgeWithoutNeighbours();
        }

        ScheduleNextChange(now: 0);
    }

    public HealthState State { get; private set; } = HealthState.Normal;

    public double NextChange => _next.Hours;

    /// <summary>The times of the switches so far.</summary>
    public List<double> Switches { get; } = [];

    public double? FirstDangerousAt { get; private set; }

    /// <summary>When the last unit became critical.</summary>
    public double? LostAt { get; private set; }

    private bool HasReserve => _activeUnit < _block.Reserves || _store?.Stock > 0;

    /// <summary>A hot reserve is as old as the active unit, so an early switch to it gains nothing.</summary>
    private bool SwitchesEarly => HasReserve && _block.Standby == Standby.Cold;

    private double SwitchLimit => SwitchesEarly ? _law.Switch : _law.Critical;

    /// <summary>The shifted deviation, which never falls while one unit is active.</summary>
    public double Deviation(double hours) => Shifted(OwnDeviationAt(hours));

    /// <summary>The probability that the active unit and the block's own reserves are lost.</summary>
    public double FailureProbability(double hours)
    {
        var activeFailure = State == HealthState.Critical ? 1 : _law.FailureProbability(Deviation(hours));

        // A cold reserve does not age, so it counts as a hot one with no exposure.
        var exposure = _block.Standby == Standby.Hot ? hours / _block.Mtbf!.Value.TotalHours : 0;
        var reservesLeft = Math.Max(0, _block.Reserves - _activeUnit);
        return StandbyFormulas.HotLoss(activeFailure, reservesLeft, _block.InitialReliability, exposure);
    }

    /// <param name="steps">Steps along <c>feeds</c> from the nearest dangerous or critical block.</param>
    public void SetStress(int steps, double hours)
    {
        if (steps != _stressSteps)
        {
            RecordPeak(OwnDeviationAt(hours));
            _stressSteps = steps;
            ScheduleNextChange(hours);
        }
    }

    /// <summary>Gives up a switch that counted on a spare, if another block has drawn the last one.</summary>
    public void NoteEmptyStore(double hours)
    {
        if (!HasReserve)
        {
            ScheduleNextChange(hours);
        }
    }

    /// <summary>Makes the change that is due at <see cref="NextChange"/>.</summary>
    public void ApplyNextChange()
    {
        var hours = _next.Hours;
        RecordPeak(_next.IsPlannedSwitch ? OwnDeviationAt(hours) : _next.OwnDeviation);
        if (_next.IsPlannedSwitch || (HasReserve && _peakDeviation >= SwitchLimit))
        {
            SwitchToReserve(hours);
        }
        else
        {
            State = _peakDeviation >= _law.Critical ? HealthState.Critical : HealthState.Dangerous;
            FirstDangerousAt ??= hours;
            LostAt = State == HealthState.Critical ? hours : null;
            _stressSteps = 0;
        }

        ScheduleNextChange(hours);
    }

    private void SwitchToReserve(double hours)
    {
        if (_activeUnit >= _block.Reserves)
        {
            _store!.Draw();
        }

        Switches.Add(hours);
        _activeUnit++;
        _ageOrigin = _block.Standby == Standby.Cold ? hours : 0;
        State = HealthState.Normal;
        _lastOwnDeviation = OwnDeviationAt(hours);
        _peakDeviation = 0;
        _stressSteps = Unstressed;
    }

    private double CriticalAgeWithoutNeighbours()
    {
        bool IsCritical(double own) =>
            HighestShifted(_law.Dangerous, own, HealthState.Dangerous, steps: 0) >= _law.Critical;

        return _law.AgeAt(AgeingLaw.FindFirst(_law.Dangerous, _law.Critical, IsCritical));
    }

    private double OwnDeviationAt(double hours) => _law.DeviationAt(hours - _ageOrigin);

    /// <summary>Records how far the present shift has brought the unit. It must run before the shift changes.</summary>
    private void RecordPeak(double own)
    {
        _peakDeviation = Shifted(own);
        _lastOwnDeviation = Math.Max(own, _lastOwnDeviation);
    }

    private double Shifted(double own)
    {
        var highest = HighestShifted(_lastOwnDeviation, Math.Max(own, _lastOwnDeviation), State, _stressSteps);
        return Math.Max(_peakDeviation, highest);
    }

    private void ScheduleNextChange(double now)
    {
        var stateLimit = State == HealthState.Normal ? _law.Dangerous : _law.Critical;
        var limit = Math.Min(stateLimit, SwitchLimit);
        var maxOwn = Math.Max(limit, _lastOwnDeviation);
        var own = AgeingLaw.FindFirst(_lastOwnDeviation, maxOwn, deviation => Shifted(deviation) >= limit);
        var ageAtLimit = own > _lastOwnDeviation ? _law.AgeAt(own) : 0;
        var isPlannedSwitch = SwitchesEarly && _plannedAge < ageAtLimit;
        var age = isPlannedSwitch ? _plannedAge : ageAtLimit;
        var due = Math.Max(now, Math.Round(_ageOrigin + age, HourDecimals));
        _next = new PendingChange(State == HealthState.Critical ? double.PositiveInfinity : due, own, isPlannedSwitch);
    }

    /// <summary>The highest shifted deviation on the way from one unshifted deviation to another.</summary>
    private double HighestShifted(double from, double to, HealthState state, int steps)
    {
        double Shift(double own) => Coupling.Shift(own, _law.Dangerous, _law.Critical, state, steps, _gain);

        // The shifted deviation rises everywhere but on one stretch, from the dangerous limit halfway to the critical
        // one. There it is a parabola, whose top is found from three points.
        var low = Math.Max(from, _law.Dangerous);
        var high = Math.Min(to, (_law.Dangerous + _law.Critical) / 2);
        if (low >= high)
        {
            return Math.Max(Shift(from), Shift(to));
        }

        var left = Shift(low);
        var middle = Shift((low + high) / 2);
        var right = Shift(high);
        var curvature = left - (2 * middle) + right;
        var top = low;
        if (curvature < 0)
        {
            top = Math.Clamp(((low + high) / 2) + ((high - low) * (left - right) / (4 * curvature)), low, high);
        }

        return Math.Max(Shift(top), Shift(to));
    }

    /// <param name="OwnDeviation">The unshifted deviation at which the next limit is reached.</param>
    private readonly record struct PendingChange(double Hours, double OwnDeviation, bool IsPlannedSwitch);
}
