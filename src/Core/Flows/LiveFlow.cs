using Sparewatch.Core.Models;

namespace Sparewatch.Core.Flows;

/// <summary>Groups one asset's failures as they arrive: late, out of order, or hours old in a burst.</summary>
/// <remarks>
/// The flow keeps its own clock, which runs behind the arrival clock by the age of the newest event plus the reorder window.
/// Events wait until that clock passes them. So a recorder dump is grouped by its own times, and its last batch closes
/// as soon after the dump as it would have after a fresh event.
/// </remarks>
internal sealed class LiveFlow(BatchRule rule, FlowState state)
{
    /// <summary>In a storm of more events than this within the reorder window, the oldest stop waiting.</summary>
    public const int MaxWaiting = 1000;

    private readonly Batcher _batcher = new(rule, state);
    private Batch? _open;

    public DateTime NextDue
    {
        get
        {
            var due =
                state.Waiting.Count > 0
                    ? Math.Min(state.Waiting[0].Time.Ticks, _batcher.Due ?? long.MaxValue)
                    : _batcher.Due;

            if (due + LagTicks is { } ticks && ticks < DateTime.MaxValue.Ticks)
            {
                return new DateTime(ticks, DateTimeKind.Utc);
            }

            return DateTime.MaxValue;
        }
    }

    /// <summary>The earliest batch that is not final, as it would close if no further event came. Null when every event is reported.</summary>
    /// <remarks>Before the window method's first principal, what is open may yet be reported as ungrouped events.</remarks>
    public Batch? Open => state.Waiting.Count == 0 && _batcher.Due is null ? null : _open ??= Preview();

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
        while (
            state.Waiting is [var next, ..]
            && (next.Time.Ticks <= clock || state.Waiting.Count > MaxWaiting || IsSurelyUngrouped(next))
        )
        {
            state.Waiting.RemoveAt(0);
            _batcher.Place(next, closed);
        }

        _batcher.PassSilence(clock, closed);
        _open = null;
    }

    /// <summary>Closes everything, at the end of a file or before a change of rule.</summary>
    public void CloseAll(List<Batch> closed)
    {
        state.Waiting.ForEach(failure => _batcher.Place(failure, closed));
        state.Waiting.Clear();
        _batcher.CloseAll(closed);
    }

    // The very first event could still be overtaken by one that is h0 earlier, unless the reorder window is too short for that.
    private bool IsSurelyUngrouped(FlowEvent failure) =>
        _batcher.PrecedesFirstPrincipal(failure.Time) && (state.Last is not null || rule.ReorderWindow < rule.H0);

    private Batch Preview()
    {
        var closed = new List<Batch>();
        new LiveFlow(rule, state.Copy()).CloseAll(closed);
        return closed.Find(batch => batch.Grouped) ?? closed[0];
    }
}
