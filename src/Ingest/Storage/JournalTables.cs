using System.Buffers;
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
    /// <summary>Adds a page with a range of groups that no page holds yet.</summary>
    public static void AddPage(this Store store, long first, long last, byte[] page) =>
        store.Insert("INSERT INTO journal VALUES (?, ?, ?)", [last, first], page);

    /// <summary>Puts one page in place of the smaller pages that held its groups.</summary>
    public static void ReplacePages(this Store store, long first, long last, byte[] page)
    {
        store.Run("DELETE FROM journal WHERE last BETWEEN $1 AND $2", first, last);
        store.AddPage(first, last, page);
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
        foreach (var (number, part) in snapshot.Parts.Index())
        {
            store.AddSnapshotPart(seq, number, part);
        }

        store.SwitchToSnapshot(seq, clock, snapshot.Parts.Count, kept);
    }

    /// <summary>No reader sees the part until <see cref="SwitchToSnapshot"/>.</summary>
    public static void AddSnapshotPart(this Store store, long seq, int number, ReadOnlySpan<byte> part) =>
        store.Insert("INSERT OR REPLACE INTO snapshot_parts VALUES (?, ?, ?)", [seq, number], part);

    /// <summary>Makes stored parts the newest snapshot. The parts of the one that it replaces are left unused.</summary>
    public static void SwitchToSnapshot(this Store store, long seq, DateTime clock, int partCount, bool kept)
    {
        // An interrupted checkpoint may have left more parts under this number.
        store.Run("DELETE FROM snapshot_parts WHERE seq = $1 AND part >= $2", seq, partCount);
        store.Run("DELETE FROM snapshots WHERE NOT kept");
        store.Run("INSERT INTO snapshots VALUES ($1, $2, $3)", seq, clock, kept);
    }

    /// <summary>Lists some of the parts of no snapshot: it was replaced, or its checkpoint was interrupted.</summary>
    /// <remarks>Those before the oldest snapshot may be many, and are left to the <see cref="Pruner"/>.</remarks>
    public static List<(long Row, long Bytes)> UnusedSnapshotParts(this Store store, int maxCount)
    {
        // This skips through the index from one seq to the next, and so does not read every kept part.
        const string Sql = """
            WITH RECURSIVE stored (seq) AS (
                SELECT min(seq) FROM snapshots
                UNION ALL
                SELECT (SELECT min(seq) FROM snapshot_parts WHERE seq > stored.seq) FROM stored WHERE seq IS NOT NULL)
            SELECT rowid, length(data) FROM snapshot_parts
            WHERE seq = (SELECT min(seq) FROM stored WHERE seq NOT IN (SELECT seq FROM snapshots)) LIMIT $1
            """;
        return [.. store.Rows(row => (row.GetInt64(0), row.GetInt64(1)), Sql, maxCount)];
    }

    /// <summary>The last snapshot before a time, or failing that the first of all.</summary>
    public static (long Seq, Snapshot Snapshot) SnapshotBefore(this Store store, DateTime time)
    {
        const string ReadParts = "SELECT data FROM snapshot_parts WHERE seq = $1 ORDER BY part";
        var seq = store.SnapshotSeqBefore(time);
        var parts = store.Rows(row => (byte[])row[0], ReadParts, seq);
        return (seq, new Snapshot([.. parts]));
    }

    /// <summary>Unpacks the newest snapshot without holding all of its parts in memory.</summary>
    public static (long Seq, SnapshotState State) ReadNewestSnapshot(this Store store)
    {
        const string FindParts = "SELECT rowid FROM snapshot_parts WHERE seq = $1 ORDER BY part";
        var seq = store.SnapshotSeqBefore(DateTime.MaxValue);
        var rows = store.Rows(row => row.GetInt64(0), FindParts, seq).ToList();
        var connection = new Lock();
        ReadOnlyMemory<byte> ReadPart(int number, ArrayBufferWriter<byte> buffer)
        {
            lock (connection)
            {
                store.ReadBlob("SELECT data FROM snapshot_parts WHERE rowid = ?", rows[number], buffer);
                return buffer.WrittenMemory;
            }
        }

        return (seq, Snapshot.Read(rows.Count, ReadPart));
    }

    private static long SnapshotSeqBefore(this Store store, DateTime time)
    {
        const string Sql =
            "SELECT coalesce((SELECT max(seq) FROM snapshots WHERE clock < $1), min(seq)) FROM snapshots";
        return store.Number(Sql, time) ?? 0;
    }
}
