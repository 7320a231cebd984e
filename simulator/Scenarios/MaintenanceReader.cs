using Sparewatch.Ingest.Yaml;
using static Sparewatch.Simulator.Scenarios.ScenarioNames;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>Reads the sections of a scenario that say how units are switched and replaced without a command.</summary>
internal sealed class MaintenanceReader(ScenarioNames names)
{
    /// <summary>A shorter period would swamp the simulation with swaps or visits.</summary>
    private static readonly TimeSpan MinPeriod = TimeSpan.FromSeconds(1);

    public Scenario Read(Scenario scenario, YamlMapping keys) =>
        scenario with
        {
            Switches = ReadAll(keys["switches"], ReadSwitch),
            Swaps = ReadAll(keys["swaps"], ReadSwap),
            Replacements = ReadAll(keys["replacements"], ReadReplacement),
        };

    private PlannedSwitch ReadSwitch(YamlValue item)
    {
        var keys = item.Mapping("block", "assets", "at", "unit");
        var block = names.ReadBlock(keys.Required("block"));
        var unit = ReadUnit(keys.Required("unit"), block) ?? 0;
        var at = names.ReadMoment(keys.Required("at")) ?? default;
        return new PlannedSwitch(block?.Id ?? "", at, unit) { Assets = names.ReadAssets(keys) };
    }

    private Swap ReadSwap(YamlValue item)
    {
        var keys = item.Mapping("block", "assets", "every");
        var block = names.ReadBlock(keys.Required("block"));
        if (block is { Reserves: 0 })
        {
            item.Error($"the block '{block.Id}' has no reserve to swap to");
        }

        var every = keys.Required("every")?.DurationAtLeast(MinPeriod) ?? default;
        return new Swap(block?.Id ?? "", every) { Assets = names.ReadAssets(keys) };
    }

    private Replacement ReadReplacement(YamlValue item)
    {
        var keys = item.Mapping("block", "assets", "unit", "at", "every");
        if (keys["at"] is null && keys["every"] is null && item.Entries is not null)
        {
            item.Error("a replacement needs 'at' (once) or 'every' (regularly)");
        }

        if (keys["block"] is null)
        {
            keys["unit"]?.Error("a replacement of one unit needs its 'block'");
        }

        var block = names.ReadBlock(keys["block"]);
        return new Replacement(block?.Id, ReadUnit(keys["unit"], block))
        {
            Assets = names.ReadAssets(keys),
            At = names.ReadMoment(keys["at"]),
            Every = keys["every"]?.DurationAtLeast(MinPeriod),
        };
    }
}
