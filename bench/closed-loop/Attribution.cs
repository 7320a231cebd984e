using Sparewatch.Simulator.Loop;
using Sparewatch.Simulator.Truth;

namespace Sparewatch.Bench.ClosedLoop;

/// <summary>
/// Finds the true cause of a page from its time, block and kind. It reads nothing else of the monitor.
/// </summary>
/// <param name="aftermath">How long after its end a cause can still explain a page.</param>
internal sealed class Attribution(
    IReadOnlyList<TrueCause> causes,
    IReadOnlyList<TrueService> services,
    TimeSpan aftermath
)
{
    /// <summary>
    /// Of several causes, one that has just struck comes first, then the active unit's, then the newest.
    /// </summary>
    public TrueCause? CauseOf(Page page) =>
        causes
            .Where(cause => Holds(cause, page.Time) && CanExplain(cause, page))
            .OrderByDescending(cause => HasJustStruck(cause, page.Time))
            .ThenByDescending(cause => IsOfActiveUnit(cause, page.Time))
            .ThenByDescending(cause => cause.From)
            .FirstOrDefault();

    /// <summary>
    /// The latest fault of a supply or a sensor that was falsifying the block's readings, or just had.
    /// </summary>
    public TrueCause? DisturbanceOf(string block, DateTime time) =>
        causes.LastOrDefault(cause => Holds(cause, time) && Disturbs(cause, block, time));

    private static bool CanExplain(TrueCause cause, Page page)
    {
        var isAboutSilence = page.Kind == "stale";
        if (cause.Kind == CauseKind.Gap)
        {
            return isAboutSilence;
        }

        return page.Block is null ? !isAboutSilence : cause.Affects(page.Block);
    }

    private bool Disturbs(TrueCause cause, string block, DateTime time)
    {
        if (cause.Kind is CauseKind.Sag or CauseKind.SensorFault)
        {
            return cause.Affects(block);
        }

        return cause.Reached.Contains(block) && HasJustStruck(cause, time);
    }

    /// <summary>An event that waited out a gap is news when it arrives, though its cause is long over.</summary>
    private bool Holds(TrueCause cause, DateTime time) =>
        cause.From <= time
        && (cause.Until is not { } until || time <= until + aftermath || IsSoonAfter(cause.ShownAt, time));

    private bool HasJustStruck(TrueCause cause, DateTime time)
    {
        var passes = cause.Unit is null;
        var beganSuddenly = cause.Kind != CauseKind.Wear && IsSoonAfter(cause.From, time);
        return passes || beganSuddenly || IsSoonAfter(cause.ShownAt, time);
    }

    private bool IsSoonAfter(DateTime? moment, DateTime time) => moment <= time && time <= moment + aftermath;

    private bool IsOfActiveUnit(TrueCause cause, DateTime time) =>
        !(cause.Until <= time)
        && services.LastOrDefault(service => service.Block == cause.Block && service.From < time)?.Unit == cause.Unit;
}
