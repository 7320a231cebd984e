using Sparewatch.Core.Models;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Core.Structures.Spares;

namespace Sparewatch.Core.Structures;

/// <summary>Says when a system has failed and how its elements fail. It comes from a model or from Open-PSA.</summary>
/// <param name="Graph">Its events are the elements' own failures, in order, and then the common causes.</param>
internal sealed record FaultTree(string Name, GateGraph Graph, IReadOnlyList<Element> Elements, CommonCauseSplit Causes)
{
    /// <summary>The model's stores of spares, or null if it has none. An element's own law leaves them out.</summary>
    public ModelStores? Stores { get; private init; }

    public static FaultTree Of(AssetModel model) =>
        new(model.Name, ModelGateGraph.Of(model), [.. model.Blocks.Select(Element.Of)], CommonCauseSplit.Of(model))
        {
            Stores = model.Blocks.Any(block => block.Spares is not null) ? new ModelStores(model) : null,
        };

    public string EventName(int index) =>
        index < Elements.Count ? Elements[index].Name : Causes.Groups[index - Elements.Count].Name;

    /// <summary>The probability of each event of the graph, given that of each element's failure.</summary>
    public double[] Events(ReadOnlySpan<double> elementFailure)
    {
        var events = new double[Graph.Events];
        Causes.ToEvents(elementFailure, events);
        return events;
    }
}
