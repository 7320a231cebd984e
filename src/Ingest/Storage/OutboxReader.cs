using System.Runtime.InteropServices;
using Sparewatch.Ingest.Journal;

namespace Sparewatch.Ingest.Storage;

/// <summary>Reads the samples in the <see cref="Outbox"/>, into buffers that it uses again for the next batch.</summary>
internal sealed class OutboxReader
{
    private readonly List<JournalEntry> _entries = [];
    private readonly LastValues _lastValues = new();

    /// <summary>What the last read found.</summary>
    public List<(JournalEntry Sample, double Expected)> Samples { get; } = [];

    /// <summary>Reads whole rows after an id until there are enough samples.</summary>
    /// <returns>The id of the last row read.</returns>
    public long Read(Store store, long after, long? upTo, int enoughSamples)
    {
        Samples.Clear();
        var rows = store.Rows(
            row => (row.GetInt64(0), (byte[])row[1], (byte[])row[2]),
            "SELECT id, page, expected FROM outbox WHERE id > $1 AND id <= $2 ORDER BY id",
            after,
            upTo ?? long.MaxValue
        );
        var lastId = after;
        foreach (var (id, page, expectedBytes) in rows)
        {
            AddSamples(page, MemoryMarshal.Cast<byte, double>(expectedBytes.AsSpan()));
            lastId = id;
            if (Samples.Count >= enoughSamples)
            {
                break;
            }
        }

        return lastId;
    }

    private void AddSamples(byte[] page, ReadOnlySpan<double> expected)
    {
        JournalPage.Read(page, _entries, _lastValues);
        foreach (var entry in _entries)
        {
            if (entry.Kind != EntryKind.Sample || expected.IsEmpty)
            {
                continue;
            }

            if (expected[0] != Outbox.NotEvaluated)
            {
                Samples.Add((entry, expected[0]));
            }

            expected = expected[1..];
        }
    }
}
