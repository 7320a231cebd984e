using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Reads one store's journal as a recording.</summary>
internal sealed class StoredRecording : PagedRecording
{
    private readonly Store _store;
    private readonly long _startSeq;

    /// <param name="store">A store that is in a transaction, so that a running service can go on writing.</param>
    public StoredRecording(Store store, DateTime? from)
        : base(store.Folder)
    {
        _store = store;
        var (seq, snapshot) = _store.SnapshotBefore(from ?? default);
        _startSeq = seq;
        Start = snapshot;
    }

    public override Snapshot Start { get; }

    public override void Dispose() => _store.Dispose();

    protected override IEnumerable<(byte[] Page, long GroupsToSkip)> Pages()
    {
        var endSeq = _store.Number("SELECT max(last) FROM journal") ?? 0;
        foreach (var page in _store.PagesFrom(_startSeq))
        {
            Progress = (page.LastSeq - _startSeq) / Math.Max(1.0, endSeq - _startSeq);
            yield return (page.Bytes, page.GroupsToSkip);
        }
    }
}
