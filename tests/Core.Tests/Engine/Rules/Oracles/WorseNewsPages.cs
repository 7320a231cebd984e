using Sparewatch.Core.Inputs;
using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

/// <summary>Rule 1. What the input shows to be bad is in the status, and what turns bad there pages.</summary>
internal sealed class WorseNewsPages(Run run, Findings findings)
{
    public const string ShowsCritical = "a parameter whose samples stay critical is critical";
    public const string ShowsLost = "service is lost when the blocks that are down break the structure";
    public const string ProblemPages = "a block or a parameter that turns critical or fails pages";
    public const string PagesBesideOld = "an old problem in the block or upstream explains nothing";
    public const string PagesAfterAcknowledgement = "an old acknowledgement covers nothing new";
    public const string MissionPages = "the loss of the mission pages";
    public const string BatchPagesAgain = "a batch pages again when it loses the mission";
    public const string ReservePages = "the loss of the last reserve pages";

    public static readonly string[] Claims =
    [
        ShowsCritical,
        ShowsLost,
        ProblemPages,
        PagesBesideOld,
        PagesAfterAcknowledgement,
        MissionPages,
        BatchPagesAgain,
        ReservePages,
    ];

    private readonly Evidence _evidence = new(run);
    private readonly Problems _problems = new(run);

    public void Judge()
    {
        foreach (var problem in _problems.Serious)
        {
            JudgeProblem(problem);
        }

        foreach (var (before, frame) in run.Frames.Zip(run.Frames.Skip(1)))
        {
            JudgeStatus(frame);
            if (before.Status.Service != ServiceLevel.Lost && frame.Status.Service == ServiceLevel.Lost)
            {
                JudgeLostMission(before, frame);
            }

            foreach (var block in run.Design.Blocks.Where(block => LosesLastReserve(before.Of(block), frame.Of(block))))
            {
                JudgeLostReserve(block, frame);
            }
        }
    }

    /// <summary>A switch that uses up the last reserve is no loss of its own.</summary>
    private static bool LosesLastReserve(BlockStatus before, BlockStatus after) =>
        before.ReservesLeft > 0 && after.ReservesLeft == 0 && before.ActiveUnit == after.ActiveUnit;

    private void JudgeStatus(Frame frame)
    {
        var down = new List<BlockDesign>();
        foreach (var block in run.Design.Blocks)
        {
            var facts = _evidence.FactsAt(block, frame.Time);
            var critical = block.Parameters.FindAll(parameter =>
                _evidence.HasStayed(block, parameter, frame.Time, Zone.Critical)
            );
            foreach (var parameter in critical)
            {
                var state = Problems.StateOf(frame.Of(block), parameter);
                findings.Expect(state == HealthState.Critical, ShowsCritical, frame.Time, parameter.Name);
            }

            var hasHotReserve =
                block.IsHot && facts.Units.Where((_, unit) => unit != facts.Active).Any(unit => !unit.IsDead);
            if (!hasHotReserve && (critical.Count > 0 || facts.Units[facts.Active].FailedSince is not null))
            {
                down.Add(block);
            }
        }

        if (!run.Design.Works(block => !down.Contains(block)))
        {
            findings.Expect(frame.Status.Service == ServiceLevel.Lost, ShowsLost, frame.Time, frame.Status.Service);
        }
    }

    private void JudgeProblem(Problem problem)
    {
        var due = problem.From + _problems.Wait(problem.Block);
        if (due >= problem.To || IsOverByTheInput(problem, due))
        {
            return;
        }

        var isTold = _problems.IsTold(problem, due);
        var related = problem.Block.Upstream.Append(problem.Block).Select(block => block.Id).ToList();
        var old = run.FrameAt(problem.From.AddTicks(-1))
            .Alarms.Where(alarm =>
                alarm is { Active: true, Severity: Severity.Critical } && related.Contains(alarm.Block)
            )
            .Where(alarm => problem.From - alarm.RaisedAt > Problems.ClearlyOld)
            .ToList();
        findings.Expect(isTold, ProblemPages, due, problem);
        if (old.Count > 0)
        {
            var claim = old.Exists(alarm => alarm.Acknowledged is not null)
                ? PagesAfterAcknowledgement
                : PagesBesideOld;
            findings.Expect(isTold, claim, due, problem);
        }
    }

    /// <summary>A load whose samples are no longer critical need not page for the state that lingers.</summary>
    private bool IsOverByTheInput(Problem problem, DateTime time) =>
        problem.Parameter is not null
        && _problems.Causes(problem, problem.From + Design.PacketSpread).Any()
        && !_evidence.HasStayed(problem.Block, problem.Parameter, time, Zone.Critical);

    private void JudgeLostMission(Frame before, Frame frame)
    {
        var worse = run.Design.Blocks.FindAll(block => IsWorse(before.Of(block), frame.Of(block)));
        var due = frame.Time + worse.Select(_problems.Wait).DefaultIfEmpty().Max();
        var isBrief = run.Frames.Exists(later =>
            later.Time > frame.Time && later.Time <= due && later.Status.Service != ServiceLevel.Lost
        );
        if (isBrief || due > run.Now)
        {
            return;
        }

        var failures = worse
            .SelectMany(_evidence.Events)
            .Where(report => report.Type == EventType.Failure && report.Time == frame.Time)
            .ToList();
        var isExplained =
            !failures.Exists(failure => failure.Permanent)
            && worse.Exists(block => HasNewsNear(block, frame.Time, due));
        var hasPaged = run.PagesBetween(frame.Time, due).Any(page => page.Alarm.Severity == Severity.Critical);
        var claim = failures.Count > 0 && before.Status.OpenBatch is not null ? BatchPagesAgain : MissionPages;
        findings.Expect(hasPaged || isExplained, claim, due, $"lost at {Transcript.Clock(frame.Time)}");
    }

    private static bool IsWorse(BlockStatus before, BlockStatus after) =>
        after.State > before.State
        || after.ActiveUnit != before.ActiveUnit
        || after.Units.Zip(before.Units).Any(unit => IsOut(unit.First) && !IsOut(unit.Second));

    private static bool IsOut(UnitStatus unit) => unit.Condition == UnitCondition.Lost || unit.Failure is not null;

    private void JudgeLostReserve(BlockDesign block, Frame frame)
    {
        var due = frame.Time + _problems.Wait(block);
        if (
            due > run.Now
            || run.Frames.Exists(later =>
                later.Time > frame.Time && later.Time <= due && later.Of(block).ReservesLeft > 0
            )
        )
        {
            return;
        }

        var hasPaged = run.PagesBetween(frame.Time, due)
            .Any(page =>
                page.Alarm.Block == block.Id
                || page.Alarm.Kind == AlarmKind.FailureBatch
                || SparesAreShared.IsOfStore(page)
            );
        findings.Expect(hasPaged || HasNewsNear(block, frame.Time, due), ReservePages, due, block);
    }

    /// <summary>
    /// Whether another problem of the block or upstream, still there and itself news, can explain a loss.
    /// </summary>
    private bool HasNewsNear(BlockDesign block, DateTime time, DateTime due) =>
        _problems.All.Any(cause =>
            (
                block.Upstream.Contains(cause.Block)
                || (cause.Block == block && cause.From < time && cause.State >= HealthState.Critical)
            )
            && cause.From <= due
            && cause.To >= time
            && time - cause.From <= Problems.ClearlyOld
            && _problems.IsTold(cause, due)
        );
}
