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

    // A start in these years leaves room in the calendar for any duration.
    private const int MinStartYear = 1970;
    private const int MaxStartYear = 2200;

    // These bounds lie beyond any real mission, and only keep the times in range.
    private const int MaxHistoryYears = 50;
    private const int MaxPacketDelayYears = 1;

    /// <summary>This leaves some sunlight in every orbit, even in the season with the longest shadow.</summary>
    private const double MaxEclipseShare = 0.8;

    private static readonly TimeSpan MinInterval = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan MinProtectionDelay = TimeSpan.FromSeconds(1);

    /// <summary>A century stands in for a missing or bad duration, so that the history gets no error for it.</summary>
    private static readonly TimeSpan StandInDuration = TimeSpan.FromDays(36_525);

    private static readonly string[] StartFormats =
    [
        "yyyy-MM-dd",
        "yyyy-MM-dd'T'HH:mmK",
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK",
        "yyyy-MM-dd HH:mmK",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
    ];

    private static readonly string[] TopLevelKeys =
    [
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
        "replacements",
    ];

    /// <param name="loadModel">Loads the model that the scenario names.</param>
    public static Scenario Parse(string text, Func<string, AssetModel> loadModel, string file = "scenario")
    {
        var errors = new YamlErrors(file);
        var scenario = YamlDocument.Parse(text, "the scenario", errors) is { } root ? Read(root, loadModel) : null;
        errors.ThrowIfAny();
        return scenario!;
    }

    private static Scenario? Read(YamlValue root, Func<string, AssetModel> loadModel)
    {
        if (!CheckKindOfFile(root))
        {
            return null;
        }

        var keys = root.Mapping(TopLevelKeys);
        keys.Required("version");
        if (keys.Required("model")?.Text() is not { } modelFile)
        {
            return null;
        }

        var scenario = ReadSettings(keys, loadModel(modelFile));
        var names = new ScenarioNames(scenario);
        if (keys["passes"] is { } passes)
        {
            scenario = scenario with { Passes = PassReader.Read(passes, scenario.Interval, names) };
        }

        scenario = new ChannelReader(scenario, names).Read(keys);
        scenario = new IncidentReader(names).Read(scenario, keys);
        return new MaintenanceReader(names).Read(scenario, keys);
    }

    /// <summary>A newer format or a model gets one clear error, in place of one for each unknown key.</summary>
    /// <returns>Whether the file can be read as a scenario.</returns>
    private static bool CheckKindOfFile(YamlValue root)
    {
        var version = root.Entries?.FirstOrDefault(entry => entry.Key == "version");
        if (version?.Integer(1, int.MaxValue) > Scenario.FormatVersion)
        {
            version.Error(
                $"this scenario has format version {version.Scalar}, "
                    + $"and this Sparewatch reads up to {Scenario.FormatVersion}; upgrade it"
            );
            return false;
        }

        if (root.Entries?.FirstOrDefault(entry => entry.Key == "blocks") is { } blocks)
        {
            blocks.Error("this is a model, not a scenario; a scenario names its model with 'model:'");
            return false;
        }

        return true;
    }

    /// <summary>Reads all but the passes, channels, faults and maintenance, which refer to what is read here.</summary>
    private static Scenario ReadSettings(YamlMapping keys, AssetModel model)
    {
        var defaults = new Scenario { Model = model };
        var interval = keys["interval"]?.DurationAtLeast(MinInterval) ?? defaults.Interval;
        var scenario = defaults with
        {
            Seed = keys["seed"]?.Integer(0, int.MaxValue) ?? defaults.Seed,
            Start = keys["start"] is { } start ? ReadStart(start) : defaults.Start,
            Duration = keys.Required("duration")?.Duration() ?? StandInDuration,
            History = keys["history"]?.Duration(allowZero: true, maxYears: MaxHistoryYears),
            Interval = interval,
            LiveInterval = keys["live_interval"]?.DurationAtLeast(MinInterval),
            Assets = keys["assets"] is { } assets ? ReadAssets(assets, model) : [model.Name],
            Orbit = ReadOrbit(keys["orbit"], model, defaults.Orbit),
            Packets = keys["packets"] is { } packets ? ReadPackets(packets) : null,
            Protection = keys["protection"]?.DurationAtLeast(MinProtectionDelay),
        };
        if (scenario.History > scenario.Duration)
        {
            keys["history"]?.Error("history is a part of the duration, and cannot be longer");
        }

        if (scenario is { LiveInterval: not null, History: null })
        {
            const string cause = "live_interval applies after the history, so it needs 'history' (which can be 0s)";
            keys["live_interval"]?.Error(cause);
        }

        return scenario;
    }

    private static PacketPlan ReadPackets(YamlValue section)
    {
        var keys = section.Mapping("delay", "twice");
        var delay = keys["delay"]?.Duration(allowZero: true, maxYears: MaxPacketDelayYears) ?? TimeSpan.Zero;
        return new PacketPlan(delay, keys["twice"]?.Number(0, 1) ?? 0);
    }

    /// <summary>Reads a time in ISO 8601, which is taken as UTC when it has no zone.</summary>
    private static DateTime ReadStart(YamlValue start)
    {
        const DateTimeStyles asUtc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        var isTime = DateTime.TryParseExact(
            start.Scalar,
            StartFormats,
            CultureInfo.InvariantCulture,
            asUtc,
            out var time
        );
        if (isTime && time.Year is >= MinStartYear and <= MaxStartYear)
        {
            return time;
        }

        start.Error($"start must be a time from {MinStartYear} to {MaxStartYear}, such as 2020-01-01T00:00:00Z");
        return default;
    }

    private static List<string> ReadAssets(YamlValue section, AssetModel model)
    {
        var assets = section.Entries is null ? ReadListedAssets(section) : ReadNumberedAssets(section);
        var pathsPerAsset = model.Blocks.Sum(block => (block.Reserves + 1L) * Math.Max(1, block.Parameters.Count));
        if (section.Items is { Count: 0 or > MaxAssets })
        {
            section.Error($"a scenario has from 1 to {MaxAssets} assets, but this has {section.Items.Count}");
        }
        else if (assets.Count * pathsPerAsset > MaxPaths)
        {
            section.Error($"assets times units times parameters passes the limit of {MaxPaths}");
        }

        foreach (var repeated in assets.CountBy(asset => asset).Where(asset => asset.Value > 1))
        {
            section.Error($"the asset '{repeated.Key}' is given twice");
        }

        return assets;
    }

    private static List<string> ReadListedAssets(YamlValue section) =>
        [.. section.List().Select(asset => asset.Name(Names.AssetFault)).OfType<string>()];

    private static List<string> ReadNumberedAssets(YamlValue section)
    {
        var keys = section.Mapping("count", "prefix");

        // The prefix is checked with the longest number that it can get.
        var prefix = keys["prefix"]?.Name(text => Names.AssetFault($"{text}{MaxAssets}")) ?? "sat-";
        var count = keys.Required("count")?.Integer(1, MaxAssets) ?? 1;
        return [.. Enumerable.Range(1, count).Select(number => $"{prefix}{number}")];
    }

    private static OrbitPlan ReadOrbit(YamlValue? section, AssetModel model, OrbitPlan defaults)
    {
        var keys = section?.Mapping("period", "eclipse", "channel");
        var modelPeriod = model.Parameters.FirstOrDefault(parameter => parameter.Period is not null)?.Period;
        var period = keys?["period"]?.Duration() ?? modelPeriod ?? defaults.Period;
        var eclipse = keys?["eclipse"]?.Number(0, MaxEclipseShare) ?? defaults.Eclipse;
        var channel = keys?["channel"]?.Name(name => OrbitChannelFault(name, model));
        return new OrbitPlan(period, eclipse, channel);
    }

    private static string? OrbitChannelFault(string channel, AssetModel model)
    {
        if (model.Channels.Except(model.TextChannels).Contains(channel))
        {
            return $"the channel '{channel}' holds numbers, not 'sun' and 'eclipse'";
        }

        return Names.Fault(channel);
    }
}
