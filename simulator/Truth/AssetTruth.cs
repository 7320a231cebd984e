using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;

namespace Sparewatch.Simulator.Truth;

/// <summary>All that has truly befallen one asset, each list in time order.</summary>
internal sealed class AssetTruth(string asset, EventQueue agenda, List<TrueFailure> failures)
{
    private readonly Dictionary<string, TrueCause> _unreported = [];
    private int _failures;

    public List<TrueCause> Causes { get; } = [];

    public List<TrueLoss> Losses { get; } = [];

    public List<TrueCommand> Commands { get; } = [];

    public TrueCause Begin(CauseKind kind, string? block, int? unit = null)
    {
        var cause = new TrueCause(asset, kind, block, unit, agenda.Now);
        Causes.Add(cause);
        return cause;
    }

    /// <summary>Records a failure that is about to be reported, and gives it its id.</summary>
    /// <param name="principal">Null when it is the principal itself.</param>
    public TrueFailure AddFailure(string block, TrueCause cause, TrueFailure? principal = null)
    {
        var id = $"f{++_failures}";
        var failure = new TrueFailure(asset, id, agenda.Now, block, principal?.Id ?? id, principal?.Block ?? block);
        failures.Add(failure);
        _unreported[id] = cause;
        return failure;
    }

    public void Arrived(BlockEvent report)
    {
        if (report is { Type: EventType.Failure, Id: { } id } && _unreported.Remove(id, out var cause))
        {
            cause.ShownAt ??= agenda.Now;
        }
    }
}
