using System.Runtime.InteropServices;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Samples that wait on disk for InfluxDB: each commit's page, with the expected value that the engine gave each sample.</summary>
internal static class Outbox
{
    /// <summary>In place of an expected value, marks a sample that the model did not judge.</summary>
    public const double Unjudged = double.NegativeInfinity;

    public static void AddToOutbox(this Store store, DateTime clock, byte[] page, List<double> expected) =>
        store.Run(
            "INSERT INTO outbox VALUES (NULL, $1, $2, $2 + coalesce((SELECT total FROM outbox ORDER BY id DESC LIMIT 1), 0), $3, $4)",
            clock,
            expected.Count(value => value != Unjudged),
            page,
            MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(expected)).ToArray()
        );

    /// <summary>Reads whole rows after an id until there are enough samples.</summary>
    /// <returns>The id of the last row read.</returns>
    public static long ReadOutbox(
        this Store store,
        long after,
        int enough,
        List<(JournalEntry Sample, double Expected)> samples
    )
    {
        var entries = new List<JournalEntry>();
        foreach (
            var (id, page, bytes) in store.Rows(
                row => (row.GetInt64(0), (byte[])row[1], (byte[])row[2]),
                "SELECT id, page, expected FROM outbox WHERE id > $1 ORDER BY id",
                after
            )
        )
        {
            JournalPage.Read(page, entries);
            var expected = MemoryMarshal.Cast<byte, double>(bytes.AsSpan()).ToArray();
            samples.AddRange(
                entries
                    .Where(entry => entry.Kind == EntryKind.Sample)
                    .Zip(expected)
                    .Where(pair => pair.Second != Unjudged)
            );
            after = id;
            if (samples.Count >= enough)
            {
                break;
            }
        }

        return after;
    }

    public static void ClearOutbox(this Store store, long upTo) => store.Run("DELETE FROM outbox WHERE id <= $1", upTo);

    /// <summary>Rows carry a running total, so that counting is as quick after a day's outage as after none.</summary>
    public static long OutboxSamples(this Store store) =>
        store.Number(
            "SELECT (SELECT total FROM outbox ORDER BY id DESC LIMIT 1) - total + samples FROM outbox ORDER BY id LIMIT 1"
        ) ?? 0;
}
