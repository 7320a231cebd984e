using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Structures;
using Sparewatch.Core.Structures.Spares;

namespace Sparewatch.Core.Health;

/// <summary>The probabilities that one block is lost, and that it is interrupted.</summary>
internal readonly record struct BlockChances(
    double FailureNow,
    double FailureInHorizon,
    double InterruptionNow,
    double InterruptionInLeadTime
);

/// <summary>Computes one block's probabilities from the condition of each of its units. It changes no state.</summary>
/// <remarks>
/// Each unit gets a loss curve: the probability that it is lost by some time ahead, other than by a future random
/// failure. Random failures are then added at a constant rate. Hot units run side by side, so their probabilities
/// multiply. Cold units serve one after another, so their lives are added by convolution. docs/methods/states.md gives
/// the assumptions.
/// </remarks>
/// <param name="ageingSince">When an original unit was last known to work, if nothing has measured it.</param>
/// <param name="failuresPerHour">The rate of random failures in calendar time, at the block's duty.</param>
/// <param name="stressSteps">
/// The number of steps upstream to the nearest drifting block, or null if there is none.
/// </param>
internal readonly struct BlockRisk(
    BlockMonitor block,
    AssetModel model,
    DateTime ageingSince,
    DateTime now,
    double failuresPerHour,
    int? stressSteps
)
{
    /// <summary>The number of steps over the horizon at which the active unit's loss curve is read.</summary>
    private const int WearSteps = 12;

    /// <summary>The finer grid on which lives are added if the reserves wear too.</summary>
    private const int ChainSteps = 96;

    /// <summary>Stress brings a forecast crossing nearer by at most this factor.</summary>
    private const double MaxAcceleration = 10;

    private readonly TimeSpan? _twinLife = UnitWear.TwinLifeOf(block);

    private double InitialReliability => block.Block.InitialReliability;

    /// <summary>Computes the probabilities without the spares in a store, which <see cref="StoreRisk"/> adds.</summary>
    public BlockChances Current() => Chances(ActiveLoss(), ReservesBeside(block.Active));

    /// <summary>
    /// Computes the probabilities after a switch. The outgoing unit becomes a reserve if it is still usable.
    /// </summary>
    public BlockChances IfSwitchedTo(UnitMonitor next) => Chances(IdleLoss(next), ReservesBeside(next));

    /// <summary>Tabulates when the block would draw from its store within the horizon.</summary>
    /// <param name="next">A unit that is supposed to take over first, if any.</param>
    public SpareDemand Demand(UnitMonitor? next = null)
    {
        var ownLoss = NeverFalling(OverHorizon(next is { } unit ? IdleLoss(unit) : ActiveLoss()));
        foreach (var reserve in ReservesBeside(next ?? block.Active))
        {
            ownLoss = StandbyFormulas.InSuccession(ownLoss, NeverFalling(OverHorizon(IdleLoss(reserve))));
        }

        var store = block.Store!;
        var wear = UnitWear.Of(block, new UnitMonitor(block, block.NextSpare), _twinLife, now);
        var spareLoss = OverHorizon(ahead => wear?.ChanceWithin(ahead) ?? 0);
        return new TabulatedDemand(NeverFalling(ownLoss), NeverFalling(spareLoss), store.Stock)
        {
            HasPriority = next is null && store.PromisedTo.Contains(block),
        };
    }

    /// <summary>
    /// Makes a loss curve a distribution. Its present figure can be above the forecast for a step later.
    /// </summary>
    private static double[] NeverFalling(double[] curve)
    {
        var highest = 0.0;
        for (var step = 0; step < curve.Length; step++)
        {
            highest = Math.Clamp(curve[step], highest, 1);
            curve[step] = highest;
        }

        return curve;
    }

    private static double RandomLoss(double failuresPerHour, TimeSpan time) =>
        StandbyFormulas.UnitLoss(1, failuresPerHour * Math.Max(0, time.TotalHours));

    private UnitMonitor[] ReservesBeside(UnitMonitor active) =>
        Array.FindAll(block.Units, unit => unit.Number != active.Number && unit.IsAvailable && !unit.IsInStore);

    private BlockChances Chances(Func<TimeSpan, double> activeLoss, UnitMonitor[] reserves)
    {
        var isHot = block.Block.Standby == Standby.Hot;
        var hotLosses = isHot ? Array.ConvertAll(reserves, IdleLoss) : [];
        var interruptedNow = UnattendedLoss(activeLoss, hotLosses, TimeSpan.Zero);
        var interruptedInLeadTime = UnattendedLoss(activeLoss, hotLosses, model.LeadTime);
        if (isHot)
        {
            return new BlockChances(
                FailureNow: interruptedNow,
                FailureInHorizon: UnattendedLoss(activeLoss, hotLosses, model.Horizon),
                InterruptionNow: interruptedNow,
                InterruptionInLeadTime: interruptedInLeadTime
            );
        }

        var noReserveStarts = Math.Pow(1 - InitialReliability, reserves.Length);
        return new BlockChances(
            FailureNow: interruptedNow * noReserveStarts,
            FailureInHorizon: ColdLoss(activeLoss, reserves),
            InterruptionNow: interruptedNow,
            InterruptionInLeadTime: interruptedInLeadTime
        );
    }

    /// <summary>
    /// Returns the probability that the active unit and every hot reserve are lost by some time ahead.
    /// </summary>
    private double UnattendedLoss(Func<TimeSpan, double> activeLoss, Func<TimeSpan, double>[] hotLosses, TimeSpan ahead)
    {
        var random = RandomLoss(failuresPerHour, ahead);
        var loss = StandbyFormulas.Either(activeLoss(ahead), random);
        foreach (var hotLoss in hotLosses)
        {
            loss *= StandbyFormulas.Either(hotLoss(ahead), random);
        }

        return loss;
    }

    /// <summary>
    /// Returns the probability that the active unit and then every cold reserve are lost within the horizon.
    /// </summary>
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

        var expectedFailures = failuresPerHour * model.Horizon.TotalHours;
        return StandbyFormulas.ColdLoss(worn, reserves.Length, InitialReliability, expectedFailures);
    }

    /// <summary>Tabulates a loss curve over the horizon, with random failures added.</summary>
    private double[] OverHorizon(Func<TimeSpan, double> loss)
    {
        var chances = new double[ChainSteps + 1];
        for (var step = 0; step <= ChainSteps; step++)
        {
            var ahead = model.Horizon * step / ChainSteps;
            chances[step] = StandbyFormulas.Either(loss(ahead), RandomLoss(failuresPerHour, ahead));
        }

        return chances;
    }

    /// <summary>
    /// Returns an idle unit's loss curve. A cold unit has to start, and a hot one has been ageing since it was last
    /// known to work.
    /// </summary>
    private Func<TimeSpan, double> IdleLoss(UnitMonitor unit)
    {
        var lost = 1 - unit.InitialReliability;
        if (block.Block.Standby == Standby.Hot)
        {
            var judgedAt = unit.BlindChannel is null ? unit.LastJudgedAt : null;
            var knownAt = judgedAt ?? Times.Later(ageingSince, unit.Service.LeftAt ?? unit.Service.ReplacedAt);

            // A unit that has been seen to work has started.
            var failedToStart = judgedAt is null ? lost : 0;
            lost = StandbyFormulas.Either(failedToStart, RandomLoss(failuresPerHour, now - knownAt));
        }

        var wear = UnitWear.Of(block, unit, _twinLife, now);
        return ahead => StandbyFormulas.Either(lost, wear?.ChanceWithin(ahead) ?? 0);
    }

    /// <summary>Returns the active unit's loss curve.</summary>
    private Func<TimeSpan, double> ActiveLoss()
    {
        var health = block.Health;
        if (health >= HealthState.Critical || (health == HealthState.Unknown && block.Active.IsLost))
        {
            return _ => 1;
        }

        var wear = UnitWear.Of(block, block.Active, _twinLife, now);
        if (health != HealthState.Unknown)
        {
            return MeasuredLoss(health, wear);
        }

        var since = Times.Later(ageingSince, block.Service.CurrentPeriod().Since);
        var lost = StandbyFormulas.Either(
            1 - block.Active.InitialReliability,
            RandomLoss(failuresPerHour, now - since)
        );
        return ahead => StandbyFormulas.Either(lost, wear?.ChanceWithin(ahead) ?? 0);
    }

    /// <summary>Returns the loss curve of an active unit that its samples show to be normal or dangerous.</summary>
    private Func<TimeSpan, double> MeasuredLoss(HealthState health, UnitWear? wear)
    {
        var forecaster = block.Forecaster;
        var outside = 0.0;
        foreach (var parameter in block.Parameters)
        {
            outside = Math.Max(outside, ParameterRisk.Outside(parameter, model, now));
        }

        // A lambda in a struct cannot capture the constructor's parameters.
        var present = now;
        var lastDataTime = Times.Earlier(block.LastDataTime ?? present, present);
        var failedUnseen = RandomLoss(
            failuresPerHour / block.DutyAt(present),
            block.ExposureSince(lastDataTime, present)
        );

        // Samples outrank the forecast. For the present, only a crossing since the last sample counts.
        var crossedBefore = forecaster.CrossingChance(lastDataTime);
        var crossedSince = 0.0;
        if (crossedBefore < 1)
        {
            crossedSince = (forecaster.CrossingChance(present) - crossedBefore) / (1 - crossedBefore);
        }

        var lostNow = StandbyFormulas.Either(failedUnseen, Math.Max(outside, crossedSince));
        var (stressedOutside, acceleration) = StressEffect(health);
        var minLoss = Math.Max(outside, stressedOutside);
        return ahead =>
        {
            if (ahead == TimeSpan.Zero)
            {
                return lostNow;
            }

            var byForecast = forecaster.CrossingChance(present + (ahead * acceleration));
            var wornOut = Math.Max(byForecast, wear?.ByTwins(ahead) ?? 0);
            return StandbyFormulas.Either(failedUnseen, Math.Max(minLoss, wornOut));
        };
    }

    /// <summary>Computes the effect of a drifting block upstream on the active unit.</summary>
    /// <returns>
    /// The probability that a stressed parameter is outside its limits, and the factor by which the forecast speeds up.
    /// </returns>
    private (double Outside, double Acceleration) StressEffect(HealthState health)
    {
        var outside = 0.0;
        var acceleration = 1.0;
        if (stressSteps is not { } steps)
        {
            return (outside, acceleration);
        }

        foreach (var parameter in block.Parameters)
        {
            var (plain, stressed) = ParameterRisk.Wear(parameter, model, steps, health);
            var isPartlyWorn = plain is > 0 and < 1;
            if (!isPartlyWorn)
            {
                continue;
            }

            var chance = ParameterRisk.Outside(parameter, model, now, deviationFactor: stressed / plain);
            outside = Math.Max(outside, chance);
            if (block.NameOf(parameter) == block.Forecaster.Advice.Channel)
            {
                // Stress leaves less of the way to go, so the forecast's crossing comes sooner in proportion.
                acceleration = (1 - plain) / Math.Max(1 - stressed, (1 - plain) / MaxAcceleration);
            }
        }

        return (outside, acceleration);
    }
}
