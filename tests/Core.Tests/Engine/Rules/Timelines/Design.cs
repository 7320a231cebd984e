using System.Text;

namespace Sparewatch.Core.Tests.Engine.Rules.Timelines;

/// <summary>Every parameter has the same limits, so that a timeline's values can be read at a glance.</summary>
internal static class Level
{
    public const double Nominal = 10;
    public const double Dangerous = 7;
    public const double Switch = 6;
    public const double Critical = 5;
    public const double Noise = 0.04;
    public const double Faulty = 3;
    public const double SensorFault = -127;
}

/// <param name="Lag">How long after its first sample a change has persisted.</param>
internal sealed record ParameterDesign(string Name, string Persistence, TimeSpan Lag, bool HasValid, bool HasModes)
{
    public string ModeChannel => $"{Name}.mode";
}

/// <param name="Phase">When in each round its packet is sent.</param>
internal sealed record BlockDesign(string Id, int Units, string Policy, TimeSpan Phase)
{
    /// <summary>How many of its units, from the last, are spares that it might draw from the store.</summary>
    public int Spares { get; init; }

    public int OwnUnits => Units - Spares;

    public bool IsHot { get; init; }

    public bool HasOwnChannels { get; init; }

    public bool HasActiveChannel { get; init; }

    public List<BlockDesign> Supplies { get; init; } = [];

    public List<ParameterDesign> Parameters { get; init; } = [];

    public string ActiveChannel => $"{Id}.side";

    public List<BlockDesign> Upstream => [.. Supplies.SelectMany(supply => supply.Upstream.Append(supply)).Distinct()];

    public TimeSpan Lag => Parameters.Max(parameter => parameter.Lag);

    public string ChannelOf(ParameterDesign parameter, int unit) =>
        HasOwnChannels ? $"{parameter.Name}.u{unit}" : parameter.Name;

    public override string ToString() => Id;
}

/// <summary>Blocks of which the mission needs some.</summary>
internal sealed record Group(int Needed, BlockDesign[] Blocks);

/// <summary>A random asset, as the oracles know it. The engine gets only its YAML.</summary>
internal sealed class Design
{
    /// <summary>The rules allow the packets of one round to be this far apart.</summary>
    public static readonly TimeSpan PacketSpread = TimeSpan.FromSeconds(30);

    public const string Store = "store";

    /// <summary>The store is restocked at most so often, which bounds the units of a block.</summary>
    public const int MostRestockings = 2;

    private readonly string _timeScales;

    public Design(Random random, bool sharesSpares = false)
    {
        StoreCount = sharesSpares ? random.OneOf(1, 1, 2) : 0;
        Period = TimeSpan.FromSeconds(random.OneOf(10, 60, 60, 120, 120, 300));
        StaleAfter = random.OneIn(3) ? TimeSpan.FromHours(12) : Period * 15;
        _timeScales = random.OneIn(5) ? "horizon: 2d\nlead_time: 8h" : "horizon: 90d";
        var blockCount = random.Next(2, 6);
        while (Blocks.Count < blockCount)
        {
            var block = AnyBlock(random);
            var isSharer = sharesSpares && (Blocks.Count < 2 || random.OneIn(2));
            Blocks.Add(isSharer ? AsSharer(block, random) : block);
        }

        var shuffled = Blocks.OrderBy(_ => random.Next()).Chunk(random.Next(1, 4));
        Groups = [.. shuffled.Select(blocks => new Group(random.Next(1, blocks.Length + 1), blocks))];
    }

    /// <summary>Each block sends one packet in each round of this length.</summary>
    public TimeSpan Period { get; }

    public TimeSpan StaleAfter { get; }

    /// <summary>The spares in the full store; 0 if there is no store.</summary>
    public int StoreCount { get; }

    /// <summary>Supplies come before their loads.</summary>
    public List<BlockDesign> Blocks { get; } = [];

    public List<Group> Groups { get; }

    public BlockDesign Block(string id) => Blocks.Single(block => block.Id == id);

    public List<BlockDesign> Downstream(BlockDesign supply) =>
        [.. Blocks.Where(block => block.Upstream.Contains(supply))];

    public bool Works(Func<BlockDesign, bool> blockWorks) =>
        Groups.All(group => group.Blocks.Count(blockWorks) >= group.Needed);

    public string ToYaml()
    {
        var yaml = new StringBuilder($"{_timeScales}\nstale_after: {StaleAfter.TotalSeconds}s\nblocks:\n");
        foreach (var block in Blocks)
        {
            yaml.AppendJoin("\n    ", LinesOf(block)).Append('\n');
        }

        if (StoreCount > 0)
        {
            yaml.Append("spares: [{id: " + Store + ", count: ").Append(StoreCount).Append("}]\n");
        }

        var groups = Groups.Select(group => $"{{at_least: {group.Needed}, of: {ListOf(group.Blocks)}}}");
        return $"{yaml}structure: {{all: {ListOf(groups)}}}\n";
    }

    private static string ListOf<T>(IEnumerable<T> items) => $"[{string.Join(", ", items)}]";

    private static string UnitOf(BlockDesign block, int unit)
    {
        var channels = block.Parameters.Select(parameter => $"{parameter.Name}: {block.ChannelOf(parameter, unit)}");
        return $"{{name: u{unit}, channels: {{{string.Join(", ", channels)}}}}}";
    }

    private IEnumerable<string> LinesOf(BlockDesign block)
    {
        yield return $"  - id: {block.Id}";
        yield return $"feeds: {ListOf(Blocks.Where(load => load.Supplies.Contains(block)))}";
        yield return $"standby: {(block.IsHot ? "hot" : "cold")}";
        yield return $"switch: {{policy: {block.Policy}, mode: command}}";
        yield return block.HasOwnChannels
            ? $"units: {ListOf(Enumerable.Range(0, block.Units).Select(unit => UnitOf(block, unit)))}"
            : $"reserves: {block.OwnUnits - 1}";
        if (block.Spares > 0)
        {
            yield return $"spares: {Store}";
        }

        if (block.HasActiveChannel)
        {
            yield return $"active: {block.ActiveChannel}";
        }

        yield return "parameters:";
        foreach (var parameter in block.Parameters)
        {
            var limits = $"dangerous: {Level.Dangerous}, switch: {Level.Switch}, critical: {Level.Critical}";
            var valid = parameter.HasValid ? ", valid: {min: 0, max: 20}" : "";
            var modes = parameter.HasModes
                ? $", mode_channel: {parameter.ModeChannel}, modes: {{0: {{nominal: 0}}}}"
                : "";
            yield return $"  - {{channel: {parameter.Name}, persistence: {parameter.Persistence}, "
                + $"nominal: {Level.Nominal}, low: {{{limits}}}{valid}{modes}}}";
        }
    }

    private BlockDesign AnyBlock(Random random)
    {
        var id = $"b{Blocks.Count}";
        var units = random.OneOf(1, 2, 2, 3, 4);
        var spread = Math.Min(PacketSpread.TotalSeconds, Period.TotalSeconds - 1);
        var phase = TimeSpan.FromSeconds(random.OneOf(0, (int)spread, random.Next((int)spread)));
        return new BlockDesign(id, units, random.OneOf("raw", "expected", "predictive"), phase)
        {
            IsHot = units > 1 && random.OneIn(3),
            HasOwnChannels = units > 1 && random.OneIn(2),
            HasActiveChannel = units > 1 && random.OneIn(4),
            Supplies = [.. Blocks.Where(_ => random.OneIn(2))],
            Parameters = [.. Enumerable.Range(0, random.Next(1, 3)).Select(i => AnyParameter(random, $"{id}.p{i}"))],
        };
    }

    private BlockDesign AsSharer(BlockDesign block, Random random)
    {
        var spares = StoreCount * (MostRestockings + 1);
        return block with
        {
            Units = random.OneOf(1, 1, 2) + spares,
            Spares = spares,
            IsHot = false,
            HasOwnChannels = false,
        };
    }

    private ParameterDesign AnyParameter(Random random, string name)
    {
        var samples = random.OneOf(1, 2, 3, 3);
        var duration = Period * random.OneOf(0.5, 1.5, 2.5);
        var isDuration = random.OneIn(3);
        return new ParameterDesign(
            name,
            Persistence: isDuration ? $"{duration.TotalSeconds}s" : $"{samples}",
            Lag: isDuration ? duration : Period * (samples - 1),
            HasValid: random.OneIn(2),
            HasModes: random.OneIn(4)
        );
    }
}
