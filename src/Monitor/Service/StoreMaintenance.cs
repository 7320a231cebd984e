using System.Diagnostics;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Writes checkpoints and removes old history, between two groups on the write loop's thread.</summary>
internal sealed partial class StoreMaintenance(
    DurableEngine durableEngine,
    Pruner pruner,
    ILogger<StoreMaintenance> logger
)
{
    /// <summary>Asking the pruner for work costs queries, so it is not asked after every group.</summary>
    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    /// <summary>Input waits while history is removed, so pruning pauses after this long.</summary>
    private static readonly TimeSpan MaxPruneTime = TimeSpan.FromMilliseconds(10);

    /// <summary>Under heavy input pruning may never finish, so a loss is also reported this often meanwhile.</summary>
    private static readonly TimeSpan LossReportInterval = TimeSpan.FromMinutes(1);

    private Unsent _reportedLoss = Pruner.RemovedUnsent(durableEngine.Store);
    private DateTime _checkedAt;
    private DateTime _lossReportedAt;

    /// <summary>Raised with the time of the last cut, whenever that may have moved.</summary>
    public event Action<DateTime>? Pruned;

    /// <summary>Raised when the size limit has removed what an output had yet to send, with the total so far.</summary>
    public event Action<Unsent>? RemovedUnsent;

    /// <summary>Whether it has more to do as soon as input allows.</summary>
    public bool IsBusy { get; private set; }

    public void Run(DateTime now)
    {
        var isDue = IsBusy || durableEngine.IsCheckpointDue || (now - _checkedAt).Duration() >= CheckInterval;
        if (!isDue)
        {
            return;
        }

        CheckpointIfDue(now);
        Prune(now);
        _checkedAt = now;
        ReportLoss(now);
    }

    private void CheckpointIfDue(DateTime now)
    {
        var keepsSnapshot = durableEngine.HasUncheckpointed && pruner.IsKeptSnapshotDue(now);
        if (keepsSnapshot || durableEngine.IsCheckpointDue)
        {
            durableEngine.Checkpoint(keepsSnapshot);
            LogCheckpoint(logger);
        }

        if (keepsSnapshot)
        {
            pruner.NoteKeptSnapshot();
        }
    }

    private void Prune(DateTime now)
    {
        var began = Stopwatch.GetTimestamp();
        do
        {
            IsBusy = pruner.Step(now);
        } while (IsBusy && Stopwatch.GetElapsedTime(began) < MaxPruneTime);

        Pruned?.Invoke(Pruner.PrunedBefore(durableEngine.Store));
    }

    private void ReportLoss(DateTime now)
    {
        if (IsBusy && (now - _lossReportedAt).Duration() < LossReportInterval)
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
