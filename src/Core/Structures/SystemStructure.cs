using System.Buffers;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures.Bdd;

namespace Sparewatch.Core.Structures;

/// <summary>A model's structure, compiled once and then evaluated from any thread without allocating. Common causes are included.</summary>
internal sealed class SystemStructure
{
    private const int MaxOnStack = 256;

    private readonly Diagram _diagram;
    private readonly CommonCauseSplit _causes;

    private SystemStructure(AssetModel model) =>
        (_diagram, _causes) = (
            DiagramCompiler.Compile(ModelLogic.Of(model), new CompileLimits()),
            CommonCauseSplit.Of(model)
        );

    /// <exception cref="BadInputException">The structure is too large.</exception>
    public static SystemStructure Compile(AssetModel model) => new(model);

    /// <param name="blockFailure">Each block's failure probability, in the model's order.</param>
    public double FailureProbability(ReadOnlySpan<double> blockFailure) => Evaluate(blockFailure, []);

    /// <summary>For each block, how much likelier the system is to fail with the block's own failure than without it.</summary>
    public void Birnbaum(ReadOnlySpan<double> blockFailure, Span<double> importance) =>
        Evaluate(blockFailure, importance[..blockFailure.Length]);

    private double Evaluate(ReadOnlySpan<double> blockFailure, Span<double> importance)
    {
        var count = _diagram.Events;
        var rented = 2 * count > MaxOnStack ? ArrayPool<double>.Shared.Rent(2 * count) : null;
        var work = rented ?? stackalloc double[2 * count];
        var slopes = work.Slice(count, importance.IsEmpty ? 0 : count);
        _causes.ToEvents(blockFailure, work[..count]);
        var failure = _diagram.Evaluate(work[..count], slopes).True;
        slopes[..importance.Length].CopyTo(importance);
        if (rented is not null)
        {
            ArrayPool<double>.Shared.Return(rented);
        }

        return failure;
    }
}
