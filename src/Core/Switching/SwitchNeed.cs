using Sparewatch.Core.Health;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Core.Switching;

/// <summary>A reason to switch a block, under the block's switch policy.</summary>
/// <param name="Parameter">
/// The channel that shows the problem. It is null for a failure, and for a forecast that rests on several channels.
/// </param>
/// <param name="Onset">When the problem began. It is null for a forecast.</param>
/// <param name="SymptomOf">The block upstream that is really at fault, if any.</param>
internal sealed record SwitchNeed(SwitchGround Ground, ParameterMonitor? Parameter, Onset? Onset, string? SymptomOf)
{
    /// <summary>
    /// Returns the most serious need that is the unit's own, or else one that is a symptom, or else null.
    /// </summary>
    public static SwitchNeed? Of(BlockMonitor block, SupplyMonitor supplies, DateTime now)
    {
        if (block.Failure is { Permanent: true })
        {
            // The unit is lost whatever the cause, but the next one must not be put on a supply that is still bad.
            var onset = Onset.Exactly(block.Service.DownSince()!.Value);
            var faultySupply = supplies.FindFaultySupply(block, onset, seenAt: Times.Later(now, onset.At));
            return new(SwitchGround.Failure, Parameter: null, onset, faultySupply);
        }

        SwitchNeed? symptom = null;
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

        var wearingChannel = block.Forecaster.Advice.Channel;
        var wearing = Array.Find(block.Parameters, parameter => block.NameOf(parameter) == wearingChannel);
        return new(SwitchGround.Forecast, wearing, Onset: null, SymptomOf: null);
    }

    /// <summary>
    /// Whether the switch is due. A symptom is no reason to switch, but a failed unit must be switched whatever the
    /// cause.
    /// </summary>
    public bool IsDue => (SymptomOf is null && !IsFromMaintenance) || Ground == SwitchGround.Failure;

    /// <summary>
    /// Whether a limit is passed while people work on the block, which is no reason to switch either.
    /// </summary>
    public bool IsFromMaintenance { get; init; }

    /// <summary>Whether the switch is due at once, rather than by a forecast time.</summary>
    public bool IsImmediate => IsDue && Ground != SwitchGround.Forecast;

    /// <summary>Explains the need in one sentence. It quotes no sample, which would soon be out of date.</summary>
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

    /// <summary>
    /// Lists a need for each limit that is passed. Parameters with usable data come first, and the worst state first
    /// among those.
    /// </summary>
    private static IEnumerable<SwitchNeed> PassedLimits(BlockMonitor block)
    {
        if (!Array.Exists(block.Parameters, HasPassedLimit))
        {
            return [];
        }

        return block
            .Parameters.OrderBy(parameter => parameter.State.Stale || parameter.IsBlind)
            .ThenByDescending(parameter => parameter.Health)
            .SelectMany(PassedLimitsOf);
    }

    private static bool HasPassedLimit(ParameterMonitor parameter) =>
        parameter.Reading.Critical.IsSet || parameter.Reading.SwitchLimit.IsSet;

    private static IEnumerable<SwitchNeed> PassedLimitsOf(ParameterMonitor parameter)
    {
        LimitDebouncer[] limits = [parameter.Reading.Critical, parameter.Reading.SwitchLimit];
        return limits
            .Where(limit => limit.IsSet)
            .Select(limit => limit.Excursion!)
            .Select(excursion => new SwitchNeed(SwitchGround.Limit, parameter, excursion.Onset, excursion.SymptomOf));
    }
}
