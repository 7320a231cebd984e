using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

/// <summary>What the rules mean for contacts. It works out the plan from the events alone.</summary>
internal sealed class ContactsAreWatched(Run run, Findings findings)
{
    public const string EmptyIsAnnounced = "an empty contact has an alarm at its end";
    public const string HeardIsNot = "a contact that brought something has none";
    public const string GapIsNotStale = "an asset that was heard to the end of a contact is not stale before the next";
    public const string OneSilenceOnePage = "one silence of the asset is at most one page";
    public const string CommandLasts = "a command between contacts is valid through the next";

    public static readonly string[] Claims =
    [
        EmptyIsAnnounced,
        HeardIsNot,
        GapIsNotStale,
        OneSilenceOnePage,
        CommandLasts,
    ];

    private readonly List<Input> _heard = run.Inputs.FindAll(input =>
        input is SampleInput or EventInput { Event.Type: not EventType.Contact }
    );

    public void Judge()
    {
        var plan = PlanAt(run.Now);
        foreach (var (contact, next) in plan.Zip(plan.Skip(1)).Where(pair => pair.First.End < run.Now))
        {
            JudgeContact(contact, next);
        }

        var pages = run.Pages.FindAll(page =>
            page.Alarm is { Kind: AlarmKind.Stale or AlarmKind.MissedContact, Block: null }
        );
        foreach (var page in pages)
        {
            var heardAt = _heard.FindLast(input => input.Arrival <= page.Time)?.Arrival ?? default;
            var count = pages.Count(other => other.Time >= heardAt && other.Time <= page.Time);
            findings.Expect(count == 1, OneSilenceOnePage, page.Time, page.Alarm.Kind);
        }

        foreach (var sent in run.Commands)
        {
            if (PlanAt(sent.Time).Find(contact => contact.End > sent.Time) is { } next && next.Start > sent.Time)
            {
                findings.Expect(sent.Command.Expires >= next.End, CommandLasts, sent.Time, sent.Command.Block);
            }
        }
    }

    private void JudgeContact(Contact contact, Contact next)
    {
        var inputs = _heard.FindAll(input => input.Arrival >= contact.Start && input.Arrival <= contact.End);
        var hasAlarm = run.FrameAt(contact.End)
            .Alarms.Exists(alarm => alarm is { Kind: AlarmKind.MissedContact, Active: true });
        findings.Expect(
            hasAlarm == (inputs.Count == 0),
            inputs.Count == 0 ? EmptyIsAnnounced : HeardIsNot,
            contact.End,
            contact.Id
        );

        var lastRound = contact.End - run.Design.Period;
        if (inputs.Exists(input => input is SampleInput { Sample.Time: var time } && time > lastRound))
        {
            foreach (var frame in run.Frames.Where(frame => frame.Time >= contact.End && frame.Time <= next.Start))
            {
                findings.Expect(!frame.Status.Stale, GapIsNotStale, frame.Time, contact.Id);
            }
        }
    }

    private List<Contact> PlanAt(DateTime time) =>
        [
            .. run
                .Inputs.OfType<EventInput>()
                .Where(input => input.Event.Type == EventType.Contact && input.Arrival <= time)
                .GroupBy(input => input.Event.Id, (_, inputs) => inputs.Last().Event)
                .Where(report => !report.Cancelled)
                .Select(report => report.ToContact())
                .OrderBy(contact => contact.Start),
        ];
}
