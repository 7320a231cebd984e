using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Models;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Simulator.Scenarios;

/// <summary>
/// Reads the values of a scenario that name its assets and times, or its model's channels and blocks.
/// </summary>
internal sealed class ScenarioNames(Scenario scenario)
{
    /// <summary>This is far beyond any measurement, and small enough that no sum overflows.</summary>
    public const double MaxValue = 1e100;

    private readonly HashSet<string> _assets = [.. scenario.Assets];
    private readonly Dictionary<string, Block> _blocks = scenario.Model.Blocks.ToDictionary(block => block.Id);

    /// <summary>By channel, the first block and parameter that read it as a number.</summary>
    public Dictionary<string, (Block Block, Parameter Parameter)> Numeric { get; } =
        scenario
            .Model.Blocks.SelectMany(block => block.Parameters.Select(parameter => (block, parameter)))
            .Where(entry => !entry.parameter.IsStatus)
            .DistinctBy(entry => entry.parameter.Channel)
            .ToDictionary(entry => entry.parameter.Channel);

    public static List<T> ReadAll<T>(YamlValue? section, Func<YamlValue, T> read) =>
        [.. (section?.List() ?? []).Select(read)];

    public static string? UnknownNameFault(string kind, string name, ICollection<string> names) =>
        names.Contains(name) ? null : $"unknown {kind} '{name}'{Spelling.Suggestion(name, names)}";

    public static int? ReadUnit(YamlValue? value, Block? block) =>
        value?.Integer(0, block?.Reserves ?? BlockReader.MaxReserves);

    /// <returns>Null when it is missing or unknown.</returns>
    public Block? ReadBlock(YamlValue? value) => _blocks.GetValueOrDefault(ReadKnownName(value, "block", _blocks.Keys));

    public string ReadNumericChannel(YamlValue? value) => ReadKnownName(value, "numeric channel", Numeric.Keys);

    public List<string>? ReadAssets(YamlMapping keys) =>
        keys["assets"]?.List().Select(asset => ReadKnownName(asset, "asset", _assets)).ToList();

    /// <summary>A time since the start, or since the end of the history: <c>history + 15s</c>.</summary>
    public TimeSpan? ReadMoment(YamlValue? value)
    {
        var parts = value?.Scalar?.Split('+', count: 2, StringSplitOptions.TrimEntries);
        if (value is null || parts is not ["history", { } offsetText])
        {
            return value?.Duration(allowZero: true);
        }

        var endOfHistory = scenario.History ?? scenario.Duration;
        var offset = value with { Scalar = offsetText };
        return endOfHistory + offset.Duration(allowZero: true);
    }

    /// <returns>An empty string when the name is missing or unknown.</returns>
    private static string ReadKnownName(YamlValue? value, string kind, ICollection<string> names) =>
        value?.Name(name => UnknownNameFault(kind, name, names)) ?? "";
}
