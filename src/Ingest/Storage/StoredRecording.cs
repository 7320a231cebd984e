using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Reads a data folder's journal as a recording.</summary>
/// <remarks>It reads in one transaction, so a running service can go on writing.</remarks>
internal sealed class StoredRecording : Recording
{
    private readonly Store _store;
    private readonly long _startSeq;

    public StoredRecording(string folder, DateTime? from)
        : base(folder)
    {
        _store = Store.OpenToRead(folder) ?? throw Store.Missing(folder);
        _store.Run("BEGIN");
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
