using Sparewatch.Core.Inputs;
using Sparewatch.Simulator.Physics;

namespace Sparewatch.Simulator.Truth;

/// <summary>Records what has truly happened to one asset. Each list is in time order.</summary>
internal sealed class AssetTruth(string asset, EventQueue queue, List<TrueFailure> failures)
{
    /// <summary>The causes of the failures whose events have not reached the monitor, by event id.</summary>
    private readonly Dictionary<string, TrueCause> _unreported = [];
    private int _failureCount;

    public List<TrueCause> Causes { get; } = [];

    public List<TrueLoss> Losses { get; } = [];

    public List<TrueCommand> Commands { get; } = [];

    public TrueCause Begin(CauseKind kind, string? block, int? unit = null)
    {
        var cause = new TrueCause(asset, kind, block, unit, queue.Now);
        Causes.Add(cause);
        return cause;
    }

    /// <summary>Records a failure that is about to be reported, and gives it its id.</summary>
    /// <param name="principal">Null when it is the principal itself.</param>
    public TrueFailure AddFailure(string block, TrueCause cause, TrueFailure? principal = null)
    {
        _failureCount++;
        var id = $"f{_failureCount}";
        var failure = new TrueFailure(asset, id, queue.Now, block, principal?.Id ?? id, principal?.Block ?? block);
        failures.Add(failure);
        _unreported[id] = cause;
        return failure;
    }

    /// <summary>Notes that an event has reached the monitor.</summary>
    public void NoteArrival(BlockEvent report)
    {
        if (report is { Type: EventType.Failure, Id: { } id } && _unreported.Remove(id, out var cause))
        {
            cause.ShownAt ??= queue.Now;
        }
    }
}
