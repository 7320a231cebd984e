using Sparewatch.Core.Models;

namespace Sparewatch.Core.Flows;

/// <summary>Groups one asset's failures as they arrive: late, out of order, or hours old in a burst.</summary>
/// <remarks>
/// The flow keeps its own clock. It runs behind the arrival clock by the age of the newest event plus the reorder
/// window, and events wait until it passes them. So a recorder dump is grouped by its own times, and its last batch
/// closes as soon after the dump as it would have after a fresh event.
/// </remarks>
internal sealed class LiveFlow(BatchRule rule, FlowState state)
{
    /// <summary>In a storm of more events than this within the reorder window, the oldest stop waiting.</summary>
    public const int MaxWaiting = 1000;

    private readonly Batcher _batcher = new(rule, state);
    private Batch? _open;

    /// <summary>When <see cref="AdvanceTo"/> next has work, by the arrival clock.</summary>
    public DateTime NextDue
    {
        get
        {
            var due = _batcher.Due;
            if (state.Waiting.Count > 0)
            {
                due = Math.Min(state.Waiting[0].Time.Ticks, due ?? long.MaxValue);
            }

            if (due + LagTicks is { } ticks && ticks < DateTime.MaxValue.Ticks)
            {
                return new DateTime(ticks, DateTimeKind.Utc);
            }

            return DateTime.MaxValue;
        }
    }

    /// <summary>The earliest batch that is not final, as it would close if no further event came; or null.</summary>
    /// <remarks>Before the window method's first principal, what is open may yet be reported as ungrouped.</remarks>
    public Batch? Open
    {
        get
        {
            if (state.Waiting.Count == 0 && _batcher.Due is null)
            {
                return null;
            }

            return _open ??= Preview();
        }
    }

    private long LagTicks => state.Delay.Ticks + rule.ReorderWindow.Ticks;

    public void Add(FlowEvent failure, DateTime now, List<Batch> closed)
    {
        if (failure.Time < state.SettledUntil)
        {
            closed.Add(Batch.Ungrouped(failure));
            return;
        }

        var place = state.Waiting.FindLastIndex(waiting => waiting.Time <= failure.Time) + 1;
        if (place == state.Waiting.Count)
        {
            state.Delay = now > failure.Time ? now - failure.Time : TimeSpan.Zero;
        }

        state.Waiting.Insert(place, failure);
        AdvanceTo(now, closed);
    }

    public void AdvanceTo(DateTime now, List<Batch> closed)
    {
        var clock = now.Ticks - LagTicks;
        while (state.Waiting is [var next, ..] && HasWaitedEnough(next, clock))
        {
            state.Waiting.RemoveAt(0);
            _batcher.Place(next, closed);
        }

        _batcher.AdvanceTo(clock, closed);
        _open = null;
    }

    /// <summary>Closes everything, at the end of a file or before a change of rule.</summary>
    public void CloseAll(List<Batch> closed)
    {
        foreach (var failure in state.Waiting)
        {
            _batcher.Place(failure, closed);
        }

        state.Waiting.Clear();
        _batcher.CloseAll(closed);
    }

    private bool HasWaitedEnough(FlowEvent failure, long clockTicks) =>
        failure.Time.Ticks <= clockTicks || state.Waiting.Count > MaxWaiting || IsSurelyUngrouped(failure);

    // The very first event could still be overtaken by one that is h0 earlier, unless the reorder window is shorter.
    private bool IsSurelyUngrouped(FlowEvent failure) =>
        _batcher.PrecedesFirstPrincipal(failure.Time) && (state.Last is not null || rule.ReorderWindow < rule.H0);

    private Batch Preview()
    {
        var closed = new List<Batch>();
        new LiveFlow(rule, state.Copy()).CloseAll(closed);
        return closed.Find(batch => batch.Grouped) ?? closed[0];
    }
}
