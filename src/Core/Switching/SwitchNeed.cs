using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Switching;

/// <summary>What calls for a block to be switched, under its policy.</summary>
/// <param name="Parameter">The channel that shows it; null for a failure, or a forecast of no one channel.</param>
/// <param name="Onset">Null for a forecast.</param>
/// <param name="SymptomOf">The block upstream that is really at fault.</param>
internal sealed record SwitchNeed(SwitchGround Ground, ParameterMonitor? Parameter, Onset? Onset, string? SymptomOf)
{
    /// <summary>The gravest need that is the unit's own, or else one that is a symptom; null when there is none.</summary>
    public static SwitchNeed? Of(BlockMonitor block, SupplyMonitor supplies, DateTime now)
    {
        SwitchNeed? symptom = null;
        if (block.Failure is { Permanent: true })
        {
            // The unit is gone whatever caused it, but the next must not be put on a supply that is still out.
            var onset = Onset.Exactly(block.Service.DownSince()!.Value);
            return new(
                SwitchGround.Failure,
                null,
                onset,
                supplies.FaultBehind(block, onset, Times.Later(now, onset.At))
            );
        }

        foreach (var need in PassedLimits(block))
        {
            if (need.SymptomOf is null)
            {
                return need;
            }

            symptom ??= need;
        }

        if (block.Block.Switch.Policy != SwitchPolicy.Predictive || !block.Forecaster.Advice.Due)
        {
            return symptom;
        }

        var wearing = Array.Find(block.Parameters, parameter =>
            block.NameOf(parameter) == block.Forecaster.Advice.Channel
        );
        return new(SwitchGround.Forecast, wearing, null, null);
    }

    /// <summary>Whether the switch is due. A symptom is no reason for one, but a unit that has failed needs it in any case.</summary>
    public bool IsDue => SymptomOf is null || Ground == SwitchGround.Failure;

    /// <summary>Whether it is due at once, not by a forecast time.</summary>
    public bool IsImmediate => IsDue && Ground != SwitchGround.Forecast;

    /// <summary>The sentence behind the need. It quotes no sample, which would soon be out of date.</summary>
    public string Describe(BlockMonitor block)
    {
        if (Ground == SwitchGround.Failure)
        {
            return $"Unit {block.Active.Name} has failed permanently.";
        }

        if (Ground == SwitchGround.Forecast)
        {
            return block.Forecaster.Advice.Explanation;
        }

        var channel = Parameter!.Parameter.Channel;
        var symptom = SymptomOf is null ? "" : $", which is put down to the fault of {SymptomOf}";
        if (Parameter.Health == HealthState.Critical)
        {
            return $"{channel} is critical{symptom}.";
        }

        var passed = block.Block.Switch.Policy == SwitchPolicy.Raw ? "A sample" : "The expected value";
        return $"{passed} of {channel} has passed its switch limit{symptom}.";
    }

    /// <summary>The critical parameters first, and among equals those that are still heard.</summary>
    private static IEnumerable<SwitchNeed> PassedLimits(BlockMonitor block)
    {
        if (
            !Array.Exists(block.Parameters, parameter =>
                parameter.Reading.Critical.On || parameter.Reading.SwitchLimit.On
            )
        )
        {
            return [];
        }

        return block
            .Parameters.OrderBy(parameter => parameter.State.Stale || parameter.IsBlind)
            .ThenByDescending(parameter => parameter.Health)
            .SelectMany(parameter =>
                new[] { parameter.Reading.Critical, parameter.Reading.SwitchLimit }
                    .Where(trip => trip.On)
                    .Select(trip => new SwitchNeed(
                        SwitchGround.Limit,
                        parameter,
                        trip.Excursion!.Onset,
                        trip.Excursion.SymptomOf
                    ))
            );
    }
}
