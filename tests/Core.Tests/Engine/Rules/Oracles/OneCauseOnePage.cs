using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

/// <summary>Rule 2. It finds the sags in the input, and counts the pages of the blocks that each one touches.</summary>
internal sealed class OneCauseOnePage(Run run, Findings findings)
{
    public const string SupplyPagesOnce = "a supply that sags pages once";
    public const string QuietAfterSupply = "a load whose packet follows its supply's does not page";
    public const string QuietBeforeSupply = "a load whose packet precedes its supply's does not page";
    public const string QuietInRecovery = "nothing pages when all come back together";
    public const string RemainderPages = "what stays bad after the supply is back pages for itself";
    public const string SourceNeverWaits = "a block with nothing upstream never waits";

    public static readonly string[] Claims =
    [
        SupplyPagesOnce,
        QuietAfterSupply,
        QuietBeforeSupply,
        QuietInRecovery,
        RemainderPages,
        SourceNeverWaits,
    ];

    /// <summary>No load waits for a supply that takes longer to persist.</summary>
    private static readonly TimeSpan LongestLag = TimeSpan.FromMinutes(4);

    private static readonly TimeSpan LongestLossUntold = TimeSpan.FromHours(1);

    private const int RoundsOfRecovery = 12;

    private readonly Evidence _evidence = new(run);
    private readonly Problems _problems = new(run);

    private TimeSpan Period => run.Design.Period;

    public void Judge()
    {
        foreach (var change in run.Changes.OfType<AlarmChange>())
        {
            if (change.Alarm.Block is { } id && run.Design.Block(id).Supplies.Count == 0)
            {
                var waits = change.Alarm.Paging?.Step == PageStep.AwaitingUpstream;
                findings.Expect(!waits, SourceNeverWaits, change.Time, $"{id} {change.Alarm.Kind}");
            }
        }

        foreach (var problem in _problems.Serious)
        {
            JudgeRemainder(problem);
            if (problem.Parameter?.Lag <= LongestLag && run.Design.Downstream(problem.Block).Count > 0)
            {
                JudgeSag(problem);
            }
        }
    }

    private void JudgeRemainder(Problem problem)
    {
        var wait = _problems.Wait(problem.Block);
        foreach (var cause in _problems.Causes(problem, problem.From + wait))
        {
            var due = cause.To + wait + (Period * Evidence.SureSamples);
            var staysBad =
                problem.Parameter is null || _evidence.HasStayed(problem.Block, problem.Parameter, due, Zone.Critical);
            if (due > problem.From + wait && due < problem.To && staysBad)
            {
                findings.Expect(_problems.IsTold(problem, due), RemainderPages, due, problem);
            }
        }
    }

    private void JudgeSag(Problem problem)
    {
        var supply = problem.Block;
        var loads = run.Design.Downstream(supply);
        List<BlockDesign> touched = [supply, .. loads];

        // From here on, a time is the start of a round.
        var start = problem.From.AddTicks(-((problem.From - supply.Phase).Ticks % Period.Ticks)) - supply.Phase;
        while (IsSagging(problem, loads, start - Period))
        {
            start -= Period;
        }

        var end = start;
        while (IsSagging(problem, loads, end))
        {
            end += Period;
        }

        if (end <= problem.From || !WereSound([.. touched, .. touched.SelectMany(block => block.Upstream)], start))
        {
            return;
        }

        // By rule 1, an acknowledgement does not cover an alarm that is raised after it.
        var pages = PagesOf(touched, start, end.AddTicks(-1));
        var seenAt = run
            .Inputs.Find(input =>
                input is AcknowledgementInput seen && pages.Exists(page => page.Alarm.Id == seen.Alarm)
            )
            ?.Arrival;
        pages.RemoveAll(page => page.Alarm.Block != supply.Id && page.Alarm.RaisedAt > seenAt);

        // Nor does the page for a supply that the system can do without cover the loss of the mission for ever.
        pages.RemoveAll(page => page.Alarm.Block != supply.Id && IsOverdueLoss(page, supply));
        var own = pages.Count(page =>
            page.Alarm.Severity == Severity.Critical && (page.Alarm.Block ?? supply.Id) == supply.Id
        );
        if (end > problem.From + _problems.Wait(supply))
        {
            findings.Expect(own == 1, SupplyPagesOnce, end, $"{own} pages for {problem}");
        }

        foreach (var load in loads)
        {
            var claim = load.Phase < supply.Phase ? QuietBeforeSupply : QuietAfterSupply;
            var page = pages.Find(page => page.Alarm.Block == load.Id);
            findings.Expect(page is null, claim, page?.Time ?? end, $"{load} under {problem}");
        }

        JudgeRecovery(problem, end, seenAt);
    }

    /// <param name="end">The first round that is no part of the sag. A switch of the supply may take all of it.</param>
    /// <param name="seenAt">When the supply's page was acknowledged.</param>
    private void JudgeRecovery(Problem problem, DateTime end, DateTime? seenAt)
    {
        var supply = problem.Block;
        var loads = run.Design.Downstream(supply);
        var events = _evidence.Events(supply).FindAll(report => report.Time >= end && report.Time < end + Period);
        var back = events is [{ Type: EventType.Switched }] ? end + Period : end;
        var recovered = back + (Period * RoundsOfRecovery);
        if (
            loads.Append(supply).All(block => IsNominal(block, back, recovered))
            && !loads.Exists(load => HasEvents(load, end, back))
        )
        {
            bool CameAfterAcknowledgement(Alarm alarm) => alarm.RaisedAt > seenAt && alarm.RaisedAt < back + Period;
            var page = PagesOf(loads, end, recovered)
                .Find(page =>
                    page.Alarm.Block is not null
                    && !CameAfterAcknowledgement(page.Alarm)
                    && !IsOverdueLoss(page, supply)
                );
            findings.Expect(page is null, QuietInRecovery, page?.Time ?? end, $"{page?.Alarm.Block} after {problem}");
        }
    }

    /// <summary>
    /// Whether the supply and all of its loads are critical in the round, and nothing else happens to them.
    /// </summary>
    private bool IsSagging(Problem problem, List<BlockDesign> loads, DateTime round)
    {
        var end = round + Period.Subtract(TimeSpan.FromTicks(1));
        var supply = problem.Block;
        var active = _evidence.FactsAt(supply, end).Active;
        bool IsSag(Reading reading) => reading.Parameter == problem.Parameter && reading.Unit == active;
        return _evidence.Readings(supply, round, end) is [_, ..] own
            && own.TrueForAll(reading => reading.Zone == (IsSag(reading) ? Zone.Critical : Zone.Nominal))
            && loads.TrueForAll(load => IsAll(load, round, end, Zone.Critical))
            && !loads.Append(supply).Any(block => HasEvents(block, round, end))
            && supply.Upstream.TrueForAll(block => IsNominal(block, round, end));
    }

    private bool IsOverdueLoss(AlarmChange page, BlockDesign supply) =>
        page.Time - page.Alarm.RaisedAt >= LongestLossUntold
        && run.Design.Works(block => block != supply)
        && run.FrameAt(page.Alarm.RaisedAt).Status.Service == ServiceLevel.Lost;

    private bool WereSound(List<BlockDesign> blocks, DateTime start)
    {
        var before = start.AddTicks(-1);
        var frame = run.FrameAt(before);
        return blocks.TrueForAll(block =>
            frame.Of(block) is { State: HealthState.Normal, SwitchDue: false }
            && IsNominal(block, start - (Period * RoundsOfRecovery), before)
        );
    }

    private bool IsNominal(BlockDesign block, DateTime from, DateTime to) =>
        IsAll(block, from, to, Zone.Nominal) && !HasEvents(block, from, to);

    private bool IsAll(BlockDesign block, DateTime from, DateTime to, Zone zone) =>
        _evidence.Readings(block, from, to) is [_, ..] readings
        && readings.DistinctBy(reading => reading.Time).Count() >= Math.Round((to - from) / Period)
        && readings.TrueForAll(reading => reading.Zone == zone);

    private bool HasEvents(BlockDesign block, DateTime from, DateTime to) =>
        _evidence.Events(block).Exists(report => report.Time >= from && report.Time <= to);

    /// <summary>
    /// An alarm on the whole asset counts too, unless something else is amiss that it could be about.
    /// </summary>
    private List<AlarmChange> PagesOf(List<BlockDesign> blocks, DateTime from, DateTime to)
    {
        var isAlone = run
            .Design.Blocks.Except(blocks)
            .All(block => IsNominal(block, from - (Period * RoundsOfRecovery), to));
        return
        [
            .. run.PagesBetween(from, to)
                .Where(page => !SparesAreShared.IsOfStore(page))
                .Where(page =>
                    page.Alarm.Block is null ? isAlone : blocks.Exists(block => block.Id == page.Alarm.Block)
                ),
        ];
    }
}
