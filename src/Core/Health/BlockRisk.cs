using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Structures;

namespace Sparewatch.Core.Health;

/// <summary>The chances that one block is lost, and that it is interrupted.</summary>
internal readonly record struct BlockChances(
    double FailureNow,
    double FailureInHorizon,
    double InterruptionNow,
    double InterruptionInLeadTime
);

/// <summary>Works out one block's chances from the real condition of each of its units. Changes nothing.</summary>
/// <param name="rate">Random failures an hour.</param>
/// <param name="stressSteps">How far upstream a drifting block is; null when there is none.</param>
internal readonly struct BlockRisk(
    BlockMonitor block,
    AssetModel model,
    DateTime watchedSince,
    DateTime now,
    double rate,
    int? stressSteps
)
{
    /// <summary>The steps of the horizon at which the active unit's wear is read.</summary>
    private const int WearSteps = 12;

    /// <summary>Where reserves wear too, lives are added up on this finer grid.</summary>
    private const int ChainSteps = 96;

    /// <summary>Stress brings a forecast crossing nearer by at most this factor.</summary>
    private const double MaxHaste = 10;

    private readonly TimeSpan? _twinLife = UnitWear.TwinLifeOf(block);

    private double Start => block.Block.InitialReliability;

    public BlockChances AsItIs() => Chances(ActiveLoss(), Array.FindAll(block.IdleUnits, unit => unit.IsAvailable));

    /// <summary>The unit that is left becomes a reserve, if it is fit to be one.</summary>
    public BlockChances IfSwitchedTo(UnitMonitor next)
    {
        var isFit = block.Active.IsAvailable;
        return Chances(
            IdleLoss(next),
            [.. block.Units.Where(unit => unit.Number != next.Number && (unit.IsActive ? isFit : unit.IsAvailable))]
        );
    }

    private static double Random(double rate, TimeSpan time) =>
        StandbyFormulas.UnitLoss(1, rate * Math.Max(0, time.TotalHours));

    /// <param name="activeLoss">The chance that the active unit is lost by some time ahead, other than to a coming random failure.</param>
    private BlockChances Chances(Func<TimeSpan, double> activeLoss, UnitMonitor[] reserves)
    {
        var isHot = block.Block.Standby == Standby.Hot;
        var standbys = isHot ? Array.ConvertAll(reserves, IdleLoss) : [];
        var failuresPerHour = rate;
        double Unattended(TimeSpan ahead)
        {
            var random = Random(failuresPerHour, ahead);
            var loss = StandbyFormulas.Either(activeLoss(ahead), random);
            foreach (var standby in standbys)
            {
                loss *= StandbyFormulas.Either(standby(ahead), random);
            }

            return loss;
        }

        var interruptedNow = Unattended(TimeSpan.Zero);

        if (isHot)
        {
            return new(interruptedNow, Unattended(model.Horizon), interruptedNow, Unattended(model.LeadTime));
        }

        return new(
            interruptedNow * Math.Pow(1 - Start, reserves.Length),
            ColdLoss(activeLoss, reserves),
            interruptedNow,
            Unattended(model.LeadTime)
        );
    }

    private double ColdLoss(Func<TimeSpan, double> activeLoss, UnitMonitor[] reserves)
    {
        var reservesWear = _twinLife is not null || Array.Exists(reserves, unit => unit.History?.Failure is not null);
        if (reservesWear && reserves.Length > 0)
        {
            var chain = OverHorizon(activeLoss);
            foreach (var reserve in reserves.AsSpan(..^1))
            {
                chain = StandbyFormulas.InSuccession(chain, OverHorizon(IdleLoss(reserve)));
            }

            return Math.Min(1, StandbyFormulas.InSuccession(chain, OverHorizon(IdleLoss(reserves[^1])), ChainSteps));
        }

        Span<double> worn = stackalloc double[WearSteps + 1];
        for (var step = 0; step <= WearSteps; step++)
        {
            worn[step] = activeLoss(model.Horizon * step / WearSteps);
        }

        return StandbyFormulas.ColdLoss(worn, reserves.Length, Start, rate * model.Horizon.TotalHours);
    }

    /// <summary>A unit's chance of being lost in any way, by each step of the horizon.</summary>
    private double[] OverHorizon(Func<TimeSpan, double> loss)
    {
        var chances = new double[ChainSteps + 1];
        for (var step = 0; step <= ChainSteps; step++)
        {
            var ahead = model.Horizon * step / ChainSteps;
            chances[step] = StandbyFormulas.Either(loss(ahead), Random(rate, ahead));
        }

        return chances;
    }

    /// <summary>A cold unit has to start. A hot one has been ageing since it was last known to work.</summary>
    private Func<TimeSpan, double> IdleLoss(UnitMonitor unit)
    {
        var lost = 1 - Start;
        if (block.Block.Standby == Standby.Hot)
        {
            var judgedAt = unit.BlindChannel is null ? unit.LastJudgedAt : null;
            var known = judgedAt ?? Times.Later(watchedSince, unit.Service.LeftAt ?? unit.Service.ReplacedAt);
            lost = StandbyFormulas.Either(judgedAt is null ? lost : 0, Random(rate, now - known));
        }

        var wear = UnitWear.Of(block, unit, _twinLife, now);
        return ahead => StandbyFormulas.Either(lost, wear?.ChanceWithin(ahead) ?? 0);
    }

    private Func<TimeSpan, double> ActiveLoss()
    {
        var state = block.Health;
        if (state >= HealthState.Critical || (state == HealthState.Unknown && block.Active.IsLost))
        {
            return _ => 1;
        }

        var wear = UnitWear.Of(block, block.Active, _twinLife, now);
        if (state != HealthState.Unknown)
        {
            return MeasuredLoss(state, wear);
        }

        var since = Times.Later(watchedSince, block.Service.CurrentSpell().Since);
        var lost = StandbyFormulas.Either(1 - Start, Random(rate, now - since));
        return ahead => StandbyFormulas.Either(lost, wear?.ChanceWithin(ahead) ?? 0);
    }

    private Func<TimeSpan, double> MeasuredLoss(HealthState state, UnitWear? wear)
    {
        var forecaster = block.Forecaster;
        var outside = 0.0;
        var stressedOutside = 0.0;
        var haste = 1.0;
        foreach (var parameter in block.Parameters)
        {
            outside = Math.Max(outside, ParameterRisk.Outside(parameter, model, now));
            if (
                stressSteps is { } steps
                && ParameterRisk.Wear(parameter, model, steps, state) is (> 0 and < 1 and var plain, var stressed)
            )
            {
                stressedOutside = Math.Max(
                    stressedOutside,
                    ParameterRisk.Outside(parameter, model, now, stressed / plain)
                );
                if (block.NameOf(parameter) == forecaster.Advice.Channel)
                {
                    // Stress leaves less of the way to go, so the forecast's crossing comes sooner in proportion.
                    haste = (1 - plain) / Math.Max(1 - stressed, (1 - plain) / MaxHaste);
                }
            }
        }

        var present = now;
        var lastHeard = Times.Earlier(block.LastDataTime ?? present, present);
        var unheard = Random(rate, present - lastHeard);

        // Measurement outranks the forecast: for the present it counts only since the block was last seen within its limits.
        var seen = forecaster.CrossingChance(lastHeard);
        var crossedSince = seen < 1 ? (forecaster.CrossingChance(present) - seen) / (1 - seen) : 0;
        var lostNow = StandbyFormulas.Either(unheard, Math.Max(outside, crossedSince));
        var least = Math.Max(outside, stressedOutside);
        return ahead =>
        {
            if (ahead == TimeSpan.Zero)
            {
                return lostNow;
            }

            var wornOut = Math.Max(forecaster.CrossingChance(present + (ahead * haste)), wear?.ByTwins(ahead) ?? 0);
            return StandbyFormulas.Either(unheard, Math.Max(least, wornOut));
        };
    }
}
