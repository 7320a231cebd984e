using Sparewatch.Core.Models;
using Sparewatch.Ingest.Yaml;
using static Sparewatch.Simulator.Scenarios.ScenarioNames;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>Reads the sections of a scenario whose faults come once or at random.</summary>
internal sealed class IncidentReader(ScenarioNames names)
{
    /// <summary>This lies far beyond any real fault, and only keeps durations in range.</summary>
    private const double MaxScatter = 2;

    /// <summary>A shorter wait would swamp the simulation with incidents or frames.</summary>
    private static readonly TimeSpan MinWait = TimeSpan.FromSeconds(1);

    private static readonly string[] TimingKeys = ["assets", "at", "every"];
    private static readonly string[] DisturbanceKeys = [.. TimingKeys, "lasts", "scatter"];

    public Scenario Read(Scenario scenario, YamlMapping keys) =>
        scenario with
        {
            Failures = ReadAll(keys["failures"], ReadFailure),
            UnitFailures = ReadAll(keys["unit_failures"], ReadUnitFailure),
            Sags = ReadAll(keys["sags"], ReadSag),
            SensorFaults = ReadAll(keys["sensor_faults"], ReadSensorFault),
            Gaps = ReadAll(keys["gaps"], ReadGap),
        };

    private static void RequireLimits(YamlValue item, Block? block, string purpose)
    {
        if (block is not null && FaultTargets.FaultParameterOf(block) is null)
        {
            item.Error($"the model gives the block '{block.Id}' no numeric parameter with limits, to show {purpose}");
        }
    }

    private FailureSource ReadFailure(YamlValue item)
    {
        var keys = item.Mapping(["block", .. TimingKeys, "spread", "delay", "repair", "permanent", "message"]);
        var source = new FailureSource(names.ReadBlock(keys.Required("block"))?.Id ?? "");
        return WithTiming(source, "a failure", item, keys) with
        {
            Spread = keys["spread"]?.Number(0, 1) ?? 0,
            Delay = keys["delay"]?.Duration() ?? source.Delay,
            Repair = keys["repair"]?.Duration() ?? source.Repair,
            Permanent = keys["permanent"]?.Boolean() ?? false,
            Message = keys["message"]?.Text(),
        };
    }

    private UnitFailure ReadUnitFailure(YamlValue item)
    {
        var keys = item.Mapping(["block", .. TimingKeys, "unit", "while", "shows", "drags", "message"]);
        var block = names.ReadBlock(keys.Required("block"));
        var failure = WithTiming(new UnitFailure(block?.Id ?? ""), "a unit's failure", item, keys) with
        {
            Unit = ReadUnit(keys["unit"], block),
            While = keys["while"]?.Choice<Duty>(),
            Shows = keys["shows"]?.Choice<FailureSign>() ?? FailureSign.Event,
            Drags = keys["drags"]?.Boolean() ?? false,
            Message = keys["message"]?.Text(),
        };
        if (keys["at"] is not null && keys["unit"] is null)
        {
            item.Error("a unit's failure with 'at' needs the 'unit' that fails");
        }

        if (failure.Shows == FailureSign.Reading)
        {
            RequireLimits(item, block, "a failure");
            keys["message"]?.Error("a failure that shows only in readings sends no event to carry a message");
        }
        else if (failure.Drags)
        {
            item.Error("'drags' needs 'shows: reading'; for events that spread, use 'failures'");
        }

        return failure;
    }

    private Sag ReadSag(YamlValue item)
    {
        var keys = item.Mapping(["block", .. DisturbanceKeys, "interval"]);
        var block = names.ReadBlock(keys.Required("block"));
        RequireLimits(item, block, "a sag");
        var sag = new Sag(block?.Id ?? "", keys["interval"]?.DurationAtLeast(MinWait));
        return WithDuration(sag, "a sag", item, keys);
    }

    private SensorFault ReadSensorFault(YamlValue item)
    {
        var keys = item.Mapping(["channel", "reads", .. DisturbanceKeys]);
        var channel = names.ReadNumericChannel(keys.Required("channel"));
        var (block, parameter) = names.Numeric.GetValueOrDefault(channel);
        var index = block?.Parameters.ToList().IndexOf(parameter) ?? 0;
        var reads = keys.Required("reads")?.Number(-MaxValue, MaxValue) ?? 0;
        return WithDuration(new SensorFault(block?.Id ?? "", index, reads), "a sensor's fault", item, keys);
    }

    private Gap ReadGap(YamlValue item) => WithDuration(new Gap(), "a gap", item, item.Mapping(DisturbanceKeys));

    /// <param name="name">What an error calls the entry, such as "a sag".</param>
    private T WithDuration<T>(T disturbance, string name, YamlValue item, YamlMapping keys)
        where T : Disturbance =>
        WithTiming(disturbance, name, item, keys) with
        {
            Lasts = keys.Required("lasts")?.Duration() ?? default,
            Scatter = keys["scatter"]?.Number(0, MaxScatter) ?? 0,
        };

    private T WithTiming<T>(T incident, string name, YamlValue item, YamlMapping keys)
        where T : Incident
    {
        if (keys["at"] is null && keys["every"] is null && item.Entries is not null)
        {
            item.Error($"{name} needs 'at' (once) or 'every' (at random)");
        }

        return incident with
        {
            Assets = names.ReadAssets(keys),
            At = names.ReadMoment(keys["at"]),
            Every = keys["every"]?.DurationAtLeast(MinWait),
        };
    }
}
