using System.Text.Json;
using Sparewatch.Core.Inputs;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine.Rules.Oracles;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules;

/// <summary>The six rules with maintenance: a random timeline is played without windows, and again with some.</summary>
public class MaintenanceRulesTests
{
    private const string NoPage = "a block under maintenance does not page";
    private const string NoCommand = "a block under maintenance is not commanded";
    private const string OthersPage = "maintenance holds back nothing of a block that it does not reach";
    private const string SameWindows = "the same windows and failure counts result";
    private const string SameAfterRestart = "a restart changes nothing";

    /// <summary>A clock that falls back would put a channel's samples out of order.</summary>
    private static readonly Trouble[] Troubles =
    [
        .. Enum.GetValues<Trouble>().Except([Trouble.ClockFallback]),
        Trouble.Sag,
        Trouble.OwnFault,
        Trouble.OwnFault,
    ];

    /// <summary>Rules 1 to 5: the work is quiet, changes no unit or state, and what stays wrong has paged.</summary>
    [Fact]
    public void Maintenance_only_puts_pages_and_commands_off() =>
        SixRulesTests.Check([NoPage, NoCommand, OthersPage, .. SameEnding.Claims], (random, findings) =>
        {
            var plain = Fly(random);
            var windows = AnyWindows(plain, random, mayShareIds: false);
            var end = EndOf(plain);
            var worked = Delivery.Play(plain.Design, With(plain, windows), end);
            plain.End(end);
            new SameEnding(plain, worked, findings).Judge();
            JudgeQuiet(plain, worked, windows, findings);
            return [plain, worked];
        });

    [Fact]
    public void Overlapping_late_and_repeated_windows_give_the_same_ending() =>
        SixRulesTests.Check([SameWindows, SameAfterRestart, .. SameEnding.Claims], (random, findings) =>
        {
            const int inputsPerRestart = 1000;
            var plain = Fly(random);
            var inputs = With(plain, AnyWindows(plain, random, mayShareIds: true));
            var disordered = Delivery.Disorder(inputs, plain.Design.Period * random.OneOf(0.5, 3, 10), random);
            var end = Times.Later(EndOf(plain), disordered[^1].Arrival.AddMinutes(10));
            var inOrder = Delivery.Play(plain.Design, inputs, end);
            var other = Delivery.Play(plain.Design, disordered, end);
            new SameEnding(inOrder, other, findings).Judge();
            findings.Expect(LessonsOf(inOrder) == LessonsOf(other), SameWindows, end, LessonsOf(other));

            var restarted = Delivery.Play(plain.Design, inputs, end, () => random.OneIn(inputsPerRestart));
            findings.Expect(AsJson(inOrder.Changes) == AsJson(restarted.Changes), SameAfterRestart, end, "the changes");
            return [inOrder, other];
        });

    private static Run Fly(Random random) =>
        new Mission(random, Troubles) { IsAttended = false }.Fly(keepsFrames: false);

    private static DateTime EndOf(Run plain) => plain.Now.AddMinutes(10);

    private static string AsJson<T>(T value) => JsonSerializer.Serialize(value, Json.Compact);

    private static string LessonsOf(Run run) =>
        AsJson(run.Asset.State.Maintenance.Windows)
        + AsJson(run.Asset.Blocks.Select(block => block.Service.PermanentFailures));

    private static List<Input> With(Run plain, List<BlockEvent> windows) =>
        [
            .. windows
                .Select(Input (window) => new EventInput(window.Time, window))
                .Concat(plain.Inputs)
                .OrderBy(input => input.Arrival),
        ];

    /// <summary>Each ends a good while before the run does. Some are planned ahead.</summary>
    private static List<BlockEvent> AnyWindows(Run plain, Random random, bool mayShareIds)
    {
        var period = plain.Design.Period;
        var windows = new List<BlockEvent>();
        for (var count = random.Next(2, 6); count > 0; count--)
        {
            var time = Timeline.Start + (period * random.Next(1, 120)) + TimeSpan.FromMilliseconds(count);
            DateTime? start = random.OneIn(3) ? time + (period * random.Next(1, 20)) : null;
            var block = random.OneIn(5) ? null : random.OneOf(plain.Design.Blocks).Id;
            var endsEarly = mayShareIds && start is null && random.OneIn(5);
            var until = (start ?? time) + (period * (endsEarly ? 0 : random.OneOf(3, 20, 60)));
            var id = mayShareIds && random.OneIn(2) ? $"job-{random.Next(2)}" : null;
            windows.Add(
                new BlockEvent(time, block, EventType.Maintenance)
                {
                    Start = start,
                    Until = until,
                    Id = id,
                }
            );
        }

        return windows;
    }

    private static void JudgeQuiet(Run plain, Run worked, List<BlockEvent> windows, Findings findings)
    {
        bool IsCovered(string block, DateTime time) =>
            windows.Exists(window =>
                (window.Block ?? block) == block && (window.Start ?? window.Time) <= time && time < window.Until
            );

        // Each claim is put to the test where the same input paged or commanded without the windows.
        if (plain.Pages.Exists(page => IsCovered(page.Alarm.Block, page.Time)))
        {
            findings.Tested.Add(NoPage);
        }

        if (plain.Commands.Exists(sent => IsCovered(sent.Command.Block, sent.Time)))
        {
            findings.Tested.Add(NoCommand);
        }

        foreach (var page in worked.Pages.Where(page => IsCovered(page.Alarm.Block, page.Time)))
        {
            findings.Expect(holds: false, NoPage, page.Time, page.Alarm.Message);
        }

        foreach (var sent in worked.Commands.Where(sent => IsCovered(sent.Command.Block, sent.Time)))
        {
            findings.Expect(holds: false, NoCommand, sent.Time, sent.Command);
        }

        var unreached = plain.Design.Blocks.Where(block =>
            !windows.Exists(window => block.Upstream.Append(block).Any(each => each.Id == (window.Block ?? each.Id)))
        );
        foreach (var block in unreached)
        {
            var changes = worked.Changes.OfType<AlarmChange>().Where(change => change.Alarm.Block == block.Id);
            foreach (var change in changes)
            {
                findings.Expect(!change.Alarm.IsHeld, OthersPage, change.Time, change.Alarm.Message);
            }
        }
    }
}
