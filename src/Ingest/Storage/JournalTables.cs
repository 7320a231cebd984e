using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>The journal's pages and snapshots in the store. Groups are numbered from 1; a snapshot has the number of the last before it.</summary>
internal static class JournalTables
{
    /// <summary>Adds a page that holds a range of groups, in place of the smaller pages that held some of them.</summary>
    public static void AddPage(this Store store, long first, long last, byte[] page)
    {
        store.Run("DELETE FROM journal WHERE last >= $1", first);
        store.Run("INSERT INTO journal VALUES ($1, $2, $3)", last, first, page);
    }

    /// <summary>The pages from the one that holds a group onwards, each with the number of its groups that are not after that one.</summary>
    public static IEnumerable<(long First, long Last, long Before, byte[] Page)> PagesFrom(this Store store, long seq)
    {
        foreach (
            var (last, first, page) in store.Rows(
                row => (row.GetInt64(0), row.GetInt64(1), (byte[])row[2]),
                "SELECT * FROM journal WHERE last >= $1 ORDER BY last",
                seq
            )
        )
        {
            yield return first <= seq + 1
                ? (first, last, seq + 1 - first, page)
                : throw new InvalidDataException($"the journal lacks group {seq + 1}");
            seq = last;
        }
    }

    /// <param name="kept">Whether it stays as a place for replays to start and retention to cut. Otherwise the next one replaces it.</param>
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
        var seq = store.Number(
            "SELECT coalesce((SELECT max(seq) FROM snapshots WHERE clock < $1), min(seq)) FROM snapshots",
            time
        ) ?? 0;
        return (
            seq,
            new Snapshot([
                .. store.Rows(
                    row => (byte[])row[0],
                    "SELECT data FROM snapshot_parts WHERE seq = $1 ORDER BY part",
                    seq
                ),
            ])
        );
    }
}
