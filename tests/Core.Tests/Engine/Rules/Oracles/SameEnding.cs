using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

/// <summary>Rule 6. It compares how two runs of the same input end.</summary>
internal sealed class SameEnding(Run inOrder, Run other, Findings findings)
{
    public const string SameUnits = "the units end the same";
    public const string SameUnitsAfterSwitch = "the units end the same after a switch";
    public const string SameStates = "the blocks and the service end the same";
    public const string SameAlarms = "the same alarms are active";
    public const string EachPaged = "each active alarm has paged, or the alarm that explains it has";

    public static readonly string[] Claims = [SameUnits, SameUnitsAfterSwitch, SameStates, SameAlarms, EachPaged];

    public void Judge()
    {
        var hasSwitched = inOrder.Frames[^1].Status.Blocks.Any(block => block.ActiveUnit != 0);
        Compare(hasSwitched ? SameUnitsAfterSwitch : SameUnits, Units);
        Compare(SameStates, States);
        Compare(SameAlarms, Alarms);
        foreach (var alarm in ActiveAlarms(other.Frames[^1]).Where(alarm => alarm.Severity == Severity.Critical))
        {
            var hasPaged = other.Pages.Exists(page => page.Alarm.Id == alarm.Id || page.Alarm.Id == alarm.GroupedUnder);
            findings.Expect(
                hasPaged || IsBackFromMaintenance(alarm, other.Frames[^1]),
                EachPaged,
                other.Now,
                $"{alarm.Block} {alarm.Kind}"
            );
        }
    }

    /// <summary>
    /// A state can linger after planned work. It need not page while the samples themselves are good.
    /// </summary>
    private static bool IsBackFromMaintenance(Alarm alarm, Frame frame) =>
        alarm is { IsWaiting: true, Paging.Step: PageStep.Maintenance }
        && frame
            .Status.Blocks.Where(block => block.Id == (alarm.Block ?? block.Id))
            .SelectMany(block => block.Parameters)
            .Where(parameter => parameter.Channel == (alarm.Channel ?? parameter.Channel))
            .Any(parameter => parameter is { State: HealthState.Critical, Last: > Level.Critical });

    private static IEnumerable<string> Units(Frame frame) =>
        frame.Status.Blocks.SelectMany(block =>
            block.Units.Select(unit =>
                $"{block.Id} unit {unit.Unit} {unit.Condition}, {unit.Failures} failures, open {unit.Failure}"
            )
        );

    private static IEnumerable<string> States(Frame frame) =>
        frame
            .Status.Blocks.Select(block => $"{block.Id} {block.State}")
            .Append($"service {frame.Status.Service}")
            .Concat(frame.Status.Stores.Select(store => $"{store.Stock} in stock"))
            .Concat(frame.Status.Contacts.Select(contact => $"{contact}"));

    /// <summary>
    /// Whether a graver alarm stands for the same problem, so that only the way there decides on this one.
    /// </summary>
    private static bool IsOvertaken(Alarm alarm, Frame frame) =>
        alarm switch
        {
            { Kind: AlarmKind.Stale, Block: not null } => frame.Status.Stale,
            { Kind: AlarmKind.Dangerous } => ActiveAlarms(frame)
                .Any(graver => graver.Kind == AlarmKind.Critical && graver.Block == alarm.Block),
            _ => false,
        };

    private static IEnumerable<Alarm> ActiveAlarms(Frame frame) =>
        frame.Alarms.Where(alarm => alarm.Active && alarm.Kind != AlarmKind.FailureBatch);

    private IEnumerable<string> Alarms(Frame frame) =>
        ActiveAlarms(frame)
            .Where(alarm => !IsOvertaken(alarm, frame) && !RestsOnForecast(alarm, frame))
            // What a contact brought is a fact about arrival, which a delay rightly changes.
            .Where(alarm =>
                frame.Status.Contacts.Count == 0 || alarm.Kind is not (AlarmKind.MissedContact or AlarmKind.Stale)
            )
            .Select(alarm => $"{alarm.Block} {alarm.Kind}");

    /// <summary>
    /// A trend is not made again for an event that comes late, so the rule does not hold for forecasts.
    /// </summary>
    private bool RestsOnForecast(Alarm alarm, Frame frame)
    {
        if (alarm.Kind == AlarmKind.SystemRisk)
        {
            return frame.Status.Service != ServiceLevel.Lost;
        }

        return alarm.Kind == AlarmKind.SwitchDue
            && inOrder.Design.Block(alarm.Block) is { Policy: "predictive" } block
            && frame.Of(block) is { Failure: not { Permanent: true } } status
            && !status.Parameters.Any(parameter => parameter.Expected <= Level.Switch);
    }

    private void Compare(string claim, Func<Frame, IEnumerable<string>> describe)
    {
        var expected = describe(inOrder.Frames[^1]).ToList();
        var actual = describe(other.Frames[^1]).ToList();
        var differences = expected
            .Except(actual)
            .Select(line => $"only in order: {line}")
            .Concat(actual.Except(expected).Select(line => $"only out of order: {line}"))
            .ToList();
        if (expected.Count + actual.Count > 0)
        {
            findings.Expect(differences.Count == 0, claim, other.Now, string.Join("; ", differences));
        }
    }
}
