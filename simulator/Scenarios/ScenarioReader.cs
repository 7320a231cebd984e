using System.Globalization;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>Reads a scenario's text, reporting every error at once.</summary>
internal static class ScenarioReader
{
    public const int MaxAssets = 10_000;

    /// <summary>The most assets times units times parameters, each of which holds a path in memory.</summary>
    public const int MaxPaths = 2_000_000;

    /// <param name="loadModel">Loads the model that the scenario names.</param>
    public static Scenario Parse(string text, Func<string, AssetModel> loadModel, string file = "scenario")
    {
        var errors = new YamlErrors(file);
        var scenario = YamlDocument.Parse(text, "the scenario", errors) is { } root ? Read(root, loadModel) : null;
        errors.ThrowIfAny();
        return scenario!;
    }

    /// <summary>A time in ISO 8601, taken as UTC when it has no zone, in a range that leaves room for any duration.</summary>
    private static DateTime? ParseStart(string? text)
    {
        if (
            DateTime.TryParseExact(
                text,
                [
                    "yyyy-MM-dd",
                    "yyyy-MM-dd'T'HH:mmK",
                    "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK",
                    "yyyy-MM-dd HH:mmK",
                    "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
                ],
                CultureInfo.InvariantCulture,
                DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal,
                out var time
            ) && time.Year is >= 1970 and <= 2200
        )
        {
            return time;
        }

        return null;
    }

    private static Scenario? Read(YamlValue root, Func<string, AssetModel> loadModel)
    {
        if (
            root.Entries?.FirstOrDefault(entry => entry.Key == "version") is { } version
            && version.Integer(1, int.MaxValue) > Scenario.FormatVersion
        )
        {
            version.Error(
                $"this scenario has format version {version.Scalar}, and this Sparewatch reads up to {Scenario.FormatVersion}; upgrade it"
            );
            return null;
        }

        if (root.Entries?.FirstOrDefault(entry => entry.Key == "blocks") is { } blocks)
        {
            blocks.Error("this is a model, not a scenario; a scenario names its model with 'model:'");
            return null;
        }

        var keys = root.Mapping(
            "version",
            "model",
            "seed",
            "start",
            "duration",
            "history",
            "interval",
            "live_interval",
            "assets",
            "orbit",
            "passes",
            "protection",
            "packets",
            "channels",
            "wear",
            "steps",
            "failures",
            "unit_failures",
            "sags",
            "sensor_faults",
            "gaps",
            "switches",
            "swaps",
            "replacements"
        );
        keys.Required("version");
        if (keys.Required("model")?.Text() is not { } modelFile)
        {
            return null;
        }

        var scenario = new Scenario { Model = loadModel(modelFile) };
        var interval = keys["interval"]?.AtLeast(TimeSpan.FromMilliseconds(1)) ?? scenario.Interval;
        scenario = scenario with
        {
            Seed = keys["seed"]?.Integer(0, int.MaxValue) ?? scenario.Seed,
            Start = keys["start"] is { } start ? ReadStart(start) : scenario.Start,
            Duration = keys.Required("duration")?.Duration() ?? TimeSpan.FromDays(36_525),
            History = keys["history"]?.Duration(allowZero: true, mostYears: 50),
            Interval = interval,
            LiveInterval = keys["live_interval"]?.AtLeast(TimeSpan.FromMilliseconds(1)),
            Assets = keys["assets"] is { } assets ? ReadAssets(assets, scenario.Model) : [scenario.Model.Name],
            Orbit = ReadOrbit(keys["orbit"], scenario),
            Passes = keys["passes"] is { } passes ? ReadPasses(passes, interval) : null,
            Packets = keys["packets"] is { } packets ? ReadPackets(packets) : null,
            Protection = keys["protection"]?.AtLeast(TimeSpan.FromSeconds(1)),
        };
        if (scenario.History > scenario.Duration)
        {
            keys["history"]?.Error("history is a part of the duration, and cannot be longer");
        }

        if (scenario is { LiveInterval: not null, History: null })
        {
            keys["live_interval"]
                ?.Error("live_interval applies after the history, so it needs 'history' (which can be 0s)");
        }

        var names = new ScenarioNames(scenario);
        scenario = new ChannelReader(scenario, names).Read(keys);
        scenario = new IncidentReader(names).Read(scenario, keys);
        return new CareReader(names).Read(scenario, keys);
    }

    private static PacketPlan ReadPackets(YamlValue section)
    {
        var keys = section.Mapping("delay", "twice");
        var delay = keys["delay"]?.Duration(allowZero: true, mostYears: 1) ?? TimeSpan.Zero;
        return new PacketPlan(delay, keys["twice"]?.Number(0, 1) ?? 0);
    }

    private static DateTime ReadStart(YamlValue start)
    {
        var time = ParseStart(start.Scalar);
        if (time is null)
        {
            start.Error("start must be a time from 1970 to 2200, such as 2020-01-01T00:00:00Z");
        }

        return time ?? default;
    }

    private static List<string> ReadAssets(YamlValue section, AssetModel model)
    {
        List<string> assets;
        if (section.Entries is null)
        {
            assets = [.. section.List().Select(asset => asset.Name(Names.AssetFault)).OfType<string>()];
        }
        else
        {
            var keys = section.Mapping("count", "prefix");
            var prefix = keys["prefix"]?.Name(prefix => Names.AssetFault($"{prefix}{MaxAssets}")) ?? "sat-";
            assets =
            [
                .. Enumerable
                    .Range(1, keys.Required("count")?.Integer(1, MaxAssets) ?? 1)
                    .Select(number => $"{prefix}{number}"),
            ];
        }

        if (section.Items is { Count: 0 or > MaxAssets })
        {
            section.Error($"a scenario has from 1 to {MaxAssets} assets, but this has {section.Items.Count}");
        }
        else if (
            assets.Count * model.Blocks.Sum(block => (block.Reserves + 1L) * Math.Max(1, block.Parameters.Count))
            > MaxPaths
        )
        {
            section.Error($"assets times units times parameters passes the limit of {MaxPaths}");
        }

        foreach (var repeated in assets.CountBy(asset => asset).Where(asset => asset.Value > 1))
        {
            section.Error($"the asset '{repeated.Key}' is given twice");
        }

        return assets;
    }

    private static OrbitPlan ReadOrbit(YamlValue? section, Scenario scenario)
    {
        var keys = section?.Mapping("period", "eclipse", "channel");
        var numeric = scenario.Model.Channels.Except(scenario.Model.TextChannels);
        return new OrbitPlan(
            keys?["period"]?.Duration()
                ?? scenario
                    .Model.Parameters.Select(parameter => parameter.Period)
                    .FirstOrDefault(period => period is not null)
                ?? scenario.Orbit.Period,
            keys?["eclipse"]?.Number(0, 0.8) ?? scenario.Orbit.Eclipse,
            keys?["channel"]?.Name(channel =>
                numeric.Contains(channel)
                    ? $"the channel '{channel}' holds numbers, not 'sun' and 'eclipse'"
                    : Names.Fault(channel)
            )
        );
    }

    private static PassPlan? ReadPasses(YamlValue section, TimeSpan interval)
    {
        var keys = section.Mapping("every", "length", "missed", "recorder");
        var missed = keys["missed"]?.Number(0, 0.9) ?? 0;
        var recorder = keys["recorder"]?.Boolean() ?? false;

        // A pass shorter than the interval could hold no sample.
        if (
            (keys.Required("every")?.Duration(mostYears: 1), keys.Required("length")?.AtLeast(interval))
            is not
            ({ } every, { } length)
        )
        {
            return null;
        }

        if (length > every)
        {
            section.Error("a pass cannot be longer than the time from one to the next");
        }

        return new PassPlan(every, length, missed, recorder);
    }
}
