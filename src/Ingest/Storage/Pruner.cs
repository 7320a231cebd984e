namespace Sparewatch.Ingest.Storage;

/// <summary>Removes the data that retention no longer keeps.</summary>
/// <remarks>
/// It cuts only at a kept snapshot, so what remains always replays. A cut only moves the start. What lies before it is
/// then swept out a slice at a time, so that removing gigabytes never holds up an alarm.
/// </remarks>
/// <param name="cursors">The names of the running outputs. A follower runs none, and gives null to heed every cursor.</param>
internal sealed class Pruner(Store store, Retention retention, IReadOnlyCollection<string>? cursors)
{
    /// <summary>Snapshots are kept so often that a cut removes about a tenth of the limit on age or size.</summary>
    private const int CutsPerLimit = 10;

    // Keys in the table of settings.
    private const string ForgottenBeforeKey = "forgotten_before";
    private const string SweptBeforeKey = "swept_before";
    private const string BytesAtKeptSnapshotKey = "bytes_at_kept_snapshot";
    private const string UnsentSamplesKey = "unsent_samples";
    private const string UnsentChangesKey = "unsent_changes";

    private const string PageOfOpenAlarm =
        "type = 'alarm' AND json ->> '$.pages' "
        + "AND EXISTS (SELECT 1 FROM alarms WHERE id = changes.json ->> '$.alarm.id' AND open)";

    // In a condition, $3 and $4 are the cut's seq and clock, $5 is the last change that every output has sent, and $6
    // says whether unsent and newly imported rows go too.
    // A table whose rows can be large has fewer in a slice.
    private static readonly SweptTable[] Tables =
    [
        new("journal", RowsInSlice: 20, "last <= $3"),
        new("snapshot_parts", RowsInSlice: 8, "seq < $3"),
        // A series keeps its last chunk, so that a repeat of its newest sample is still detected.
        new(
            "chunks",
            RowsInSlice: 500,
            "last < $4 AND first < (SELECT max(first) FROM chunks AS other WHERE other.series = chunks.series) "
                + $"AND ($6 OR NOT {ImportedRanges.IsImportedSince("$4", "chunks.first", "chunks.last")})"
        ),
        // An alarm that stays keeps its deliveries.
        new(
            "deliveries",
            RowsInSlice: 500,
            "time < $4 AND NOT EXISTS (SELECT 1 FROM alarms WHERE id = deliveries.json ->> '$.alarm')"
        ),
        // An open alarm keeps the changes that paged, which an output may have yet to send.
        new(
            "changes",
            RowsInSlice: 500,
            $"time < $4 AND (id <= $5 OR $6) AND NOT ({PageOfOpenAlarm}) "
                + $"AND ($6 OR type <> 'event' OR NOT {ImportedRanges.IsImportedSince("$4", "time", "time")})"
        ),
        new("outbox", RowsInSlice: 50, "clock <= $4 AND $6"),
    ];

    private Sweep? _sweep;

    /// <summary>The names of the settings that retention keeps.</summary>
    public static string[] Keys =>
        [ForgottenBeforeKey, SweptBeforeKey, BytesAtKeptSnapshotKey, UnsentSamplesKey, UnsentChangesKey];

    /// <summary>Tells the shards that a split has made what retention had removed from the old ones.</summary>
    public static void CarryOver(List<Store> oldShards, List<Store> newShards)
    {
        var lastCut = oldShards.Max(PrunedBefore);
        foreach (var shard in newShards)
        {
            shard.Set(ForgottenBeforeKey, lastCut);
            shard.Set(SweptBeforeKey, lastCut);
        }

        newShards[0].Set(UnsentSamplesKey, oldShards.Sum(shard => RemovedUnsent(shard).Samples));
        newShards[0].Set(UnsentChangesKey, oldShards.Sum(shard => RemovedUnsent(shard).Changes));
    }

    /// <summary>Whether the next step only goes on removing what lies before a cut, and decides nothing.</summary>
    public bool IsSweeping => _sweep is not null;

    /// <summary>The time of the last cut.</summary>
    public static DateTime PrunedBefore(Store store) => new(ReadNumber(store, ForgottenBeforeKey), DateTimeKind.Utc);

    /// <summary>What was removed before it was sent, over the life of the folder.</summary>
    public static Unsent RemovedUnsent(Store store) =>
        new(ReadNumber(store, UnsentSamplesKey), ReadNumber(store, UnsentChangesKey));

    /// <summary>Whether enough time or data has gone by for another place to cut.</summary>
    public bool IsKeptSnapshotDue(DateTime now)
    {
        var ticksSinceKept = now.Ticks - store.Number("SELECT max(clock) FROM snapshots WHERE kept");
        var intervalTicks = Math.Min(TimeSpan.TicksPerDay, (retention.Age?.Ticks / CutsPerLimit) ?? long.MaxValue);
        if (ticksSinceKept >= intervalTicks)
        {
            return true;
        }

        var bytesSinceKept = store.UsedBytes - ReadNumber(store, BytesAtKeptSnapshotKey);
        return bytesSinceKept >= retention.Bytes / CutsPerLimit;
    }

    public void NoteKeptSnapshot() => store.Set(BytesAtKeptSnapshotKey, store.UsedBytes);

    /// <summary>Does a few milliseconds' work. After a failure it can be called again.</summary>
    /// <returns>Whether there was any to do.</returns>
    public bool Step(DateTime now)
    {
        if (_sweep is not null)
        {
            _sweep = SweepSlice(_sweep);
            return true;
        }

        var isTooLarge = store.UsedBytes > retention.Bytes;
        var oldest = OldestKeptSnapshots();
        var isSweepDue = ReadNumber(store, SweptBeforeKey) < ReadNumber(store, ForgottenBeforeKey);
        if (isSweepDue)
        {
            var start = oldest[0];
            _sweep = new Sweep(start, RemovesUnsent: isTooLarge, new AlarmSweep(store, start.ClockTicks));
            return true;
        }

        if (oldest is not [_, var cut])
        {
            return false;
        }

        var isTooOld = cut.ClockTicks <= now.Ticks - retention.Age?.Ticks;
        if (!isTooLarge && !isTooOld)
        {
            return false;
        }

        store.Commit(() =>
        {
            store.Run("DELETE FROM snapshots WHERE seq < $1", cut.Seq);
            store.Set(ForgottenBeforeKey, cut.ClockTicks);
            store.Set(SweptBeforeKey, 0L);
        });
        return true;
    }

    private static long ReadNumber(Store store, string key) => (long?)store.Setting(key) ?? 0;

    private void AddToNumber(string key, long? amount)
    {
        if (amount is not (null or 0))
        {
            store.Set(key, ReadNumber(store, key) + amount);
        }
    }

    /// <summary>The snapshot at which the data starts, and the next one if there is one.</summary>
    private List<KeptSnapshot> OldestKeptSnapshots()
    {
        const string Sql = "SELECT seq, clock FROM snapshots WHERE kept ORDER BY seq LIMIT 2";
        return [.. store.Rows(row => new KeptSnapshot(row.GetInt64(0), row.GetInt64(1)), Sql)];
    }

    /// <summary>The last change that every running output has sent.</summary>
    private long LastSentChange()
    {
        var lowest = cursors is null
            ? store.Number("SELECT min(value) FROM settings WHERE instr(name, $1) = 1", Retention.CursorPrefix)
            : cursors.Min(name => (long?)store.Setting(Retention.CursorPrefix + name));
        return lowest ?? long.MaxValue;
    }

    /// <summary>Sweeps one slice: of the alarms first, and then of each table in turn.</summary>
    /// <returns>Where to go on, or null when the sweep is done.</returns>
    private Sweep? SweepSlice(Sweep sweep)
    {
        if (sweep.TableIndex == Tables.Length)
        {
            store.Set(SweptBeforeKey, sweep.Cut.ClockTicks);
            return null;
        }

        var lastSent = LastSentChange();
        if (!sweep.Alarms.IsDone)
        {
            sweep.Alarms.Step(sweep.RemovesUnsent ? long.MaxValue : lastSent);
            return sweep;
        }

        var table = Tables[sweep.TableIndex];
        var nextRow = store.Number(
            $"SELECT rowid FROM {table.Name} WHERE rowid >= $1 ORDER BY rowid LIMIT 1 OFFSET {table.RowsInSlice}",
            sweep.FromRow
        );
        var endRow = nextRow ?? long.MaxValue;
        object?[] values = [sweep.FromRow, endRow, sweep.Cut.Seq, sweep.Cut.ClockTicks, lastSent, sweep.RemovesUnsent];
        store.Commit(() => DeleteSlice(table, values));
        if (nextRow is null)
        {
            return sweep with { TableIndex = sweep.TableIndex + 1, FromRow = 0 };
        }

        return sweep with
        {
            FromRow = endRow,
        };
    }

    private void DeleteSlice(SweptTable table, object?[] values)
    {
        var slice = $"FROM {table.Name} WHERE rowid >= $1 AND rowid < $2 AND {table.ExpiredCondition}";
        var bytesBefore = store.UsedBytes;
        if (table.Name == "changes")
        {
            AddToNumber(UnsentChangesKey, store.Number($"SELECT count(*) {slice} AND id > $5", values));
        }
        else if (table.Name == "outbox")
        {
            AddToNumber(UnsentSamplesKey, store.Number($"SELECT sum(samples) {slice}", values));
        }

        store.Run($"DELETE {slice}", values);

        // The mark falls by what was freed, so that it still measures the growth since the last kept snapshot.
        AddToNumber(BytesAtKeptSnapshotKey, store.UsedBytes - bytesBefore);
    }

    private sealed record SweptTable(string Name, int RowsInSlice, string ExpiredCondition);

    private sealed record KeptSnapshot(long Seq, long ClockTicks);

    /// <summary>How far the sweep of all that lies before a cut has got.</summary>
    private sealed record Sweep(
        KeptSnapshot Cut,
        bool RemovesUnsent,
        AlarmSweep Alarms,
        int TableIndex = 0,
        long FromRow = 0
    );
}
