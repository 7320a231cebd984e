using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Stores an engine's state and the samples that it holds in memory, in small slices between groups.</summary>
/// <remarks>
/// A checkpoint stores the parts of a snapshot, then the chunks of every series, then switches to the new snapshot, and
/// last removes the parts of the old one. Each slice is one transaction, and the store opens whole after any of them:
/// parts count for nothing until the switch, and <see cref="FlushMarks"/> say how far each series' chunks reach.
/// </remarks>
/// <param name="snapshotSeq">The group of the newest stored snapshot.</param>
internal sealed class Checkpointer(DurableEngine engine, PageCompactor compactor, long snapshotSeq)
{
    // These bound a slice of parts to a millisecond or two. The part that reaches the bytes is the slice's last.
    public const int MaxPartsInSlice = 32;
    public const int MaxBytesInSlice = 128 << 10;

    // A checkpoint costs time in proportion to the series, so the samples between two grow with them too.
    private const int MinSamplesBetween = 50_000;
    private const int SamplesBetweenPerSeries = 50;

    // In a large fleet, memory and the time to restart matter more, so each further series adds fewer.
    private const int LargeFleetSeries = 10_000;
    private const int SamplesBetweenPerFurtherSeries = 24;

    /// <summary>An entry with a payload counts as this many samples towards a checkpoint. It was only tuned.</summary>
    private const int PayloadWeightInSamples = 10;

    private readonly SnapshotPartCodec _codec = new();
    private Run? _run;
    private long _snapshotSeq = snapshotSeq;
    private long _nonSampleLoad;
    private long _loadAtLastBegin;

    public bool IsRunning => _run is not null;

    /// <summary>Whether the running checkpoint's snapshot stays when the next is taken.</summary>
    public bool IsKeeping => _run is { IsKept: true };

    /// <summary>Whether any group is later than the newest stored snapshot.</summary>
    public bool HasUncheckpointed => engine.CommittedSeq > _snapshotSeq;

    /// <summary>Whether enough input has come since the last checkpoint began.</summary>
    public bool IsDue => Load - _loadAtLastBegin >= SamplesBetween;

    /// <summary>Whether <see cref="Step()"/> has anything to do.</summary>
    public bool HasWork => IsRunning || engine.History.CrowdedSeries is not null;

    private long Load => engine.History.Load + _nonSampleLoad;

    private long SamplesBetween
    {
        get
        {
            long series = engine.Applier.Series.All.Count;
            var further = Math.Max(0, series - LargeFleetSeries);
            return MinSamplesBetween
                + (SamplesBetweenPerSeries * (series - further))
                + (SamplesBetweenPerFurtherSeries * further);
        }
    }

    private Store Store => engine.Store;

    /// <summary>Call it before each entry is played.</summary>
    public void Before(in JournalEntry entry)
    {
        _run?.Capture.Before(entry);
        if (entry.Kind != EntryKind.Sample)
        {
            _nonSampleLoad += entry.Kind == EntryKind.Note ? PayloadWeightInSamples : 1;
        }
    }

    /// <summary>Begins a checkpoint, unless one is running or nothing is new. Call it right after a commit.</summary>
    /// <param name="kept">Whether the snapshot stays when the next is taken.</param>
    public void Begin(bool kept)
    {
        if (IsRunning || !HasUncheckpointed)
        {
            return;
        }

        var capture = new SnapshotCapture(engine.Applier, _codec);
        _run = new Run(engine.CommittedSeq, engine.Applier.Clock, kept, capture, engine.Applier.Series.All.Count);
        _loadAtLastBegin = Load;
        compactor.CompactOpenPage(engine.CommittedSeq);
    }

    /// <summary>Stores one slice. Call it right after a commit. After a failure it can be called again.</summary>
    public void Step()
    {
        if (engine.History.CrowdedSeries is { } crowded)
        {
            Flush(new SeriesRange(crowded, crowded + 1));
        }
        else if (_run is { } run)
        {
            Step(run);
        }
    }

    /// <summary>Checkpoints all that is committed with no break, so that a restart has no tail to play.</summary>
    public void RunWhole(bool kept)
    {
        FinishRunning();
        Begin(kept);
        FinishRunning();
        compactor.StoreAll(Store);
    }

    private void FinishRunning()
    {
        while (_run is { } run)
        {
            Step(run);
        }
    }

    private void Step(Run run)
    {
        if (run.Capture.NextParts(MaxPartsInSlice, MaxBytesInSlice) is { Count: > 0 } parts)
        {
            Store.CommitUnsynced(() => parts.ForEach(part => Store.AddSnapshotPart(run.Seq, part.Number, part.Bytes)));
            run.Capture.Release(parts);
        }
        else if (run.FlushedSeries < run.SeriesCount)
        {
            var range = engine.History.SliceFrom(run.FlushedSeries, run.SeriesCount);
            Flush(range);
            run.FlushedSeries = range.End;
        }
        else if (_snapshotSeq < run.Seq)
        {
            Switch(run);
        }
        else
        {
            RemoveUnusedParts();
        }
    }

    private void Flush(SeriesRange range)
    {
        lock (engine.History.FlushLock)
        {
            Store.CommitUnsynced(() =>
            {
                engine.History.Flush(Store, range);
                FlushMarks.Add(Store, range, engine.CommittedSeq);
            });
            lock (engine.SyncRoot)
            {
                engine.History.ClearFlushed(range);
            }
        }
    }

    private void Switch(Run run)
    {
        Store.Commit(() =>
        {
            Store.SwitchToSnapshot(run.Seq, run.Clock, run.Capture.PartCount, run.IsKept);
            FlushMarks.RemoveUpTo(Store, run.Seq);
        });
        _snapshotSeq = run.Seq;
    }

    private void RemoveUnusedParts()
    {
        var rows = new List<long>();
        var bytes = 0L;
        foreach (var part in Store.UnusedSnapshotParts(MaxPartsInSlice))
        {
            if (bytes < MaxBytesInSlice)
            {
                rows.Add(part.Row);
                bytes += part.Bytes;
            }
        }

        if (rows.Count == 0)
        {
            _run = null;
            return;
        }

        Store.CommitUnsynced(() => rows.ForEach(row => Store.Run("DELETE FROM snapshot_parts WHERE rowid = $1", row)));
    }

    /// <summary>A checkpoint of the state after the group <paramref name="Seq"/>, and how far it has got.</summary>
    private sealed record Run(long Seq, DateTime Clock, bool IsKept, SnapshotCapture Capture, int SeriesCount)
    {
        public int FlushedSeries { get; set; }
    }
}
