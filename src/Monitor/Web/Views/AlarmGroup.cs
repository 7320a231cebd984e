using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>One problem: an open alarm, with those that it explains.</summary>
/// <param name="Deadline">The nearest time by which a block must be switched or restored.</param>
internal sealed record AlarmGroup(Alarm Cause, IReadOnlyList<Alarm> Members, DateTime? Deadline)
{
    public IEnumerable<Alarm> All => Members.Prepend(Cause);

    public bool Active => All.Any(alarm => alarm.Active);

    public bool IsNew => ViewData.IsUnhandled(Cause);

    /// <summary>Acknowledging a failure does not stop its critical time from running out.</summary>
    private bool Presses => IsNew || (Cause.Severity == Severity.Critical && Deadline is not null);

    /// <summary>
    /// Problems that still hold come before latched ones; then those that press, the severe, those of a lost asset,
    /// the soonest and the newest.
    /// </summary>
    public static List<AlarmGroup> Of(IReadOnlyList<Alarm> open, ViewData picture)
    {
        var ids = open.Select(alarm => alarm.Id).ToHashSet();
        var members = open.ToLookup(alarm => alarm.GroupedUnder is { } cause && ids.Contains(cause) ? cause : null);
        DateTime? DeadlineOf(Alarm alarm)
        {
            if (!alarm.Active)
            {
                return null;
            }

            return alarm.Kind switch
            {
                AlarmKind.SwitchDue when picture.Block(alarm.Asset, alarm.Block) is { } block => picture
                    .AdviceFor(block)
                    .SwitchBy,
                AlarmKind.Failed or AlarmKind.RecoveryDue => picture
                    .Block(alarm.Asset, alarm.Block)
                    ?.Failure?.RecoverBy,
                _ => null,
            };
        }

        return
        [
            .. members[null]
                .Select(cause => new AlarmGroup(
                    cause,
                    [.. members[cause.Id]],
                    members[cause.Id].Append(cause).Min(DeadlineOf)
                ))
                .OrderByDescending(group => (group.Active, group.Presses, group.Cause.Severity))
                .ThenByDescending(group => picture.Asset(group.Cause.Asset)?.Service == ServiceLevel.Lost)
                .ThenBy(group => group.Deadline ?? DateTime.MaxValue)
                .ThenByDescending(group => group.Cause.RaisedAt),
        ];
    }
}
