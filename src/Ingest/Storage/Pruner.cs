namespace Sparewatch.Ingest.Storage;

/// <summary>
/// Carries out retention. It cuts only at a kept snapshot, so what remains always replays. A cut just moves the start;
/// what lies before it is then swept out a slice at a time, so that removing gigabytes never holds up an alarm.
/// </summary>
/// <param name="cursors">The names of the running outputs.</param>
internal sealed class Pruner(Store store, Retention retention, IReadOnlyCollection<string> cursors)
{
    /// <summary>A cut removes about this share of the limit.</summary>
    private const int Cuts = 10;

    private const string Forgotten = "forgotten_before",
        Swept = "swept_before",
        BytesAtKept = "bytes_at_kept_snapshot";
    private const string UnsentSamples = "unsent_samples",
        UnsentChanges = "unsent_changes";

    private const string PageOfOpenAlarm =
        "type = 'alarm' AND json ->> '$.pages' "
        + "AND EXISTS (SELECT 1 FROM alarms WHERE id = changes.json ->> '$.alarm.id' AND open)";

    // Rows in a slice, by how large a table's rows can be. A series keeps its last chunk, by which a repeat of its newest sample is still known.
    // An alarm that stays keeps its deliveries, and an open one also the changes that paged, which an output may have
    // yet to send.
    private static readonly (string Table, int Rows, string Gone)[] Tables =
    [
        ("journal", 20, "last <= $3"),
        ("snapshot_parts", 50, "seq < $3"),
        (
            "chunks",
            500,
            "last < $4 AND first < (SELECT max(first) FROM chunks AS other WHERE other.series = chunks.series)"
        ),
        ("deliveries", 500, "time < $4 AND NOT EXISTS (SELECT 1 FROM alarms WHERE id = deliveries.json ->> '$.alarm')"),
        ("changes", 500, $"time < $4 AND (id <= $5 OR $6) AND NOT ({PageOfOpenAlarm})"),
        ("outbox", 50, "clock <= $4 AND $6"),
    ];

    private Sweep? _sweep;

    public static DateTime ForgottenBefore(Store store) => new(Count(store, Forgotten), DateTimeKind.Utc);

    /// <summary>Over the life of the folder.</summary>
    public static Unsent Lost(Store store) => new(Count(store, UnsentSamples), Count(store, UnsentChanges));

    /// <summary>Whether enough time or data has gone by for another place to cut.</summary>
    public bool WantsKeptSnapshot(DateTime now) =>
        now.Ticks - store.Number("SELECT max(clock) FROM snapshots WHERE kept")
            >= Math.Min(TimeSpan.TicksPerDay, retention.Age?.Ticks / Cuts ?? long.MaxValue)
        || store.UsedBytes - Count(store, BytesAtKept) >= retention.Bytes / Cuts;

    public void NoteKeptSnapshot() => store.Set(BytesAtKept, store.UsedBytes);

    /// <summary>Does a few milliseconds' work. After a failure it can be called again.</summary>
    /// <returns>Whether there was any to do.</returns>
    public bool Step(DateTime now)
    {
        if (_sweep is not null)
        {
            _sweep = SweepSlice(_sweep);
            return true;
        }

        var tooLarge = store.UsedBytes > retention.Bytes;
        var starts = store
            .Rows(
                row => (Seq: row.GetInt64(0), Clock: row.GetInt64(1)),
                "SELECT seq, clock FROM snapshots WHERE kept ORDER BY seq LIMIT 2"
            )
            .ToList();
        if (Count(store, Swept) < Count(store, Forgotten))
        {
            _sweep = new Sweep(starts[0].Seq, starts[0].Clock, tooLarge, new AlarmSweep(store, starts[0].Clock), 0, 0);
            return true;
        }

        if (starts is not [_, var cut] || !(tooLarge || cut.Clock <= now.Ticks - retention.Age?.Ticks))
        {
            return false;
        }

        store.Commit(() =>
        {
            store.Run("DELETE FROM snapshots WHERE seq < $1", cut.Seq);
            store.Set(Forgotten, cut.Clock);
            store.Set(Swept, 0L);
        });
        return true;
    }

    private static long Count(Store store, string name) => (long?)store.Setting(name) ?? 0;

    private void Add(string name, long? amount)
    {
        if (amount is not (null or 0))
        {
            store.Set(name, Count(store, name) + amount);
        }
    }

    private Sweep? SweepSlice(Sweep sweep)
    {
        if (sweep.Table == Tables.Length)
        {
            store.Set(Swept, sweep.Clock);
            return null;
        }

        var sent = cursors.Select(name => (long?)store.Setting(Retention.CursorPrefix + name)).Min() ?? long.MaxValue;
        if (!sweep.Alarms.IsDone)
        {
            sweep.Alarms.Step(sweep.TakesUnsent ? long.MaxValue : sent);
            return sweep;
        }

        var (table, rows, gone) = Tables[sweep.Table];
        var next = store.Number(
            $"SELECT rowid FROM {table} WHERE rowid >= $1 ORDER BY rowid LIMIT 1 OFFSET {rows}",
            sweep.From
        );
        object?[] values = [sweep.From, next ?? long.MaxValue, sweep.Seq, sweep.Clock, sent, sweep.TakesUnsent];
        var slice = $"FROM {table} WHERE rowid >= $1 AND rowid < $2 AND {gone}";
        store.Commit(() =>
        {
            var before = store.UsedBytes;
            Add(UnsentChanges, table == "changes" ? store.Number($"SELECT count(*) {slice} AND id > $5", values) : 0);
            Add(UnsentSamples, table == "outbox" ? store.Number($"SELECT sum(samples) {slice}", values) : 0);
            store.Run($"DELETE {slice}", values);
            Add(BytesAtKept, store.UsedBytes - before);
        });
        return next is { } from ? sweep with { From = from } : sweep with { Table = sweep.Table + 1, From = 0 };
    }

    /// <summary>How far the sweep of all that lies before a snapshot has got.</summary>
    private sealed record Sweep(long Seq, long Clock, bool TakesUnsent, AlarmSweep Alarms, int Table, long From);
}
