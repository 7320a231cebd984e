namespace Sparewatch.Ingest.Storage;

/// <summary>
/// Removes the alarms that closed before a cut, a slice at a time. An alarm's row does not say when it closed, but the
/// change that closed it does. So the changes are read first, for the old alarms that closed too late to go.
/// </summary>
/// <param name="cutTicks">The time of the cut.</param>
internal sealed class AlarmSweep(Store store, long cutTicks)
{
    private const int RowsInSlice = 500;

    // An output that has yet to tell of an alarm needs to know how it ended.
    private const string ClosedTooLate = """
        SELECT alarms.id FROM changes NOT INDEXED CROSS JOIN alarms ON alarms.id = changes.json ->> '$.alarm.id'
        WHERE changes.id > $1 AND changes.id <= $2 AND changes.type = 'alarm'
            AND (changes.time >= $3 OR changes.id > $4) AND NOT alarms.open AND alarms.raised < $3
        """;

    private readonly HashSet<string> _kept = [];
    private long _lastChange;
    private long _lastAlarm;

    public bool IsDone { get; private set; }

    /// <summary>
    /// Does a few milliseconds' work, on the one thread that writes. After a failure it can be called again.
    /// </summary>
    /// <param name="sent">The last change that no output needs any more.</param>
    public void Step(long sent)
    {
        // An alarm can close between two steps, so each reads up to the newest change before it removes any.
        if (!ReadChanges(sent))
        {
            return;
        }

        var last = SliceEnd("alarms", _lastAlarm);
        var closed = store
            .Rows(
                row => row.GetString(0),
                "SELECT id FROM alarms WHERE number > $1 AND number <= $2 AND NOT open AND raised < $3",
                _lastAlarm,
                last ?? long.MaxValue,
                cutTicks
            )
            .Where(id => !_kept.Contains(id))
            .ToList();
        store.Commit(() => closed.ForEach(id => store.Run("DELETE FROM alarms WHERE id = $1", id)));
        _lastAlarm = last ?? _lastAlarm;
        IsDone = last is null;
    }

    /// <returns>Whether it has reached the newest.</returns>
    private bool ReadChanges(long sent)
    {
        var end = SliceEnd("changes", _lastChange);
        var last = end ?? store.LastChange();
        _kept.UnionWith(store.Rows(row => row.GetString(0), ClosedTooLate, _lastChange, last, cutTicks, sent));
        _lastChange = last;
        return end is null;
    }

    /// <returns>Null when the rest of the table fits one slice.</returns>
    private long? SliceEnd(string table, long after) =>
        store.Number($"SELECT rowid FROM {table} WHERE rowid > $1 ORDER BY rowid LIMIT 1 OFFSET {RowsInSlice}", after);
}
