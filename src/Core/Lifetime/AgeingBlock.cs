using Sparewatch.Core.Models;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Lifetime;

/// <summary>A block that ages with no telemetry: its active unit, how far that has drifted, and what happens to it next.</summary>
internal sealed class AgeingBlock
{
    private readonly Block _block;
    private readonly AgeingLaw _law;
    private readonly double _gain;

    /// <summary>The age by which the predictive policy switches.</summary>
    private readonly double _plannedAge;

    private int _unit;
    private double _born;
    private int _steps = int.MaxValue;

    /// <summary>The unshifted deviation when the stress last changed, and the highest shifted one until then.</summary>
    private (double Own, double Peak) _settled;

    private (double Hours, double Deviation, bool Planned) _next;

    public AgeingBlock(Block block, TimeSpan mtbf, double gain)
    {
        _block = block;
        _law = new AgeingLaw(block, mtbf);
        _gain = gain;
        var critical = AgeingLaw.First(_law.Dangerous, _law.Critical, own =>
            Highest(_law.Dangerous, own, HealthState.Dangerous, 0) >= _law.Critical
        );
        _plannedAge =
            block.Switch.Policy == SwitchPolicy.Predictive
                ? block.Switch.Margin * _law.AgeAt(critical)
                : double.PositiveInfinity;
        Plan(0);
    }

    public HealthState State { get; private set; } = HealthState.Normal;

    public double NextChange => _next.Hours;

    public List<double> Switches { get; } = [];

    public double? FirstDangerous { get; private set; }

    /// <summary>When the last unit became critical.</summary>
    public double? Lost { get; private set; }

    private bool HasReserve => _unit < _block.Reserves;

    /// <summary>A hot reserve is as old as the active unit, so there is nothing to gain by leaving that early.</summary>
    private bool SwitchesEarly => HasReserve && _block.Standby == Standby.Cold;

    /// <summary>The shifted deviation, which never falls while one unit is active.</summary>
    public double Deviation(double hours) => Shifted(_law.DeviationAt(hours - _born));

    public double FailureProbability(double hours) =>
        StandbyFormulas.HotLoss(
            State == HealthState.Critical ? 1 : _law.FailureProbability(Deviation(hours)),
            _block.Reserves - _unit,
            _block.InitialReliability,
            _block.Standby == Standby.Hot ? hours / _block.Mtbf!.Value.TotalHours : 0
        );

    /// <param name="steps">Steps along <c>feeds</c> from the nearest dangerous or critical block.</param>
    public void Stress(int steps, double hours)
    {
        if (steps != _steps)
        {
            Settle(_law.DeviationAt(hours - _born));
            _steps = steps;
            Plan(hours);
        }
    }

    /// <summary>Makes the change that is due at <see cref="NextChange"/>.</summary>
    public void Change()
    {
        var hours = _next.Hours;
        Settle(_next.Planned ? _law.DeviationAt(hours - _born) : _next.Deviation);
        if (_next.Planned || (HasReserve && _settled.Peak >= (SwitchesEarly ? _law.Switch : _law.Critical)))
        {
            Switches.Add(hours);
            _unit = _unit + 1;
            _born = _block.Standby == Standby.Cold ? hours : 0;
            State = HealthState.Normal;
            _settled = (_law.DeviationAt(hours - _born), 0);
            _steps = int.MaxValue;
        }
        else
        {
            State = _settled.Peak >= _law.Critical ? HealthState.Critical : HealthState.Dangerous;
            FirstDangerous = FirstDangerous ?? hours;
            Lost = State == HealthState.Critical ? hours : null;
            _steps = 0;
        }

        Plan(hours);
    }

    private void Settle(double own) => _settled = (Math.Max(own, _settled.Own), Shifted(own));

    private double Shifted(double own) =>
        Math.Max(_settled.Peak, Highest(_settled.Own, Math.Max(own, _settled.Own), State, _steps));

    private void Plan(double now)
    {
        var limit = Math.Min(
            State == HealthState.Normal ? _law.Dangerous : _law.Critical,
            SwitchesEarly ? _law.Switch : _law.Critical
        );
        var own = AgeingLaw.First(_settled.Own, Math.Max(limit, _settled.Own), deviation =>
            Shifted(deviation) >= limit
        );
        var age = own > _settled.Own ? _law.AgeAt(own) : 0;
        var planned = SwitchesEarly && _plannedAge < age;

        // Rounded, so that a limit given as an age is reached at just that age.
        var due = Math.Max(now, Math.Round(_born + (planned ? _plannedAge : age), 6));
        _next = (State == HealthState.Critical ? double.PositiveInfinity : due, own, planned);
    }

    /// <summary>The highest shifted deviation on the way from one unshifted deviation to another.</summary>
    private double Highest(double from, double to, HealthState state, int steps)
    {
        double Shift(double own) => Coupling.Shift(own, _law.Dangerous, _law.Critical, state, steps, _gain);

        // The shift rises everywhere but on one stretch, from the dangerous limit halfway to the critical one, where it is a parabola.
        var low = Math.Max(from, _law.Dangerous);
        var high = Math.Min(to, (_law.Dangerous + _law.Critical) / 2);
        if (low >= high)
        {
            return Math.Max(Shift(from), Shift(to));
        }

        var left = Shift(low);
        var middle = Shift((low + high) / 2);
        var right = Shift(high);
        var bend = left - (2 * middle) + right;
        var top =
            bend < 0 ? Math.Clamp(((low + high) / 2) + ((high - low) * (left - right) / (4 * bend)), low, high) : low;
        return Math.Max(Shift(top), Shift(to));
    }
}
