using MathNet.Numerics.Distributions;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Health;

/// <summary>Estimates the probability that one unit wears out within some further time of operation.</summary>
/// <remarks>
/// A unit with an established trend goes by that trend. Any other is expected to wear like its twins, the block's other
/// units: its life is log-normal around theirs. The longer the unit has been observed without wearing, the less that
/// expectation counts.
/// </remarks>
internal sealed class UnitWear
{
    /// <summary>
    /// The standard deviation of the log life among units of one design. It is an assumption: two units in three last
    /// within a factor of 1.4 of their twin.
    /// </summary>
    private const double TwinLogLifeSigma = 0.35;

    private readonly LimitCrossings? _ownForecast;
    private readonly double _ownForecastFrom;
    private readonly TimeSpan? _twinLife;
    private readonly double _duty;
    private readonly TimeSpan _age;
    private readonly TimeSpan _observedAge;
    private readonly double _wornByObservedAge;

    private UnitWear(BlockMonitor block, UnitMonitor unit, TimeSpan? twinLife, DateTime now)
    {
        _ownForecast = unit.History?.Failure;
        _ownForecastFrom = EpochSeconds.Of(block.Trends.AgedUntil(unit.Number, now));
        _twinLife = unit.History?.WearLife is null ? twinLife : null;
        _duty = block.DutyAt(now);
        _age = unit.OperatingTime;

        // A hot reserve ages unseen unless it has channels of its own.
        var isUnseen = block.Block.Standby == Standby.Hot && !unit.IsActive && !unit.IsJudgedWhileIdle;
        var sinceLastJudged = (block.LastDataTime - unit.LastJudgedAt) ?? _age;
        var unseen = isUnseen ? sinceLastJudged : TimeSpan.Zero;
        _observedAge = Times.Longer(TimeSpan.Zero, _age - unseen);

        // A unit that has been judged shows the wear of its earlier years in its readings. Any other may hide it.
        if (isUnseen && unit.LastJudgedAt is null)
        {
            _age += unit.AgeBeforeMonitoring;
        }

        _wornByObservedAge = _twinLife is { } life ? WornBy(_observedAge, life) : 0;
    }

    /// <summary>Returns the estimate for a unit, or null if neither the unit nor any twin has shown wear.</summary>
    public static UnitWear? Of(BlockMonitor block, UnitMonitor unit, TimeSpan? twinLife, DateTime now) =>
        twinLife is null && unit.History?.Failure is null ? null : new UnitWear(block, unit, twinLife, now);

    /// <summary>The geometric mean of the lives that the block's units have shown; null when none has.</summary>
    public static TimeSpan? TwinLifeOf(BlockMonitor block)
    {
        var logSum = 0.0;
        var count = 0;
        void Add(TimeSpan? life)
        {
            if (life > TimeSpan.Zero)
            {
                logSum += Math.Log(life.Value.TotalSeconds);
                count++;
            }
        }

        Add(block.State.ReplacedWearLife);
        for (var unit = 0; unit < block.Units.Length; unit++)
        {
            Add(block.State.Units.GetValueOrDefault(unit)?.History.WearLife);
        }

        return count == 0 ? null : TimeSpan.FromSeconds(Math.Exp(logSum / count));
    }

    public double ChanceWithin(TimeSpan operation) => Math.Max(ByOwnTrend(operation), ByTwins(operation));

    /// <summary>
    /// Returns the probability by the twins' life, given that the unit has lasted to its observed age.
    /// </summary>
    public double ByTwins(TimeSpan operation)
    {
        if (_twinLife is not { } life || _observedAge >= life)
        {
            return 0;
        }

        var weight = 1 - (_observedAge / life);
        return weight * (WornBy(_age + (operation * _duty), life) - _wornByObservedAge) / (1 - _wornByObservedAge);
    }

    private static double WornBy(TimeSpan age, TimeSpan life) =>
        age > TimeSpan.Zero ? Normal.CDF(0, TwinLogLifeSigma, Math.Log(age / life)) : 0;

    /// <summary>
    /// Returns the probability by the unit's own forecast, given that it has not crossed yet. If it had, it would be
    /// lost.
    /// </summary>
    private double ByOwnTrend(TimeSpan operation)
    {
        if (_ownForecast is null)
        {
            return 0;
        }

        var crossedBefore = _ownForecast.Critical.ChanceBy(_ownForecastFrom);
        var crossedLater = _ownForecast.Critical.ChanceBy(_ownForecastFrom + operation.TotalSeconds);
        if (crossedBefore < 1)
        {
            return (crossedLater - crossedBefore) / (1 - crossedBefore);
        }

        return operation > TimeSpan.Zero ? 1 : 0;
    }
}
