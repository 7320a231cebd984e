using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>blocks</c>.</summary>
internal static class BlockReader
{
    public const int MaxBlocks = 5000;
    public const int MaxReserves = 30;

    public static List<Block> ReadAll(YamlValue? section, Inherited inherited)
    {
        var items = section?.List() ?? [];
        if (section?.Items is { Count: 0 or > MaxBlocks })
        {
            section.Error($"a model has from 1 to {MaxBlocks} blocks, but this has {items.Count}");
            return [];
        }

        var ids = items
            .Select(item => item.Entries?.FirstOrDefault(entry => entry.Key == "id")?.Scalar)
            .OfType<string>()
            .ToHashSet();
        var lines = new Dictionary<string, int>();
        var blocks = new List<Block>();
        foreach (var item in items)
        {
            var block = Read(item with { Key = "a block" }, ids, inherited);
            if (lines.TryAdd(block.Id, item.Line))
            {
                blocks.Add(block);
            }
            else if (block.Id.Length > 0)
            {
                item.Error($"the block '{block.Id}' is already defined on line {lines[block.Id]}");
            }
        }

        return blocks;
    }

    private static Block Read(YamlValue item, HashSet<string> ids, Inherited inherited)
    {
        var keys = item.Mapping(
            "id",
            "mtbf",
            "mtbf_weight",
            "critical_time",
            "initial_reliability",
            "reserves",
            "standby",
            "feeds",
            "switch",
            "parameters",
            "stale_after",
            "persistence",
            "ageing",
            "units",
            "active"
        );
        inherited = inherited.With(keys["persistence"], keys["stale_after"]);
        var block = new Block { Id = keys.Required("id")?.Name(Names.Fault) ?? "" };
        block = block with
        {
            Mtbf = keys["mtbf"]?.Duration(mostYears: 29_000),
            MtbfWeight = keys["mtbf_weight"]?.Number(0.01, 1e6) ?? block.MtbfWeight,
            CriticalTimes =
            [
                .. (keys["critical_time"]?.List() ?? []).Select(time => time.Duration()).OfType<TimeSpan>(),
            ],
            InitialReliability = keys["initial_reliability"]?.Number(0, 1) ?? block.InitialReliability,
            Reserves = keys["reserves"]?.Integer(0, MaxReserves) ?? 0,
            Standby = keys["standby"]?.Choice<Standby>() ?? Standby.Cold,
            Feeds =
            [
                .. (keys["feeds"]?.List() ?? []).Select(fed => ReadFed(fed, block.Id, ids)).OfType<string>().Distinct(),
            ],
            Ageing = AgeingReader.Read(keys["ageing"], inherited.Ageing),
            Switch = keys["switch"] is { } rule ? ReadSwitch(rule) : block.Switch,
            Parameters = ParameterReader.ReadAll(keys["parameters"], inherited),
            StaleAfter = inherited.StaleAfter,
        };
        return UnitsReader.Read(keys, block);
    }

    private static string? ReadFed(YamlValue fed, string feeder, HashSet<string> ids) =>
        fed.Name(id =>
            id == feeder ? $"the block '{id}' cannot feed itself"
            : ids.Contains(id) ? null
            : $"unknown block '{id}'{Spelling.Suggestion(id, ids)}"
        );

    private static SwitchRule ReadSwitch(YamlValue rule)
    {
        var keys = rule.Mapping("policy", "margin", "mode", "expires");
        var defaults = new SwitchRule();
        return new SwitchRule(
            keys["policy"]?.Choice<SwitchPolicy>() ?? defaults.Policy,
            keys["margin"]?.Number(0.01, 1) ?? defaults.Margin,
            keys["mode"]?.Choice<SwitchMode>() ?? defaults.Mode
        )
        {
            Expires = keys["expires"]?.AtLeast(TimeSpan.FromSeconds(2)) ?? defaults.Expires,
        };
    }
}
