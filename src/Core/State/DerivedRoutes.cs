using System.Collections.Frozen;
using Sparewatch.Core.Derived;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.State;

/// <summary>Adds to a model's routes what its derived channels need.</summary>
internal static class DerivedRoutes
{
    public static FrozenDictionary<string, ChannelRoute> AddTo(
        FrozenDictionary<string, ChannelRoute> routes,
        AssetModel model,
        DerivationPlan plan
    )
    {
        var byUse = model.Blocks.Index().ToLookup(block => block.Item.InUse?.Name, block => block.Index);
        var prerequisites = model
            .Blocks.SelectMany(SelectorsOfParameters)
            .ToLookup(pair => pair.Channel, pair => plan.Find(pair.Selector));
        return routes.ToFrozenDictionary(
            route => route.Key,
            route =>
                route.Value with
                {
                    UseOf = [.. byUse[route.Key]],
                    Prerequisites = [.. prerequisites[route.Key].OfType<Derivation>().Distinct()],
                    IsDerived = plan.Find(route.Key) is not null,
                }
        );
    }

    /// <summary>
    /// The measured channels whose meaning follows a mode, a unit or a use. The inputs of those are never held back.
    /// </summary>
    public static FrozenSet<string> ChannelsToHoldBack(
        IEnumerable<string> modeDependent,
        FrozenDictionary<string, ChannelRoute> routes,
        DerivationPlan plan
    )
    {
        IEnumerable<string> Measured(string channel) => plan.Find(channel)?.Inputs ?? [channel];

        var selectors = routes.Where(route => route.Value.IsSelector || route.Value.UseOf.Length > 0);
        return modeDependent
            .SelectMany(Measured)
            .Except(selectors.SelectMany(route => Measured(route.Key)))
            .ToFrozenSet();
    }

    private static IEnumerable<(string Channel, string? Selector)> SelectorsOfParameters(Block block)
    {
        foreach (var parameter in block.ReportedParameters)
        {
            yield return (parameter.Channel, block.InUse?.Name);
            yield return (parameter.Channel, block.ActiveChannel);
            yield return (parameter.Channel, parameter.ModeChannel);
        }
    }
}
