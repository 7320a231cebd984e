namespace Sparewatch.Ingest.Storage;

/// <summary>Removes the alarms that closed before a retention cut, a slice at a time.</summary>
/// <remarks>
/// An alarm's row does not say when it closed, but the change that closed it does. So the sweep first reads the changes
/// to find the old alarms that closed too late to be removed.
/// </remarks>
internal sealed class AlarmSweep(Store store, long cutTicks)
{
    /// <summary>Tuned so that a step takes a few milliseconds.</summary>
    private const int RowsInSlice = 500;

    // An output that has yet to report an alarm needs to know how it ended.
    private const string ClosedTooLate = """
        SELECT alarms.id FROM changes NOT INDEXED CROSS JOIN alarms ON alarms.id = changes.json ->> '$.alarm.id'
        WHERE changes.id > $1 AND changes.id <= $2 AND changes.type = 'alarm'
            AND (changes.time >= $3 OR changes.id > $4) AND NOT alarms.open AND alarms.raised < $3
        """;

    private readonly HashSet<string> _alarmsToKeep = [];
    private long _lastChange;
    private long _lastAlarm;

    public bool IsDone { get; private set; }

    /// <summary>
    /// Does a few milliseconds' work, on the one thread that writes. After a failure it can be called again.
    /// </summary>
    /// <param name="lastSentChange">The last change that no output needs any more.</param>
    public void Step(long lastSentChange)
    {
        // An alarm can close between two steps, so each reads up to the newest change before it removes any.
        if (!ReadChanges(lastSentChange))
        {
            return;
        }

        var sliceEnd = SliceEnd("alarms", _lastAlarm);
        var closed = store.Rows(
            row => row.GetString(0),
            "SELECT id FROM alarms WHERE number > $1 AND number <= $2 AND NOT open AND raised < $3",
            _lastAlarm,
            sliceEnd ?? long.MaxValue,
            cutTicks
        );
        var expired = closed.Where(id => !_alarmsToKeep.Contains(id)).ToList();
        store.Commit(() => Delete(expired));
        _lastAlarm = sliceEnd ?? _lastAlarm;
        IsDone = sliceEnd is null;
    }

    private void Delete(List<string> alarms)
    {
        foreach (var id in alarms)
        {
            store.Run("DELETE FROM alarms WHERE id = $1", id);
        }
    }

    /// <summary>Reads one slice of changes, and notes the alarms to keep.</summary>
    /// <returns>Whether it has reached the newest change.</returns>
    private bool ReadChanges(long lastSentChange)
    {
        var end = SliceEnd("changes", _lastChange);
        var last = end ?? store.LastChange();
        var closedTooLate = store.Rows(
            row => row.GetString(0),
            ClosedTooLate,
            _lastChange,
            last,
            cutTicks,
            lastSentChange
        );
        _alarmsToKeep.UnionWith(closedTooLate);
        _lastChange = last;
        return end is null;
    }

    /// <returns>Null when the rest of the table fits one slice.</returns>
    private long? SliceEnd(string table, long after) =>
        store.Number($"SELECT rowid FROM {table} WHERE rowid > $1 ORDER BY rowid LIMIT 1 OFFSET {RowsInSlice}", after);
}
