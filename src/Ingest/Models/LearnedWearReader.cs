using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>learned</c> section.</summary>
internal static class LearnedWearReader
{
    private const string Remedy = "; run learn again, or remove this entry";
    private const int MaxList = 1000;
    private const double Largest = 1e40;
    private const double MaxHours = 1e12;

    public static LearnedWear? Read(YamlValue? section, IReadOnlyList<Block> blocks)
    {
        if (section is null)
        {
            return null;
        }

        if (
            section.Entries?.FirstOrDefault(entry => entry.Key == "version") is { } version
            && version.Integer(1, int.MaxValue) > LearnedWear.FormatVersion
        )
        {
            version.Error(
                $"what was learned has format version {version.Scalar}, and this Sparewatch reads up to {LearnedWear.FormatVersion}; "
                    + "upgrade it, or run learn again"
            );
            return null;
        }

        var keys = section.Mapping("version", "paths", "lives");
        keys.Required("version");
        Dictionary<(string, string), WearPaths> paths = [];
        foreach (var item in keys["paths"]?.List() ?? [])
        {
            var entry = item.Mapping("block", "channel", "steady", "units");
            var block = FindBlock(entry, blocks);
            if (
                FindChannel(entry, block) is { } channel
                && ReadPaths(entry) is { } found
                && !paths.TryAdd((block!.Id, channel), found)
            )
            {
                item.Error($"the paths of '{channel}' in '{block.Id}' are given twice");
            }
        }

        Dictionary<string, RulModel> lives = [];
        foreach (var item in keys["lives"]?.List() ?? [])
        {
            var entry = item.Mapping(
                "block",
                "units",
                "life_hours",
                "longest_hours",
                "strangest",
                "channels",
                "means",
                "scales",
                "weights",
                "table"
            );
            if (FindBlock(entry, blocks) is { } block && !lives.TryAdd(block.Id, ReadLife(entry, block)))
            {
                item.Error($"the life of '{block.Id}' is given twice");
            }
        }

        return new(paths, lives);
    }

    private static Block? FindBlock(YamlMapping entry, IReadOnlyList<Block> blocks)
    {
        var ids = blocks.Select(block => block.Id);
        var id = entry
            .Required("block")
            ?.Name(id => ids.Contains(id) ? null : $"the model has no block '{id}'{Remedy}");
        return blocks.FirstOrDefault(block => block.Id == id);
    }

    private static string? FindChannel(YamlMapping entry, Block? block)
    {
        if (block is null)
        {
            return null;
        }

        return entry
            .Required("channel")
            ?.Name(name =>
                block.Parameters.Any(parameter => parameter.Channel == name)
                    ? null
                    : $"the block '{block.Id}' has no channel '{name}'{Remedy}"
            );
    }

    private static WearPaths? ReadPaths(YamlMapping entry)
    {
        List<WearPath> units = [];
        foreach (var item in Items(entry.Required("units"), 1))
        {
            var keys = item.Mapping("from", "to", "seen", "hours");
            var from = keys.Required("from")?.Number(-Largest, Largest);
            var to = keys.Required("to")?.Number(-Largest, Largest);
            var ages = Array.ConvertAll(Numbers(keys.Required("hours"), 2, MaxList, 0, MaxHours), hours =>
                hours * TimeSpan.SecondsPerHour
            );
            if (ages.Length > 0 && (ages[^1] <= 0 || !IsRising(ages)))
            {
                keys["hours"]!.Error("hours must never fall, and must end above zero");
            }

            if (
                from is not null
                && to is not null
                && (from == to || (units.Count > 0 && to > from != units[0].To > units[0].From))
            )
            {
                item.Error("from and to must differ, in the same direction for every unit");
            }

            units.Add(new(from ?? 0, to ?? 1, ages, keys["seen"]?.Integer(0, ages.Length) ?? ages.Length));
        }

        return units.Count == 0 ? null : new(units, entry["steady"]?.Integer(0, 1_000_000) ?? 0);
    }

    private static RulModel ReadLife(YamlMapping entry, Block block)
    {
        List<RulChannel> channels = [];
        foreach (var item in Items(entry.Required("channels"), 1))
        {
            var keys = item.Mapping("channel", "centre", "scale", "loadings");
            var (fewest, most) = channels is [{ Loadings.Length: > 0 and var first }, ..]
                ? (first, first)
                : (1, RulLearner.MaxDirections);
            channels.Add(
                new(
                    FindChannel(keys, block) ?? "",
                    keys.Required("centre")?.Number(-Largest, Largest) ?? 0,
                    keys.Required("scale")?.Number(1 / Largest, Largest) ?? 1,
                    Numbers(keys.Required("loadings"), fewest, most, -1, 1)
                )
            );
        }

        var inputs = RulPredictor.InputsFor(channels.FirstOrDefault()?.Loadings.Length ?? 0);
        var table = Items(entry.Required("table"), 2)
            .Select(row => Numbers(row, 1 + CrossingDistribution.Count, 1 + CrossingDistribution.Count, -1e6, 1e6))
            .ToList();
        if (
            table.TrueForAll(row => row.Length > 0)
            && (
                table.Exists(row => row[1] < 0 || !IsRising(row[1..]))
                || table.Zip(table.Skip(1)).Any(pair => pair.First[0] >= pair.Second[0])
            )
        )
        {
            entry["table"]!.Error(
                "the table's scores must rise from row to row, and its lives along each row from zero or more"
            );
        }

        return new(
            entry.Required("units")?.Integer(1, int.MaxValue) ?? 1,
            Seconds(entry.Required("life_hours")),
            Seconds(entry.Required("longest_hours")),
            entry.Required("strangest")?.Number(0, Largest) ?? 0,
            channels,
            Numbers(entry.Required("means"), inputs, inputs, -Largest, Largest),
            Numbers(entry.Required("scales"), inputs, inputs, 1 / Largest, Largest),
            Numbers(entry.Required("weights"), inputs + 1, MaxList, -Largest, Largest),
            table
        );
    }

    private static double Seconds(YamlValue? hours) =>
        (hours?.Number(1 / MaxHours, MaxHours) ?? 1) * TimeSpan.SecondsPerHour;

    private static bool IsRising(double[] values) => values.Zip(values.Skip(1)).All(pair => pair.First <= pair.Second);

    private static double[] Numbers(YamlValue? list, int fewest, int most, double least, double largest) =>
        [.. Items(list, fewest, most).Select(item => item.Number(least, largest) ?? least)];

    /// <summary>Empty, with an error, for a list of the wrong length.</summary>
    private static IReadOnlyList<YamlValue> Items(YamlValue? list, int fewest, int most = MaxList)
    {
        var items = list?.List() ?? [];
        if (list is not null && (items.Count < fewest || items.Count > most))
        {
            list.Error(
                $"{list.Key} must have {(fewest == most ? "" : $"from {fewest} to ")}{DisplayText.Count(most, "item")}, but has {items.Count}"
            );
            return [];
        }

        return items;
    }
}
