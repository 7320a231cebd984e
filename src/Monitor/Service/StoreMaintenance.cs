using System.Diagnostics;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Checkpoints and retention, between two groups on the journal's thread.</summary>
internal sealed partial class StoreMaintenance(
    DurableEngine ledger,
    JournalWriter door,
    Pruner pruner,
    FaultReporter faults,
    ILogger logger
)
{
    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(1),
        MaxTurn = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan ReportLossEvery = TimeSpan.FromMinutes(1);

    private Unsent _lost = Pruner.Lost(ledger.Store);
    private DateTime _lookedAt;
    private DateTime _lossReportedAt;

    /// <summary>Whether it has more to do as soon as input allows.</summary>
    public bool IsBusy { get; private set; }

    public void Run(DateTime now)
    {
        if (!IsBusy && !ledger.CheckpointIsDue && (now - _lookedAt).Duration() < LookEvery)
        {
            return;
        }

        var keeps = ledger.HasUncheckpointed && pruner.WantsKeptSnapshot(now);
        if (keeps || ledger.CheckpointIsDue)
        {
            ledger.Checkpoint(keeps);
        }

        if (keeps)
        {
            pruner.NoteKeptSnapshot();
        }

        var began = Stopwatch.GetTimestamp();
        do
        {
            IsBusy = pruner.Step(now);
        } while (IsBusy && Stopwatch.GetElapsedTime(began) < MaxTurn);

        door.ForgottenBefore = Pruner.ForgottenBefore(ledger.Store);
        _lookedAt = now;
        ReportLoss(now);
    }

    /// <summary>It cannot just wait for the pruner to finish, which under heavy input may never happen.</summary>
    private void ReportLoss(DateTime now)
    {
        var mayReport = !IsBusy || (now - _lossReportedAt).Duration() >= ReportLossEvery;
        if (mayReport && Pruner.Lost(ledger.Store) is var lost && lost != _lost)
        {
            LogUnsent(logger, lost.Samples - _lost.Samples, lost.Changes - _lost.Changes);
            faults.DataLost(lost);
            _lost = lost;
            _lossReportedAt = now;
        }
    }

    [LoggerMessage(
        LogLevel.Error,
        "The data folder reached --max-size, so {Samples} samples and {Changes} changes that an output had not yet sent were removed."
    )]
    private static partial void LogUnsent(ILogger logger, long samples, long changes);
}
