using Sparewatch.Core.Results;
using Sparewatch.Core.Status;
using Sparewatch.Core.Tests.Engine.Rules.Timelines;

namespace Sparewatch.Core.Tests.Engine.Rules.Oracles;

/// <summary>A stretch of time for which the status shows a parameter as bad, or a block as failed.</summary>
/// <param name="Parameter">Null for a failure.</param>
internal sealed record Problem(
    BlockDesign Block,
    ParameterDesign Parameter,
    HealthState State,
    DateTime From,
    DateTime To
)
{
    public override string ToString() => $"{Parameter?.Name ?? Block.Id}, {State} since {Transcript.Clock(From)}";
}

/// <summary>The problems of a run, and whether somebody was told of each.</summary>
internal sealed class Problems
{
    /// <summary>Two problems that begin further apart than this did not begin at about the same time.</summary>
    public static readonly TimeSpan ClearlyOld = TimeSpan.FromMinutes(75);

    private static readonly TimeSpan MaxHold = TimeSpan.FromMinutes(5);

    private readonly Run _run;

    public Problems(Run run)
    {
        _run = run;
        foreach (var block in run.Design.Blocks)
        {
            Gather(block, null, HealthState.Failed, status => status.Failure is not null);
            Gather(block, null, HealthState.Failed, status => status.Failure is { Permanent: true });
            foreach (var parameter in block.Parameters)
            {
                foreach (var state in new[] { HealthState.Dangerous, HealthState.Critical })
                {
                    Gather(block, parameter, state, status => StateOf(status, parameter) >= state);
                }
            }
        }
    }

    public List<Problem> All { get; } = [];

    public IEnumerable<Problem> Serious => All.Where(problem => problem.State >= HealthState.Critical);

    public static HealthState StateOf(BlockStatus block, ParameterDesign parameter) =>
        block.Parameters.First(status => status.Parameter == parameter.Name).State;

    /// <summary>How long a page may wait, for a supply's packets or for a sample that confirms it.</summary>
    public TimeSpan Wait(BlockDesign block) =>
        block.Supplies.Count == 0 ? TimeSpan.Zero : MaxHold + Design.PacketSpread + (_run.Design.Period * 2);

    /// <summary>Whether by then the problem has paged, or news that is still bad accounts for it.</summary>
    public bool IsTold(Problem problem, DateTime time) =>
        HasPaged(problem, time) || Causes(problem, time).Any(cause => IsTold(cause, time));

    /// <summary>Problems upstream that began at about the same time, and are still there or only just over.</summary>
    public IEnumerable<Problem> Causes(Problem problem, DateTime time) =>
        All.Where(cause =>
            cause.From <= time
            && cause.To >= time - Wait(problem.Block)
            && (cause.From - problem.From).Duration() <= ClearlyOld
            && problem.Block.Upstream.Contains(cause.Block)
        );

    /// <summary>A page counts if it came for this problem, or for news in the same block that ran on into it.</summary>
    public bool HasPaged(Problem problem, DateTime time)
    {
        var from = StartOfNews(problem);
        var least = problem.State == HealthState.Dangerous ? Severity.Warning : Severity.Critical;
        return _run.PagesBetween(from, time)
                .Any(page => page.Alarm.Block == problem.Block.Id && page.Alarm.Severity >= least)
            || All.Any(failure => failure.Block == problem.Block && IsInPagedBatch(failure, from, time));
    }

    private bool IsInPagedBatch(Problem failure, DateTime from, DateTime to) =>
        failure is { State: HealthState.Failed }
        && failure.From >= from
        && failure.From <= to
        && _run.PagesBetween(_run.FrameAt(failure.From).Status.OpenBatch?.Start ?? failure.From, to)
            .Any(page => page.Alarm.Kind == AlarmKind.FailureBatch);

    private DateTime StartOfNews(Problem problem)
    {
        var start = problem.From;
        foreach (var earlier in All.Where(other => other.Block == problem.Block).OrderByDescending(other => other.From))
        {
            var isAsBad = earlier.State >= HealthState.Critical || problem.State == HealthState.Dangerous;
            if (isAsBad && earlier.From < start && earlier.To >= start && problem.From - earlier.From <= ClearlyOld)
            {
                start = earlier.From;
            }
        }

        return start;
    }

    private void Gather(BlockDesign block, ParameterDesign parameter, HealthState state, Func<BlockStatus, bool> holds)
    {
        DateTime? from = null;
        foreach (var frame in _run.Frames)
        {
            if (holds(frame.Of(block)))
            {
                from ??= frame.Time;
            }
            else if (from is not null)
            {
                All.Add(new Problem(block, parameter, state, from.Value, frame.Time));
                from = null;
            }
        }

        if (from is not null)
        {
            All.Add(new Problem(block, parameter, state, from.Value, _run.Now));
        }
    }
}
