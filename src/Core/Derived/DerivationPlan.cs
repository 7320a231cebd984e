using System.Collections.Frozen;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Derived;

/// <summary>A derived channel with the measured channels that it rests on, directly or through other derived ones.</summary>
/// <param name="StaleAfter">How long each of the inputs may be silent.</param>
internal sealed record Derivation(int Index, DerivedChannel Channel, string[] Inputs, TimeSpan[] StaleAfter);

/// <summary>The lookup tables for a model's derived channels, which all its assets share.</summary>
internal sealed class DerivationPlan
{
    private readonly FrozenDictionary<string, DerivedChannel> _channels;
    private readonly FrozenDictionary<string, Derivation> _derivations;
    private readonly FrozenDictionary<string, Derivation[]> _readers;
    private readonly FrozenDictionary<string, ValidRange[]> _validRanges;

    private DerivationPlan(AssetModel model)
    {
        _channels = model.Derived.ToFrozenDictionary(channel => channel.Name);
        var ownStaleAfter = model.Parameters.ToLookup(
            parameter => parameter.Channel,
            parameter => parameter.StaleAfter
        );
        var staleAfterOfUsers = model.Blocks.SelectMany(UsesOf).ToLookup(use => use.Channel, use => use.StaleAfter);

        Derivation Plan(DerivedChannel channel, int index)
        {
            var inherited = staleAfterOfUsers[channel.Name].DefaultIfEmpty(model.StaleAfter).Max();
            var inputs = InputsOf(channel).Distinct().ToArray();
            var staleAfter = Array.ConvertAll(inputs, input => ownStaleAfter[input].DefaultIfEmpty(inherited).Max());
            return new Derivation(index, channel, inputs, staleAfter);
        }

        All = [.. model.Derived.Select(Plan)];
        _derivations = All.ToFrozenDictionary(derivation => derivation.Channel.Name);
        _readers = All.SelectMany(derivation => derivation.Inputs.Select(input => (Input: input, Reader: derivation)))
            .GroupBy(pair => pair.Input, pair => pair.Reader)
            .ToFrozenDictionary(group => group.Key, group => group.ToArray());
        _validRanges = model
            .Parameters.Where(parameter => parameter.Valid is not null)
            .GroupBy(parameter => parameter.Channel, parameter => parameter.Valid!)
            .ToFrozenDictionary(group => group.Key, group => group.ToArray());
    }

    public Derivation[] All { get; }

    public IEnumerable<string> Inputs => All.SelectMany(derivation => derivation.Inputs).Distinct();

    /// <returns>Null for a model that derives nothing.</returns>
    public static DerivationPlan? Of(AssetModel model) => model.Derived.Count > 0 ? new DerivationPlan(model) : null;

    public Derivation? Find(string? channel) => channel is null ? null : _derivations.GetValueOrDefault(channel);

    /// <summary>The derived channels that rest on a measured one.</summary>
    public Derivation[] ReadersOf(string input) => _readers.GetValueOrDefault(input, []);

    /// <summary>Why input cannot bring a sample of this channel, or null if it can.</summary>
    public string? InputFault(string channel) =>
        _channels.ContainsKey(channel) ? $"the model derives '{channel}', so it takes no samples of it" : null;

    /// <summary>Whether every parameter on a channel takes this number for a valid one.</summary>
    public bool IsValid(string channel, double number)
    {
        foreach (var range in _validRanges.GetValueOrDefault(channel, []))
        {
            if (!range.Contains(number))
            {
                return false;
            }
        }

        return true;
    }

    private static IEnumerable<(string? Channel, TimeSpan StaleAfter)> UsesOf(Block block)
    {
        yield return (block.InUse?.Name, block.StaleAfter);
        yield return (block.ActiveChannel, block.StaleAfter);
        foreach (var parameter in block.ReportedParameters)
        {
            yield return (parameter.Channel, parameter.StaleAfter);
            yield return (parameter.ModeChannel, parameter.StaleAfter);
        }
    }

    private IEnumerable<string> InputsOf(DerivedChannel channel) =>
        channel
            .Expression.Channels.Distinct()
            .SelectMany(name => _channels.TryGetValue(name, out var derived) ? InputsOf(derived) : [name]);
}
