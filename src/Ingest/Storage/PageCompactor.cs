using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Joins the small pages of commits into large ones, and compresses those on another thread.</summary>
/// <remarks>
/// The small pages stay in the store until a later transaction replaces them, so the journal is whole at every moment.
/// </remarks>
/// <param name="firstSeq">The first group that goes in the open page.</param>
internal sealed class PageCompactor(long firstSeq)
{
    /// <summary>A commit waits for the compression rather than leave more pages than this in memory.</summary>
    private const int MaxWaitingPages = 4;

    private readonly JournalPage _open = new();
    private readonly Queue<JoinedPage> _waiting = [];
    private long _firstSeq = firstSeq;

    /// <summary>The oldest page, if it is ready to be stored.</summary>
    public JoinedPage? Ready =>
        _waiting.TryPeek(out var page) && (page.Bytes.IsCompleted || _waiting.Count > MaxWaitingPages) ? page : null;

    public void Add(in JournalEntry entry) => _open.Add(entry);

    /// <summary>Call it after each commit.</summary>
    /// <param name="stored">The page that was <see cref="Ready"/>, and went with the commit.</param>
    public void MarkCommitted(long lastSeq, JoinedPage? stored)
    {
        if (stored is not null)
        {
            _waiting.Dequeue();
        }

        if (_open.IsFull)
        {
            CompactOpenPage(lastSeq);
            StartPageAfter(lastSeq);
        }
    }

    /// <summary>The page stays open, so that a slow feed's pages still grow large enough to compress.</summary>
    public void CompactOpenPage(long lastSeq)
    {
        if (_open.Count == 0)
        {
            return;
        }

        var plain = _open.Pack(ChecksumCodec.Uncompressed);
        var bytes = OwnThread.Run(() =>
            ChecksumCodec.Encode(ChecksumCodec.Decode(plain), ChecksumCodec.CompactQuality)
        );
        _waiting.Enqueue(new JoinedPage(_firstSeq, lastSeq, bytes));
    }

    /// <summary>Waits for every page that is being compressed, and stores it.</summary>
    public void StoreAll(Store store)
    {
        while (_waiting.TryPeek(out var page))
        {
            store.Commit(() => page.StoreIn(store));
            _waiting.Dequeue();
        }
    }

    /// <summary>After a restart, puts the last page that was not full, and the small ones after it, back.</summary>
    public void Resume(StoredPage page, List<JournalEntry> entries)
    {
        if (entries.Count >= JournalPage.FullEntries)
        {
            StartPageAfter(page.LastSeq);
            return;
        }

        if (_open.Count == 0)
        {
            _firstSeq = page.FirstSeq;
        }

        foreach (var entry in entries)
        {
            _open.Add(entry);
        }

        MarkCommitted(page.LastSeq, stored: null);
    }

    private void StartPageAfter(long lastSeq)
    {
        _open.Clear();
        _firstSeq = lastSeq + 1;
    }
}

/// <summary>A range of groups as one page, which is being compressed.</summary>
internal sealed record JoinedPage(long FirstSeq, long LastSeq, Task<byte[]> Bytes)
{
    public void StoreIn(Store store) => store.ReplacePages(FirstSeq, LastSeq, Bytes.Result);
}
