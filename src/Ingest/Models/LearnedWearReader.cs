using Sparewatch.Core.Forecasts;
using Sparewatch.Core.Forecasts.Learning;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>learned</c> section, which <see cref="LearnedWearWriter"/> writes.</summary>
internal static class LearnedWearReader
{
    private const string Remedy = "; run learn again, or remove this entry";

    // These bounds are far beyond anything learned from real data. They guard against a section edited by hand.
    private const int MaxListItems = 1000;
    private const int MaxSteadyUnits = 1_000_000;
    private const double MaxMagnitude = 1e40;
    private const double MaxTableMagnitude = 1e6;
    private const double MaxHours = 1e12;

    /// <summary>A row of the table holds a score, and then the quantiles of the remaining life.</summary>
    private const int TableColumns = 1 + CrossingDistribution.Count;

    public static LearnedWear? Read(YamlValue? section, IReadOnlyList<Block> blocks)
    {
        if (section is null)
        {
            return null;
        }

        if (section.Entry("version") is { } version && version.Integer(1, int.MaxValue) > LearnedWear.FormatVersion)
        {
            version.Error(
                $"what was learned has format version {version.Scalar}, "
                    + $"and this Sparewatch reads up to {LearnedWear.FormatVersion}; upgrade it, or run learn again"
            );
            return null;
        }

        var keys = section.Mapping("version", "paths", "lives");
        keys.Required("version");
        return new LearnedWear(ReadAllPaths(keys["paths"], blocks), ReadAllLives(keys["lives"], blocks));
    }

    private static Dictionary<(string, string), WearPaths> ReadAllPaths(YamlValue? list, IReadOnlyList<Block> blocks)
    {
        Dictionary<(string, string), WearPaths> pathsByChannel = [];
        foreach (var item in list?.List() ?? [])
        {
            var entry = item.Mapping("block", "channel", "steady", "units");
            if (FindBlock(entry, blocks) is not { } block || FindChannel(entry, block) is not { } channel)
            {
                continue;
            }

            if (ReadPaths(entry) is { } paths && !pathsByChannel.TryAdd((block.Id, channel), paths))
            {
                item.Error($"the paths of '{channel}' in '{block.Id}' are given twice");
            }
        }

        return pathsByChannel;
    }

    private static Dictionary<string, RulModel> ReadAllLives(YamlValue? list, IReadOnlyList<Block> blocks)
    {
        Dictionary<string, RulModel> lives = [];
        foreach (var item in list?.List() ?? [])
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
                "table",
                "instant_seconds",
                "regimes"
            );
            if (FindBlock(entry, blocks) is { } block && !lives.TryAdd(block.Id, ReadLife(entry, block)))
            {
                item.Error($"the life of '{block.Id}' is given twice");
            }
        }

        return lives;
    }

    private static Block? FindBlock(YamlMapping entry, IReadOnlyList<Block> blocks)
    {
        Block? Find(string? id) => blocks.FirstOrDefault(block => block.Id == id);
        string? Fault(string id) => Find(id) is null ? $"the model has no block '{id}'{Remedy}" : null;
        return Find(entry.Required("block")?.Name(Fault));
    }

    private static string? FindChannel(YamlMapping entry, Block block)
    {
        string? Fault(string name)
        {
            var exists = block.Parameters.Any(parameter => parameter.Channel == name);
            return exists ? null : $"the block '{block.Id}' has no channel '{name}'{Remedy}";
        }

        return entry.Required("channel")?.Name(Fault);
    }

    private static WearPaths? ReadPaths(YamlMapping entry)
    {
        List<WearPath> units = [];
        foreach (var item in Items(entry.Required("units"), minCount: 1))
        {
            units.Add(ReadPath(item, units.FirstOrDefault()));
        }

        if (units.Count == 0)
        {
            return null;
        }

        return new WearPaths(units, entry["steady"]?.Integer(0, MaxSteadyUnits) ?? 0);
    }

    /// <param name="first">The first unit's path, which sets the direction of wear.</param>
    private static WearPath ReadPath(YamlValue item, WearPath? first)
    {
        var keys = item.Mapping("from", "to", "seen", "hours");
        var from = keys.Required("from")?.Number(-MaxMagnitude, MaxMagnitude);
        var to = keys.Required("to")?.Number(-MaxMagnitude, MaxMagnitude);
        var hours = Numbers(keys.Required("hours"), minCount: 2, MaxListItems, min: 0, MaxHours);
        var ages = Array.ConvertAll(hours, age => age * TimeSpan.SecondsPerHour);
        if (ages.Length > 0 && (ages[^1] <= 0 || !NeverFalls(ages)))
        {
            keys["hours"]!.Error("hours must never fall, and must end above zero");
        }

        var opposesFirst = first is not null && (to > from) != (first.To > first.From);
        if (from is not null && to is not null && (from == to || opposesFirst))
        {
            item.Error("from and to must differ, in the same direction for every unit");
        }

        var seen = keys["seen"]?.Integer(0, ages.Length) ?? ages.Length;
        return new WearPath(from ?? 0, to ?? 1, ages, seen);
    }

    private static RulModel ReadLife(YamlMapping entry, Block block)
    {
        var channels = ReadChannels(entry.Required("channels"), block);
        var inputs = RulPredictor.InputsFor(channels.FirstOrDefault()?.Loadings.Length ?? 0);
        var table = ReadTable(entry.Required("table"));
        return new RulModel(
            entry.Required("units")?.Integer(1, int.MaxValue) ?? 1,
            Seconds(entry.Required("life_hours")),
            Seconds(entry.Required("longest_hours")),
            entry.Required("strangest")?.Number(0, MaxMagnitude) ?? 0,
            channels,
            Numbers(entry.Required("means"), inputs, inputs, -MaxMagnitude, MaxMagnitude),
            Numbers(entry.Required("scales"), inputs, inputs, 1 / MaxMagnitude, MaxMagnitude),
            Numbers(entry.Required("weights"), inputs + 1, MaxListItems, -MaxMagnitude, MaxMagnitude),
            table
        )
        {
            Regimes = entry["regimes"] is null ? null : ReadRegimes(entry, block),
        };
    }

    private static OperatingRegimes ReadRegimes(YamlMapping entry, Block block)
    {
        List<RegimeChannel> channels = [];
        foreach (var item in Items(entry["regimes"], minCount: 1))
        {
            // Every channel must have as many levels and spreads as the first has levels.
            var firstCount = channels.FirstOrDefault()?.Levels.Length ?? 0;
            var minCount = firstCount > 0 ? firstCount : 2;
            var maxCount = firstCount > 0 ? firstCount : MaxListItems;

            var keys = item.Mapping("channel", "levels", "spreads");
            var name = FindChannel(keys, block) ?? "";
            var levels = Numbers(keys.Required("levels"), minCount, maxCount, -MaxMagnitude, MaxMagnitude);
            var spreads = Numbers(
                keys.Required("spreads"),
                levels.Length,
                levels.Length,
                1 / MaxMagnitude,
                MaxMagnitude
            );
            if (name != "" && channels.Exists(channel => channel.Channel == name))
            {
                item.Error($"the regimes of '{name}' are given twice");
            }

            channels.Add(new RegimeChannel(name, levels, spreads));
        }

        return new OperatingRegimes(entry.Required("instant_seconds")?.Number(0, MaxMagnitude) ?? 0, channels);
    }

    private static List<RulChannel> ReadChannels(YamlValue? list, Block block)
    {
        List<RulChannel> channels = [];
        foreach (var item in Items(list, minCount: 1))
        {
            // Every channel must have as many loadings as the first.
            var firstCount = channels.FirstOrDefault()?.Loadings.Length ?? 0;
            var minCount = firstCount > 0 ? firstCount : 1;
            var maxCount = firstCount > 0 ? firstCount : RulLearner.MaxDirections;

            var keys = item.Mapping("channel", "centre", "scale", "loadings");
            var name = FindChannel(keys, block) ?? "";
            var centre = keys.Required("centre")?.Number(-MaxMagnitude, MaxMagnitude) ?? 0;
            var scale = keys.Required("scale")?.Number(1 / MaxMagnitude, MaxMagnitude) ?? 1;
            var loadings = Numbers(keys.Required("loadings"), minCount, maxCount, min: -1, max: 1);
            channels.Add(new RulChannel(name, centre, scale, loadings));
        }

        return channels;
    }

    private static List<double[]> ReadTable(YamlValue? list)
    {
        var rows = Items(list, minCount: 2)
            .Select(row => Numbers(row, TableColumns, TableColumns, -MaxTableMagnitude, MaxTableMagnitude))
            .ToList();

        // A row of the wrong length has its own error already.
        if (rows.Exists(row => row.Length == 0))
        {
            return rows;
        }

        var livesRise = rows.TrueForAll(row => row[1] >= 0 && NeverFalls(row[1..]));
        var scoresRise = rows.Zip(rows.Skip(1)).All(pair => pair.First[0] < pair.Second[0]);
        if (!livesRise || !scoresRise)
        {
            list!.Error("the table's scores must rise from row to row, and its lives along each row from zero or more");
        }

        return rows;
    }

    private static double Seconds(YamlValue? hours) =>
        (hours?.Number(1 / MaxHours, MaxHours) ?? 1) * TimeSpan.SecondsPerHour;

    private static bool NeverFalls(double[] values) =>
        values.Zip(values.Skip(1)).All(pair => pair.First <= pair.Second);

    private static double[] Numbers(YamlValue? list, int minCount, int maxCount, double min, double max) =>
        [.. Items(list, minCount, maxCount).Select(item => item.Number(min, max) ?? min)];

    /// <summary>Gives a list's items. For a list of the wrong length, it reports an error and gives none.</summary>
    private static IReadOnlyList<YamlValue> Items(YamlValue? list, int minCount, int maxCount = MaxListItems)
    {
        var items = list?.List() ?? [];
        if (list is not null && (items.Count < minCount || items.Count > maxCount))
        {
            var from = minCount == maxCount ? "" : $"from {minCount} to ";
            list.Error($"{list.Key} must have {from}{DisplayText.Count(maxCount, "item")}, but has {items.Count}");
            return [];
        }

        return items;
    }
}
