using System.Globalization;

namespace Sparewatch.Ingest.Storage;

/// <summary>The series from <paramref name="First"/> up to, but not including, <paramref name="End"/>.</summary>
internal readonly record struct SeriesRange(int First, int End);

/// <summary>Records which series' chunks reach past the newest snapshot, and up to which group.</summary>
/// <remarks>
/// Chunks are written a few series at a time, each time with a mark in the same transaction. A restart plays the journal
/// from the snapshot, and the marks keep it from adding a sample to the history twice.
/// </remarks>
internal sealed class FlushMarks
{
    /// <summary>A mark is a setting named <c>flushed:FIRST:END</c>, whose value is the group.</summary>
    private const string Prefix = "flushed:";

    private const string IsMark = $"name GLOB '{Prefix}*'";

    private readonly List<long> _seqBySeries = [];

    public FlushMarks(Store store)
    {
        const string Sql = $"SELECT name, value FROM settings WHERE {IsMark} ORDER BY value";
        foreach (var (range, seq) in store.Rows(row => (RangeOf(row.GetString(0)), row.GetInt64(1)), Sql))
        {
            _seqBySeries.AddRange(Enumerable.Repeat(0L, Math.Max(0, range.End - _seqBySeries.Count)));
            for (var series = range.First; series < range.End; series++)
            {
                _seqBySeries[series] = seq;
            }
        }
    }

    /// <summary>The group that is being played.</summary>
    public long PlayingSeq { get; set; }

    public static void Add(Store store, SeriesRange range, long seq) =>
        store.Set(string.Create(CultureInfo.InvariantCulture, $"{Prefix}{range.First}:{range.End}"), seq);

    /// <summary>Removes the marks that a new snapshot makes needless.</summary>
    public static void RemoveUpTo(Store store, long seq) =>
        store.Run($"DELETE FROM settings WHERE {IsMark} AND value <= $1", seq);

    /// <summary>Whether the series' chunks already hold its samples of the group that is being played.</summary>
    public bool Covers(int series) => series < _seqBySeries.Count && PlayingSeq <= _seqBySeries[series];

    private static SeriesRange RangeOf(string name)
    {
        if (
            name.Split(':') is [_, var firstText, var endText]
            && int.TryParse(firstText, NumberStyles.None, CultureInfo.InvariantCulture, out var first)
            && int.TryParse(endText, NumberStyles.None, CultureInfo.InvariantCulture, out var end)
        )
        {
            return new SeriesRange(first, end);
        }

        throw new InvalidDataException($"the setting '{name}' names no range of series");
    }
}
