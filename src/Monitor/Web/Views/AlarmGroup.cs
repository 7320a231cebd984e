using Sparewatch.Core.Results;

namespace Sparewatch.Monitor.Web.Views;

/// <summary>One problem: an open alarm, with those that it explains.</summary>
/// <param name="Deadline">The nearest time by which a block must be switched or restored.</param>
internal sealed record AlarmGroup(Alarm Cause, IReadOnlyList<Alarm> Members, DateTime? Deadline)
{
    public IEnumerable<Alarm> All => Members.Prepend(Cause);

    public bool IsActive => All.Any(alarm => alarm.Active);

    public bool IsNew => ViewData.IsUnhandled(Cause);

    public bool IsShelved => Cause.Shelved is not null;

    /// <summary>Acknowledging a failure does not stop its critical time from running out.</summary>
    private bool IsUrgent => IsNew || (Cause.Severity == Severity.Critical && Deadline is not null);

    /// <summary>
    /// Groups the open alarms. Problems that still hold come before latched ones; then the urgent, the severe, those of
    /// a lost asset, the soonest and the newest.
    /// </summary>
    public static List<AlarmGroup> Of(IReadOnlyList<Alarm> open, ViewData view)
    {
        var ids = open.Select(alarm => alarm.Id).ToHashSet();
        var byCause = open.ToLookup(alarm => alarm.GroupedUnder is { } cause && ids.Contains(cause) ? cause : null);
        var groups = new List<AlarmGroup>();
        foreach (var cause in byCause[null])
        {
            var members = byCause[cause.Id].ToList();
            var deadline = members.Append(cause).Min(alarm => DeadlineOf(alarm, view));
            groups.Add(new AlarmGroup(cause, members, deadline));
        }

        return
        [
            .. groups
                .OrderByDescending(group => (group.IsActive, group.IsUrgent, group.Cause.Severity))
                .ThenByDescending(group => view.Asset(group.Cause.Asset)?.Service == ServiceLevel.Lost)
                .ThenBy(group => group.Deadline ?? DateTime.MaxValue)
                .ThenByDescending(group => group.Cause.RaisedAt),
        ];
    }

    private static DateTime? DeadlineOf(Alarm alarm, ViewData view)
    {
        if (!alarm.Active || view.Block(alarm.Asset, alarm.Block) is not { } block)
        {
            return null;
        }

        return alarm.Kind switch
        {
            AlarmKind.SwitchDue => view.AdviceFor(block).SwitchBy,
            AlarmKind.Failed or AlarmKind.RecoveryDue => block.Failure?.RecoverBy,
            _ => null,
        };
    }
}
