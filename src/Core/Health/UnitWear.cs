using MathNet.Numerics.Distributions;
using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Core.Health;

/// <summary>The chance that one unit wears out within some further time of operation.</summary>
/// <remarks>
/// A unit with an established trend of its own goes by that. Any other is expected to wear as its twins did: its life is
/// log-normal around theirs. The longer it has been watched without following them, the less that counts.
/// </remarks>
internal sealed class UnitWear
{
    /// <summary>The standard deviation of the log life among units of one design. Assumed: two in three last within 1.4 times their twin.</summary>
    private const double TwinScatter = 0.35;

    private readonly LimitCrossings? _own;
    private readonly double _ownFrom;
    private readonly TimeSpan? _twinLife;
    private readonly TimeSpan _age;
    private readonly TimeSpan _watchedAge;
    private readonly double _wornWhenWatched;

    private UnitWear(BlockMonitor block, UnitMonitor unit, TimeSpan? twinLife, DateTime now)
    {
        _own = unit.History?.Failure;
        _ownFrom = EpochSeconds.Of(block.Trends.AgedUntil(unit.Number, now));
        _twinLife = unit.History?.WearLife is null ? twinLife : null;
        _age = unit.OperatingTime;

        // A hot standby ages unseen unless it has channels of its own.
        var isUnseen = block.Block.Standby == Standby.Hot && !unit.IsActive && !unit.IsJudgedWhileIdle;
        var unseen = isUnseen ? block.LastDataTime - unit.LastJudgedAt ?? _age : TimeSpan.Zero;
        _watchedAge = Times.Longer(TimeSpan.Zero, _age - unseen);
        _wornWhenWatched = _twinLife is { } life ? WornBy(_watchedAge, life) : 0;
    }

    /// <summary>Null when neither the unit nor any twin has shown wear.</summary>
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
        for (var unit = 0; unit <= block.Block.Reserves; unit++)
        {
            Add(block.State.Units.GetValueOrDefault(unit)?.History.WearLife);
        }

        return count == 0 ? null : TimeSpan.FromSeconds(Math.Exp(logSum / count));
    }

    public double ChanceWithin(TimeSpan operation) => Math.Max(ByOwnTrend(operation), ByTwins(operation));

    public double ByTwins(TimeSpan operation)
    {
        if (_twinLife is not { } life || _watchedAge >= life)
        {
            return 0;
        }

        var trust = 1 - (_watchedAge / life);
        return trust * (WornBy(_age + operation, life) - _wornWhenWatched) / (1 - _wornWhenWatched);
    }

    private static double WornBy(TimeSpan age, TimeSpan life) =>
        age > TimeSpan.Zero ? Normal.CDF(0, TwinScatter, Math.Log(age / life)) : 0;

    /// <summary>It was within its limits when it was last judged, or it would be lost.</summary>
    private double ByOwnTrend(TimeSpan operation)
    {
        if (_own is null)
        {
            return 0;
        }

        var seen = _own.Critical.ChanceBy(_ownFrom);
        var later = _own.Critical.ChanceBy(_ownFrom + operation.TotalSeconds);
        if (seen < 1)
        {
            return (later - seen) / (1 - seen);
        }

        return operation > TimeSpan.Zero ? 1 : 0;
    }
}
