using Sparewatch.Core.Engine;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Service;

/// <summary>Writes a shard's input to its journal, and logs what is wrong with it.</summary>
/// <remarks>It runs on the write loop's thread.</remarks>
internal sealed partial class BatchHandler
{
    /// <summary>Further rejections are only counted, so that a faulty sender cannot flood the log.</summary>
    private const int MaxLoggedRejectionsPerMinute = 10;

    private readonly DurableEngine _durableEngine;
    private readonly ILogger _logger;
    private readonly ModeOrderingBuffer _orderingBuffer;
    private DateTime _minuteStart;
    private long _rejectionsThisMinute;

    public BatchHandler(DurableEngine durableEngine, ServiceSettings settings, ILogger<BatchHandler> logger)
    {
        _durableEngine = durableEngine;
        _logger = logger;
        Writer = new JournalWriter(durableEngine, settings.MaxAhead, LogRejection)
        {
            PrunedBefore = Pruner.PrunedBefore(durableEngine.Store),
        };
        _orderingBuffer = new ModeOrderingBuffer(durableEngine.Engine, Writer);
    }

    public JournalWriter Writer { get; }

    public ClockOffsetDetector Offsets { get; } = new();

    public void Handle(in WorkItem work)
    {
        if (work.Batch is { } batch)
        {
            Write(batch);
            return;
        }

        Writer.Place = "simulation";
        work.Input!(Writer);
    }

    private void Write(InputBatch batch)
    {
        Writer.Place = batch.Place;
        Writer.NewestSample = null;

        // A sender that is back must be known as such before its samples are evaluated.
        foreach (var other in batch.Others)
        {
            if (other is PresenceEntry entry)
            {
                _orderingBuffer.Add(entry.Presence);
            }
        }

        foreach (var (asset, sample) in batch.Samples.AsSpan())
        {
            _orderingBuffer.Add(asset, sample);
        }

        _orderingBuffer.Flush();
        foreach (var other in batch.Others)
        {
            WriteAfterSamples(other);
        }

        if (batch.Arrival is { } arrival)
        {
            CheckClockOffset(arrival);
        }
    }

    private void WriteAfterSamples(EntryPayload payload)
    {
        switch (payload)
        {
            case EventEntry report:
                Writer.Add(report.Asset, report.Event);
                break;
            case RejectedEntry rejected:
                Writer.Reject(rejected.Place, rejected.Cause);
                break;
            case UnmatchedEntry:
                Writer.Write(payload);
                break;
        }
    }

    private void CheckClockOffset(DateTime arrival)
    {
        if (Writer.NewestSample is not { } stamp)
        {
            return;
        }

        var (asset, time) = stamp;
        if (Offsets.Observe(asset, time, arrival) is { } offset)
        {
            LogOffset(_logger, offset.Warning);
        }
    }

    private void LogRejection(string place, string cause)
    {
        var now = _durableEngine.Applier.Clock;
        if (now - _minuteStart >= TimeSpan.FromMinutes(1))
        {
            _minuteStart = now;
            _rejectionsThisMinute = 0;
        }

        _rejectionsThisMinute++;
        if (_rejectionsThisMinute <= MaxLoggedRejectionsPerMinute)
        {
            LogRejected(_logger, place, cause);
        }
        else if (_rejectionsThisMinute == MaxLoggedRejectionsPerMinute + 1)
        {
            LogMuted(_logger);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private static partial void LogOffset(ILogger logger, string warning);

    [LoggerMessage(LogLevel.Warning, "Rejected from {Place}: {Cause}")]
    private static partial void LogRejected(ILogger logger, string place, string cause);

    [LoggerMessage(
        LogLevel.Warning,
        "Further rejections in this minute are counted, but not logged; see input.rejection_causes in the status."
    )]
    private static partial void LogMuted(ILogger logger);
}
