using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Yaml;
using static Sparewatch.Simulator.Scenarios.ScenarioNames;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>Reads the sections of a scenario that say how its channels are measured and how they drift.</summary>
internal sealed class ChannelReader(Scenario scenario, ScenarioNames names)
{
    // These bounds lie far beyond any real hardware, and only keep the arithmetic in range.
    private const double MinResolution = 1e-12;
    private const double MaxLifeScatter = 2;
    private const double MaxRoughness = 3;

    private readonly HashSet<string> _wordChannels = [.. scenario.Model.TextChannels];
    private readonly HashSet<string> _channels = [.. names.Numeric.Keys, .. scenario.Model.TextChannels];

    public Scenario Read(YamlMapping keys) =>
        scenario with
        {
            Channels = (keys["channels"]?.Pairs() ?? []).ToDictionary(entry => entry.Key, ReadSignal),
            Wear = ReadAll(keys["wear"], ReadWear),
            Steps = ReadAll(keys["steps"], ReadStep),
        };

    private Signal ReadSignal(YamlValue entry)
    {
        if (UnknownNameFault("channel", entry.Key, _channels) is { } cause)
        {
            entry.Error(cause);
        }

        // An unknown channel is read as a numeric one, so that its keys cause no further errors.
        var isNumeric = names.Numeric.ContainsKey(entry.Key) || !_channels.Contains(entry.Key);
        string[] numberKeys = isNumeric ? ["level", "noise", "swing", "spikes", "resolution"] : [];
        var keys = entry.Mapping(_wordChannels.Contains(entry.Key) ? [.. numberKeys, "word"] : numberKeys);
        return new Signal
        {
            Level = keys["level"]?.Number(-MaxValue, MaxValue),
            Noise = keys["noise"]?.Number(0, MaxValue) ?? 0,
            Swing = keys["swing"]?.Number(-MaxValue, MaxValue) ?? 0,
            Spikes = keys["spikes"]?.Number(0, 1) ?? 0,
            Resolution = keys["resolution"]?.Number(MinResolution, MaxValue) ?? 0,
            Word = keys["word"]?.Name(Names.Fault),
        };
    }

    private Wear ReadWear(YamlValue item)
    {
        var keys = item.Mapping("channel", "assets", "units", "shape", "onset", "life", "scatter", "roughness", "side");
        var channel = names.ReadNumericChannel(keys.Required("channel"));
        var (block, parameter) = names.Numeric.GetValueOrDefault(channel);
        var side = keys["side"]?.Choice<Side>();
        if (parameter is not null && FaultTargets.LimitsOn(side, parameter.Envelope) is null)
        {
            var limit = side is { } named ? $"{DisplayText.Name(named)} critical limit" : "critical limit";
            item.Error($"the model gives '{channel}' no {limit} to wear towards");
        }

        var life = keys.Required("life")?.Duration() ?? default;
        var shape = keys["shape"]?.Choice<WearShape>() ?? WearShape.Linear;
        return new Wear(channel, life, shape)
        {
            Assets = names.ReadAssets(keys),
            Units = keys["units"]?.List().Select(unit => ReadUnit(unit, block) ?? 0).ToList(),
            Onset = keys["onset"]?.Duration(allowZero: true) ?? default,
            Scatter = keys["scatter"]?.Number(0, MaxLifeScatter) ?? 0,
            Roughness = keys["roughness"]?.Number(0, MaxRoughness) ?? 0,
            Side = side,
        };
    }

    private Step ReadStep(YamlValue item)
    {
        var keys = item.Mapping("channel", "assets", "unit", "at", "by", "lasts");
        var channel = names.ReadNumericChannel(keys.Required("channel"));
        var at = keys.Required("at")?.Duration(allowZero: true) ?? default;
        var by = keys.Required("by")?.Number(-MaxValue, MaxValue) ?? 0;
        return new Step(channel, at, by)
        {
            Assets = names.ReadAssets(keys),
            Unit = ReadUnit(keys["unit"], names.Numeric.GetValueOrDefault(channel).Block) ?? 0,
            Lasts = keys["lasts"]?.Duration(),
        };
    }
}
