using System.Diagnostics;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Writes checkpoints and removes old history, a few slices between two groups.</summary>
internal sealed partial class StoreMaintenance(
    DurableEngine durableEngine,
    Pruner pruner,
    ILogger<StoreMaintenance> logger
)
{
    /// <summary>Asking the pruner for work costs queries, so it is not asked after every group.</summary>
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    // Input waits during a turn, so a turn is short. Under heavy input it is as long as the last group took, up to the
    // longest time of a group, or the work would never catch up.
    private static readonly TimeSpan MinTurnTime = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan MaxTurnTime = TimeSpan.FromMilliseconds(15);

    /// <summary>Under heavy input pruning may never finish, so a loss is also reported this often meanwhile.</summary>
    private static readonly TimeSpan LossReportInterval = TimeSpan.FromMinutes(1);

    private Unsent _reportedLoss = Pruner.RemovedUnsent(durableEngine.Store);
    private bool _isPruning;
    private long _lastTurnEnded;
    private DateTime _checkedAt;
    private DateTime _lossReportedAt;

    /// <summary>Raised with the time of the last cut, whenever that may have moved.</summary>
    public event Action<DateTime>? Pruned;

    /// <summary>Raised when the size limit has removed what an output had yet to send, with the total so far.</summary>
    public event Action<Unsent>? RemovedUnsent;

    /// <summary>Whether it has more to do as soon as input allows.</summary>
    public bool IsBusy => _isPruning || Checkpoints.HasWork;

    private Checkpointer Checkpoints => durableEngine.Checkpoints;

    /// <summary>Takes one turn. Call it right after a commit. After a failure it can be called again.</summary>
    public void Run(DateTime now)
    {
        var isDue = IsBusy || Checkpoints.IsDue || (now - _checkedAt).Duration() >= CheckInterval;
        if (!isDue)
        {
            return;
        }

        var turnTime = NextTurnTime();
        if (!Checkpoints.IsRunning)
        {
            BeginCheckpointIfDue(now);
        }

        StepCheckpoint(turnTime);
        Prune(now, turnTime);
        _checkedAt = now;
        ReportLoss(now);
        _lastTurnEnded = Stopwatch.GetTimestamp();
    }

    private TimeSpan NextTurnTime()
    {
        var wasInterrupted = _isPruning || Checkpoints.IsRunning;
        var inputTime = wasInterrupted ? Stopwatch.GetElapsedTime(_lastTurnEnded) : TimeSpan.Zero;
        return Times.Shorter(Times.Longer(inputTime, MinTurnTime), MaxTurnTime);
    }

    private void BeginCheckpointIfDue(DateTime now)
    {
        var keepsSnapshot = Checkpoints.HasUncheckpointed && pruner.IsKeptSnapshotDue(now);
        if (keepsSnapshot || Checkpoints.IsDue)
        {
            Checkpoints.Begin(keepsSnapshot);
        }
    }

    private void StepCheckpoint(TimeSpan turnTime)
    {
        var wasRunning = Checkpoints.IsRunning;
        var keepsSnapshot = Checkpoints.IsKeeping;
        var began = Stopwatch.GetTimestamp();

        // Once the next checkpoint is due, input must wait for this one, or memory and a restart would have no bound.
        while (Checkpoints.HasWork && (Stopwatch.GetElapsedTime(began) < turnTime || Checkpoints.IsDue))
        {
            Checkpoints.Step();
        }

        if (!wasRunning || Checkpoints.IsRunning)
        {
            return;
        }

        LogCheckpoint(logger);
        if (keepsSnapshot)
        {
            pruner.NoteKeptSnapshot();
        }
    }

    private void Prune(DateTime now, TimeSpan turnTime)
    {
        var began = Stopwatch.GetTimestamp();

        // During a checkpoint the store holds two snapshots, and that passing size must not cause a cut.
        while (pruner.IsSweeping || !Checkpoints.IsRunning)
        {
            _isPruning = pruner.Step(now);
            if (!_isPruning || Stopwatch.GetElapsedTime(began) >= turnTime)
            {
                Pruned?.Invoke(Pruner.PrunedBefore(durableEngine.Store));
                return;
            }
        }
    }

    private void ReportLoss(DateTime now)
    {
        if (_isPruning && (now - _lossReportedAt).Duration() < LossReportInterval)
        {
            return;
        }

        var lost = Pruner.RemovedUnsent(durableEngine.Store);
        if (lost == _reportedLoss)
        {
            return;
        }

        LogUnsent(logger, lost.Samples - _reportedLoss.Samples, lost.Changes - _reportedLoss.Changes);
        RemovedUnsent?.Invoke(lost);
        _reportedLoss = lost;
        _lossReportedAt = now;
    }

    [LoggerMessage(LogLevel.Debug, "Saved a checkpoint of the state.")]
    private static partial void LogCheckpoint(ILogger logger);

    [LoggerMessage(
        LogLevel.Error,
        "The data folder reached --max-size, so {Samples} samples and {Changes} changes that an output had not yet "
            + "sent were removed."
    )]
    private static partial void LogUnsent(ILogger logger, long samples, long changes);
}
