using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>A row of the journal: a page, and the numbers of its first and last group.</summary>
/// <param name="GroupsToSkip">How many of its groups lie before the place where reading starts.</param>
internal readonly record struct StoredPage(long FirstSeq, long LastSeq, long GroupsToSkip, byte[] Bytes);

/// <summary>Stores and reads the journal's pages and snapshots.</summary>
/// <remarks>
/// Groups are numbered from 1, and a group's number is its "seq". A snapshot has the number of the last group before
/// it.
/// </remarks>
internal static class JournalTables
{
    /// <summary>Adds a page with a range of groups, in place of the smaller pages that held some of them.</summary>
    public static void AddPage(this Store store, long first, long last, byte[] page)
    {
        store.Run("DELETE FROM journal WHERE last >= $1", first);
        store.Run("INSERT INTO journal VALUES ($1, $2, $3)", last, first, page);
    }

    /// <summary>Reads the page that holds a group, and all later pages. A gap between them is damage.</summary>
    public static IEnumerable<StoredPage> PagesFrom(this Store store, long seq)
    {
        var rows = store.Rows(
            row => (row.GetInt64(0), row.GetInt64(1), (byte[])row[2]),
            "SELECT * FROM journal WHERE last >= $1 ORDER BY last",
            seq
        );
        var nextSeq = seq + 1;
        foreach (var (last, first, bytes) in rows)
        {
            if (first > nextSeq)
            {
                throw new InvalidDataException($"the journal lacks group {nextSeq}");
            }

            yield return new StoredPage(first, last, GroupsToSkip: nextSeq - first, bytes);
            nextSeq = last + 1;
        }
    }

    /// <param name="kept">
    /// Whether it stays as a place for replays to start and retention to cut. Otherwise the next snapshot replaces it.
    /// </param>
    public static void AddSnapshot(this Store store, long seq, DateTime clock, Snapshot snapshot, bool kept)
    {
        store.Run("DELETE FROM snapshot_parts WHERE seq IN (SELECT seq FROM snapshots WHERE NOT kept)");
        store.Run("DELETE FROM snapshots WHERE NOT kept");
        store.Run("INSERT INTO snapshots VALUES ($1, $2, $3)", seq, clock, kept);
        foreach (var (number, part) in snapshot.Parts.Index())
        {
            store.Run("INSERT INTO snapshot_parts VALUES ($1, $2, $3)", seq, number, part);
        }
    }

    /// <summary>The last snapshot before a time, or failing that the first of all.</summary>
    public static (long Seq, Snapshot Snapshot) SnapshotBefore(this Store store, DateTime time)
    {
        const string FindSeq =
            "SELECT coalesce((SELECT max(seq) FROM snapshots WHERE clock < $1), min(seq)) FROM snapshots";
        const string ReadParts = "SELECT data FROM snapshot_parts WHERE seq = $1 ORDER BY part";
        var seq = store.Number(FindSeq, time) ?? 0;
        var parts = store.Rows(row => (byte[])row[0], ReadParts, seq);
        return (seq, new Snapshot([.. parts]));
    }
}
