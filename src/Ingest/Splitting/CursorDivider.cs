using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Splitting;

/// <summary>Gives each output a cursor in each new shard, so that it skips no change and repeats no page.</summary>
/// <remarks>
/// The cursor stands just before the shard's first change that was not sent. The output may have got further in another
/// old shard, so the alarms' changes and commands that it sent after that place are listed as <see cref="SentAhead"/>.
/// </remarks>
internal static class CursorDivider
{
    /// <summary>These outputs run in the first shard alone. Elsewhere their cursors would hold retention up.</summary>
    private static readonly string[] FirstShardPrefixes = ["heartbeat/", "report/"];

    public static void Divide(SplitSource source, SplitTargets targets)
    {
        const string Sql = "SELECT substr(name, length($1) + 1) FROM settings WHERE instr(name, $1) = 1";
        var outputs = source.Stores.SelectMany(store =>
            store.Rows(row => row.GetString(0), Sql, Retention.CursorPrefix)
        );
        foreach (var output in outputs.Distinct().ToList())
        {
            Divide(output, source.Stores.ConvertAll(store => new OldCursor(store, output)), targets);
        }
    }

    private static void Divide(string output, List<OldCursor> oldCursors, SplitTargets targets)
    {
        var cursors = targets.Stores.ConvertAll(store => store.LastChange());
        foreach (var (id, asset) in oldCursors.SelectMany(old => old.Unsent()))
        {
            var shard = targets.IndexOf(asset);
            cursors[shard] = Math.Min(cursors[shard], id - 1);
        }

        var sent = oldCursors
            .SelectMany(old => old.SentAfter(cursors.Min()))
            .ToLookup(change => targets.IndexOf(change.Asset), change => change.Id);
        var isFirstOnly = FirstShardPrefixes.Any(prefix => output.StartsWith(prefix, StringComparison.Ordinal));
        foreach (var (shard, store) in targets.Stores.Take(isFirstOnly ? 1 : targets.Count).Index())
        {
            store.Set(Retention.CursorPrefix + output, cursors[shard]);
            SentAhead.Write(store, output, [.. sent[shard].Where(id => id > cursors[shard])]);
        }
    }

    /// <summary>What an output has sent of one old shard. With no cursor there, it has nothing to send.</summary>
    private sealed class OldCursor(Store store, string output)
    {
        private readonly long _cursor = (long?)store.Setting(Retention.CursorPrefix + output) ?? long.MaxValue;
        private readonly HashSet<long> _sentAhead = SentAhead.Read(store, output);

        public IEnumerable<(long Id, string Asset)> Unsent() =>
            Changes("id > $1", _cursor).Where(change => !_sentAhead.Contains(change.Id));

        public IEnumerable<(long Id, string Asset)> SentAfter(long id) =>
            Changes("id > $1 AND type IN ('alarm', 'command')", id)
                .Where(change => change.Id <= _cursor || _sentAhead.Contains(change.Id));

        private IEnumerable<(long Id, string Asset)> Changes(string condition, long id) =>
            store.Rows(
                row => (row.GetInt64(0), row.GetString(1)),
                $"SELECT id, asset FROM changes NOT INDEXED WHERE {condition}",
                id
            );
    }
}
