using Sparewatch.Core.Models;

namespace Sparewatch.Core.Flows;

/// <summary>Groups events into batches by one of Fedotkin's four methods, in one pass and in time order.</summary>
/// <remarks>
/// The merging methods are defined by joining the first pair that qualifies, again and again. A join only makes a batch
/// larger, which never qualifies the pair before it, so it is enough to hold one batch back.
/// </remarks>
internal sealed class Batcher(BatchRule rule, FlowState state)
{
    /// <summary>The event time, in ticks, at which a batch ends if no event comes; null when none is open.</summary>
    public long? Due
    {
        get
        {
            if (state.Current is not { } current)
            {
                return state.Held?.End.Ticks + rule.MaxJoiningGap.Ticks;
            }

            var countedFrom = rule.Method == BatchMethod.Window ? current.Start : current.End;
            return countedFrom.Ticks + rule.H0.Ticks;
        }
    }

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
        AdvanceTo(failure.Time.Ticks, closed);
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

        state.Last = failure.Time;
        state.SettledUntil = failure.Time;
    }

    /// <summary>Ends the batches that are due, given that no further event comes before this time.</summary>
    public void AdvanceTo(long untilTicks, List<Batch> closed)
    {
        while (Due is { } due && due <= untilTicks)
        {
            state.SettledUntil = new DateTime(Math.Min(due, DateTime.MaxValue.Ticks), DateTimeKind.Utc);
            EndBatch(closed);
        }
    }

    public void CloseAll(List<Batch> closed)
    {
        while (Due is not null)
        {
            EndBatch(closed);
        }
    }

    /// <summary>Ends the current batch and holds it back if it may grow. With none, closes the held batch.</summary>
    private void EndBatch(List<Batch> closed)
    {
        if (state.Current is not { } current)
        {
            CloseHeld(closed);
            return;
        }

        // A held batch that could not take this one was closed as soon as that was clear.
        if (state.Held is null)
        {
            state.Held = current;
        }
        else
        {
            state.Held.Join(current);
        }

        state.Current = null;
        if (!MayGrow(state.Held))
        {
            CloseHeld(closed);
        }
    }

    private bool MayGrow(GrowingBatch batch) =>
        rule.Method switch
        {
            BatchMethod.Merge => batch.Size <= rule.D,
            BatchMethod.MergeEqual => batch.Size <= rule.D && batch.Size == state.PreviousSize,
            _ => false,
        };

    // The gap is known to be within reach, or silence would have closed the held batch.
    private bool MayJoin(GrowingBatch held, GrowingBatch next) =>
        next.Size <= rule.D
        || (rule.Method == BatchMethod.Merge && next.Size == rule.D + 1 && next.Start - held.End < rule.H1);

    private void CloseHeld(List<Batch> closed)
    {
        closed.Add(state.Held!.ToBatch());
        state.PreviousSize = state.Held.Size;
        state.Held = null;
    }
}
