using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>blocks</c>.</summary>
internal static class BlockReader
{
    public const int MaxBlocks = 5000;
    public const int MaxReserves = 30;

    /// <summary>A <see cref="TimeSpan"/> holds little more than this.</summary>
    public const double MaxMtbfYears = 29_000;

    // These bounds keep a weight or a margin away from zero and infinity.
    private const double MinMtbfWeight = 0.01;
    private const double MaxMtbfWeight = 1e6;
    private const double MinSwitchMargin = 0.01;

    private static readonly TimeSpan MinCommandExpiry = TimeSpan.FromSeconds(2);

    public static List<Block> ReadAll(YamlValue? section, InheritedSettings inherited)
    {
        var items = section?.List() ?? [];
        if (section?.Items is { Count: 0 or > MaxBlocks })
        {
            section.Error($"a model has from 1 to {MaxBlocks} blocks, but this has {items.Count}");
            return [];
        }

        // A block may feed one that is defined further down, so the ids are gathered first.
        var ids = items.Select(item => item.Entry("id")?.Scalar).OfType<string>().ToHashSet();
        var lineById = new Dictionary<string, int>();
        var blocks = new List<Block>();
        foreach (var item in items)
        {
            var block = Read(item with { Key = "a block" }, ids, inherited);
            if (lineById.TryAdd(block.Id, item.Line))
            {
                blocks.Add(block);
            }
            else if (block.Id.Length > 0)
            {
                item.Error($"the block '{block.Id}' is already defined on line {lineById[block.Id]}");
            }
        }

        return blocks;
    }

    private static Block Read(YamlValue item, HashSet<string> ids, InheritedSettings inherited)
    {
        var keys = item.Mapping(
            "id",
            "mtbf",
            "mtbf_weight",
            "critical_time",
            "initial_reliability",
            "reserves",
            "spares",
            "standby",
            "in_use",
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
            Mtbf = keys["mtbf"]?.Duration(maxYears: MaxMtbfYears),
            MtbfWeight = keys["mtbf_weight"]?.Number(MinMtbfWeight, MaxMtbfWeight) ?? block.MtbfWeight,
            CriticalTimes = [.. ReadDurations(keys["critical_time"])],
            InitialReliability = keys["initial_reliability"]?.Number(0, 1) ?? block.InitialReliability,
            Reserves = keys["reserves"]?.Integer(0, MaxReserves) ?? 0,
            Spares = keys["spares"]?.Text(),
            Standby = keys["standby"]?.Choice<Standby>() ?? Standby.Cold,
            InUse = DerivedReader.ReadInUse(keys["in_use"]),
            Feeds = [.. ReadFeeds(keys["feeds"], block.Id, ids)],
            Ageing = AgeingReader.Read(keys["ageing"], inherited.Ageing),
            Switch = keys["switch"] is { } rule ? ReadSwitch(rule) : block.Switch,
            Parameters = ParameterReader.ReadAll(keys["parameters"], inherited),
            StaleAfter = inherited.StaleAfter,
        };
        return UnitsReader.Read(keys, block);
    }

    private static IEnumerable<TimeSpan> ReadDurations(YamlValue? list) =>
        (list?.List() ?? []).Select(time => time.Duration()).OfType<TimeSpan>();

    private static IEnumerable<string> ReadFeeds(YamlValue? list, string feeder, HashSet<string> ids)
    {
        string? Fault(string id)
        {
            if (id == feeder)
            {
                return $"the block '{id}' cannot feed itself";
            }

            return ids.Contains(id) ? null : $"unknown block '{id}'{Spelling.Suggestion(id, ids)}";
        }

        return (list?.List() ?? []).Select(fed => fed.Name(Fault)).OfType<string>().Distinct();
    }

    private static SwitchRule ReadSwitch(YamlValue rule)
    {
        var keys = rule.Mapping("policy", "margin", "mode", "expires");
        var defaults = new SwitchRule();
        return new SwitchRule(
            keys["policy"]?.Choice<SwitchPolicy>() ?? defaults.Policy,
            keys["margin"]?.Number(MinSwitchMargin, 1) ?? defaults.Margin,
            keys["mode"]?.Choice<SwitchMode>() ?? defaults.Mode
        )
        {
            Expires = keys["expires"]?.DurationAtLeast(MinCommandExpiry) ?? defaults.Expires,
        };
    }
}
