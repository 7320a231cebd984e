using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Core.Structures.Spares;

namespace Sparewatch.Core.Structures;

/// <summary>
/// The probability of each event of a fault tree, and how those of blocks that share spares are tied.
/// </summary>
internal sealed record EventChances(double[] Events, JointLosses Joint)
{
    /// <summary>The probabilities that the system has failed, and that it works.</summary>
    public (double True, double False) Evaluate(Diagram diagram) => Joint.Evaluate(diagram, Events, []);

    /// <summary>The probability that every one of some events occurs.</summary>
    public double ChanceOfAll(int[] set) => Joint.ChanceOfAll(set, Events);

    /// <summary>Gives one event another probability.</summary>
    public EventChances With(int index, double probability)
    {
        var changed = (double[])Events.Clone();
        changed[index] = probability;
        return this with { Events = changed };
    }
}
