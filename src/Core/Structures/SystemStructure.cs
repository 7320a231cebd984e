using System.Buffers;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;
using Sparewatch.Core.Structures.Spares;

namespace Sparewatch.Core.Structures;

/// <summary>A model's compiled structure, with its common causes.</summary>
/// <remarks>Any thread may evaluate it, and evaluation allocates only if blocks share spares.</remarks>
internal sealed class SystemStructure
{
    /// <summary>A larger work area is rented, so that this one takes at most 2 KB of stack.</summary>
    private const int MaxDoublesOnStack = 256;

    private readonly Diagram _diagram;
    private readonly CommonCauseSplit _causes;

    private SystemStructure(AssetModel model)
    {
        _diagram = DiagramCompiler.Compile(ModelGateGraph.Of(model), new CompileLimits());
        _causes = CommonCauseSplit.Of(model);
    }

    /// <exception cref="BadInputException">The structure is too large.</exception>
    public static SystemStructure Compile(AssetModel model) => new(model);

    /// <param name="blockFailure">Each block's failure probability, in the model's order.</param>
    /// <param name="joint">How the losses of the blocks that share spares are tied, if any do.</param>
    public double FailureProbability(ReadOnlySpan<double> blockFailure, JointLosses? joint = null) =>
        Evaluate(blockFailure, [], joint ?? JointLosses.None);

    /// <summary>Gives the failure probability if one block could not fail by itself. Common causes stay.</summary>
    public double FailureIfSound(int block, ReadOnlySpan<double> blockFailure, JointLosses joint)
    {
        var events = new double[_diagram.Events];
        _causes.ToEvents(blockFailure, events);
        events[block] = 0;
        return joint.Evaluate(_diagram, events, []).True;
    }

    /// <summary>Gives, for each block, how much likelier the system is to fail if that block fails by itself.</summary>
    public void Birnbaum(ReadOnlySpan<double> blockFailure, Span<double> importance, JointLosses? joint = null) =>
        Evaluate(blockFailure, importance[..blockFailure.Length], joint ?? JointLosses.None);

    private double Evaluate(ReadOnlySpan<double> blockFailure, Span<double> importance, JointLosses joint)
    {
        // The work area holds each event's probability, and then each event's slope.
        var count = _diagram.Events;
        var rented = 2 * count > MaxDoublesOnStack ? ArrayPool<double>.Shared.Rent(2 * count) : null;
        var work = rented ?? stackalloc double[2 * count];
        var slopes = work.Slice(count, importance.IsEmpty ? 0 : count);
        _causes.ToEvents(blockFailure, work[..count]);
        var failure = joint.Evaluate(_diagram, work[..count], slopes).True;
        slopes[..importance.Length].CopyTo(importance);
        if (rented is not null)
        {
            ArrayPool<double>.Shared.Return(rented);
        }

        return failure;
    }
}
