using Sparewatch.Core.Expressions;
using Sparewatch.Core.Models;
using Sparewatch.Ingest.Expressions;
using Sparewatch.Ingest.Yaml;

namespace Sparewatch.Ingest.Models;

/// <summary>Reads the model's <c>derived</c>, and checks what only all of its expressions together can show.</summary>
internal sealed class DerivedReader
{
    public const int MaxChannels = 10_000;

    /// <summary>Bounds the steps of one evaluation, those of the derived channels that it reads included.</summary>
    public const int MaxSteps = 2000;

    /// <summary>Bounds how many derived channels may rest on one another.</summary>
    public const int MaxChainLength = 16;

    /// <summary>A rate reads its operand's value and time at two samples.</summary>
    private const int OperandReadsOfRate = 4;

    private readonly YamlErrors _errors;
    private readonly Dictionary<string, DerivedChannel> _byName;
    private readonly HashSet<string> _known;
    private readonly HashSet<string> _checkedNames = [];
    private readonly Dictionary<string, Cost> _costs = [];

    /// <summary>The channels whose cost is being worked out, each of which reads the next.</summary>
    private readonly List<string> _path = [];

    private DerivedReader(YamlErrors errors, List<DerivedChannel> channels, IEnumerable<string> known)
    {
        _errors = errors;
        _byName = channels.ToDictionary(channel => channel.Name);
        _known = [.. known];
    }

    /// <returns>The channels under <c>derived</c>, and the hidden ones of the blocks.</returns>
    public static List<DerivedChannel> ReadAll(YamlValue? section, IReadOnlyList<Block> blocks, YamlErrors errors)
    {
        var entries = section?.Pairs() ?? [];
        if (entries.Count > MaxChannels)
        {
            section!.Error($"a model has at most {MaxChannels} derived channels, but this has {entries.Count}");
            return [];
        }

        var hidden = blocks.SelectMany(block => block.Parameters.Select(each => each.Contexts).Append(block.InUse));
        var channels = entries
            .Select(Read)
            .Concat(hidden)
            .OfType<DerivedChannel>()
            .DistinctBy(each => each.Name)
            .ToList();
        if (channels.Count > 0)
        {
            var known = AssetModel.ChannelsOf(blocks).Concat(entries.Select(entry => entry.Key));
            channels.ForEach(new DerivedReader(errors, channels, known).Check);
        }

        return channels;
    }

    public static DerivedChannel? ReadInUse(YamlValue? value) =>
        value is not null && ExpressionCompiler.Read(value, isTest: true) is { } test
            ? DerivedChannel.OfUse(test)
            : null;

    private static DerivedChannel? Read(YamlValue entry)
    {
        if (Names.Fault(entry.Key) is { } fault)
        {
            entry.Error(fault);
            return null;
        }

        var formula = ExpressionCompiler.Read(entry, isTest: false);
        return formula is null ? null : new DerivedChannel(entry.Key, formula.Root, [formula]);
    }

    private void Check(DerivedChannel channel)
    {
        foreach (var formula in channel.Formulas)
        {
            CheckNames(channel, formula);
        }

        if (!channel.Expression.Channels.Any())
        {
            _errors.Add(channel.Formulas[0].Line, "the expression names no channel, so it would never be computed");
        }

        CostOf(channel);
    }

    private void CheckNames(DerivedChannel channel, Formula formula)
    {
        foreach (var word in ExpressionText.HyphenatedWords(formula.Text).Where(_known.Contains))
        {
            _errors.Add(formula.Line, $"'{word}' is read as a subtraction; write the channel as [{word}]");
        }

        foreach (var name in formula.BareNames.Where(name => !_known.Contains(name) && _checkedNames.Add(name)))
        {
            if (_known.FirstOrDefault(known => known != channel.Name && NearMiss.IsSlipOf(name, known)) is { } meant)
            {
                var advice = $"If the asset does send such a channel, write it as [{name}]";
                _errors.Add(formula.Line, $"unknown channel '{name}'; did you mean '{meant}'? {advice}");
            }
        }
    }

    /// <returns>No cost for a channel that has an error, so that those that read it do not repeat the error.</returns>
    private Cost CostOf(DerivedChannel channel)
    {
        if (_costs.TryGetValue(channel.Name, out var cost))
        {
            return cost;
        }

        var fault = PathFault(channel.Name);
        if (fault is null)
        {
            _path.Add(channel.Name);
            cost = CostOf(channel.Expression);
            _path.RemoveAt(_path.Count - 1);
            fault = FaultOf(cost);
        }

        if (fault is not null)
        {
            _errors.Add(channel.Formulas[0].Line, fault);
            cost = default;
        }

        _costs[channel.Name] = cost;
        return cost;
    }

    private string? PathFault(string channel)
    {
        if (_path.Contains(channel))
        {
            var cycle = _path.SkipWhile(name => name != channel).Append(channel);
            return $"'{channel}' is derived from itself, in the cycle {string.Join(" -> ", cycle)}";
        }

        return FaultOf(new Cost(Steps: 0, Rates: 0, ChainLength: _path.Count));
    }

    private static string? FaultOf(Cost cost)
    {
        if (cost.ChainLength > MaxChainLength)
        {
            return $"more than {MaxChainLength} derived channels rest on one another here";
        }

        if (cost.Rates > Rate.MaxNesting)
        {
            return $"rates can be nested only {Rate.MaxNesting} deep";
        }

        return cost.Steps > MaxSteps
            ? $"with the derived channels that it reads, the expression takes more than {MaxSteps} steps"
            : null;
    }

    private Cost CostOf(Expression expression)
    {
        if (expression is ChannelReference reference && _byName.TryGetValue(reference.Channel, out var derived))
        {
            var ofDerived = CostOf(derived);
            return ofDerived with { Steps = ofDerived.Steps + 1, ChainLength = ofDerived.ChainLength + 1 };
        }

        var total = new Cost(Steps: 1, Rates: 0, ChainLength: 0);
        foreach (var operand in expression.Operands.Select(CostOf))
        {
            total = new Cost(
                total.Steps + operand.Steps,
                Math.Max(total.Rates, operand.Rates),
                Math.Max(total.ChainLength, operand.ChainLength)
            );
        }

        return expression is Rate
            ? total with
            {
                Steps = total.Steps * OperandReadsOfRate,
                Rates = total.Rates + 1,
            }
            : total;
    }

    /// <param name="Rates">How deep rates are nested.</param>
    private readonly record struct Cost(long Steps, int Rates, int ChainLength);
}
