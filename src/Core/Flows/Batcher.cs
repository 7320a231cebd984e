using Sparewatch.Core.Models;

namespace Sparewatch.Core.Flows;

/// <summary>Fedotkin's four methods in one pass over events in time order.</summary>
/// <remarks>
/// The merging methods are defined by joining the first pair that qualifies, again and again. A join only makes a batch larger,
/// which never qualifies the pair before it, so it is enough to hold one batch back.
/// </remarks>
internal sealed class Batcher(BatchRule rule, FlowState state)
{
    /// <summary>The event time, in ticks, at which silence decides something; null when nothing is open.</summary>
    public long? Due =>
        state.Current is { } current
            ? (rule.Method == BatchMethod.Window ? current.Start : current.End).Ticks + rule.H0.Ticks
            : state.Held?.End.Ticks + rule.Reach.Ticks;

    /// <summary>Groups a whole flow, which must be in time order.</summary>
    public static List<Batch> Group(BatchRule rule, IEnumerable<FlowEvent> failures)
    {
        var batcher = new Batcher(rule, new FlowState());
        var closed = new List<Batch>();
        foreach (var failure in failures)
        {
            batcher.Place(failure, closed);
        }

        batcher.CloseAll(closed);
        return closed;
    }

    /// <summary>Whether an event at this time comes before the window method's first principal.</summary>
    public bool PrecedesFirstPrincipal(DateTime time) =>
        rule.Method == BatchMethod.Window && !state.Started && (state.Last is not { } last || time - last < rule.H0);

    public void Place(FlowEvent failure, List<Batch> closed)
    {
        PassSilence(failure.Time.Ticks, closed);
        if (PrecedesFirstPrincipal(failure.Time))
        {
            closed.Add(Batch.Ungrouped(failure));
        }
        else
        {
            state.Started = true;
            state.Current ??= new GrowingBatch { Start = failure.Time, Principal = failure.Block };
            state.Current.Add(failure);
            if (state.Held is { } held && !MayJoin(held, state.Current))
            {
                CloseHeld(closed);
            }
        }

        state.Last = state.SettledUntil = failure.Time;
    }

    /// <summary>Decides what follows from there being no further event before this time.</summary>
    public void PassSilence(long untilTicks, List<Batch> closed)
    {
        while (Due is { } due && due <= untilTicks)
        {
            state.SettledUntil = new DateTime(Math.Min(due, DateTime.MaxValue.Ticks), DateTimeKind.Utc);
            Decide(closed);
        }
    }

    public void CloseAll(List<Batch> closed)
    {
        while (Due is not null)
        {
            Decide(closed);
        }
    }

    private void Decide(List<Batch> closed)
    {
        if (state.Current is not { } current)
        {
            CloseHeld(closed);
            return;
        }

        // A held batch that could not take this one was closed as soon as that was clear.
        state.Held?.Join(current);
        state.Held ??= current;
        state.Current = null;
        var mayGrow =
            state.Held.Size <= rule.D
            && (
                rule.Method == BatchMethod.Merge
                || (rule.Method == BatchMethod.MergeEqual && state.Held.Size == state.PreviousSize)
            );
        if (!mayGrow)
        {
            CloseHeld(closed);
        }
    }

    // The gap is known to be within reach, or silence would have closed the held batch.
    private bool MayJoin(GrowingBatch held, GrowingBatch next) =>
        next.Size <= rule.D
        || (rule.Method == BatchMethod.Merge && next.Size == rule.D + 1 && next.Start - held.End < rule.H1);

    private void CloseHeld(List<Batch> closed)
    {
        closed.Add(state.Held!.Close());
        state.PreviousSize = state.Held.Size;
        state.Held = null;
    }
}
