using Microsoft.Data.Sqlite;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Splitting;

/// <summary>Copies the rows of charts, events, changes, alarms and deliveries to their assets' new shards.</summary>
internal sealed class HistoryDivider(SplitSource source, SplitTargets targets, SeriesPlaces places)
{
    /// <summary>The tables whose rows are copied as they are, each with the SQL that gives a row's asset.</summary>
    private static readonly (string Name, string Asset)[] Tables =
    [
        ("events", "asset"),
        ("changes", "asset"),
        ("alarms", "asset"),
        ("deliveries", "json ->> '$.asset'"),
    ];

    private static readonly string[] NumberedTables = ["changes", "alarms", "deliveries"];

    public void Divide(CancellationToken stop)
    {
        foreach (var shard in source.Shards)
        {
            CopyChunks(shard, stop);
            foreach (var (name, asset) in Tables)
            {
                CopyRows(shard.Store, name, asset, stop);
            }
        }

        Array.ForEach(NumberedTables, ContinueNumbers);
        foreach (var store in targets.Stores)
        {
            store.Set(ChangeTables.GapsUpToSetting, store.LastChange());
        }
    }

    private static object?[] ValuesOf(SqliteDataReader row)
    {
        var values = new object?[row.FieldCount];
        row.GetValues(values);
        return values;
    }

    private void CopyChunks(DurableEngine shard, CancellationToken stop)
    {
        foreach (var values in shard.Store.Rows(ValuesOf, "SELECT series, first, last, data FROM chunks"))
        {
            stop.ThrowIfCancellationRequested();
            var place = places.Of(shard.Applier.Series[(int)(long)values[0]!]);
            values[0] = place.Number;
            targets.Stores[place.Shard].Run("INSERT INTO chunks VALUES ($1, $2, $3, $4)", values);
        }
    }

    private void CopyRows(Store store, string table, string asset, CancellationToken stop)
    {
        string? insert = null;
        foreach (var values in store.Rows(ValuesOf, $"SELECT {asset}, * FROM {table}"))
        {
            stop.ThrowIfCancellationRequested();
            var columns = values.AsSpan(1);
            insert ??= $"INSERT INTO {table} VALUES ({Parameters(columns.Length)})";
            targets.Of((string)values[0]!).Run(insert, columns);
        }
    }

    private static string Parameters(int count) =>
        string.Join(", ", Enumerable.Range(1, count).Select(number => $"${number}"));

    /// <summary>Makes every shard's new rows lie above all the old ones, wherever those have gone.</summary>
    private void ContinueNumbers(string table)
    {
        var last = source.Stores.Max(store => store.Number("SELECT seq FROM sqlite_sequence WHERE name = $1", table));
        foreach (var store in targets.Stores)
        {
            store.Run("DELETE FROM sqlite_sequence WHERE name = $1", table);
            store.Run("INSERT INTO sqlite_sequence VALUES ($1, $2)", table, last ?? 0);
        }
    }
}
