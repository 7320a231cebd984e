using Sparewatch.Core.Results;

namespace Sparewatch.Core.Alarms;

/// <summary>A decision of <see cref="PagePolicy"/>, with its cause and the time that it expires.</summary>
/// <param name="Cause">The alarm that explains the one decided on, if the decision names one.</param>
/// <param name="Until">When the decision must be made again.</param>
internal sealed record PageVerdict(PageDecision Decision, Alarm? Cause = null, DateTime? Until = null)
{
    public static PageVerdict Paged(string reason) => new(new PageDecision(PageOutcome.Paged, PageStep.News, reason));

    public static PageVerdict Grouped(PageStep step, Alarm cause, string reason, DateTime? until = null) =>
        new(new PageDecision(PageOutcome.Grouped, step, reason), cause, until);

    public static PageVerdict Waiting(PageStep step, string reason, DateTime? until) =>
        new(new PageDecision(PageOutcome.Waiting, step, reason), Until: until);

    public static PageVerdict Withheld(PageStep step, string reason) =>
        new(new PageDecision(PageOutcome.Withheld, step, reason));
}
