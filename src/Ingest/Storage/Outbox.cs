using System.Runtime.InteropServices;

namespace Sparewatch.Ingest.Storage;

/// <summary>A model that has been replaced, and the last row of the outbox whose samples arrived under it.</summary>
internal sealed record EarlierModel(string Text, long LastRow);

/// <summary>Holds on disk the samples that wait for InfluxDB.</summary>
/// <remarks>A row is one commit's page, with the expected value that the engine gave each of its samples.</remarks>
internal static class Outbox
{
    /// <summary>In place of an expected value, marks a sample that the engine did not evaluate.</summary>
    public const double NotEvaluated = double.NegativeInfinity;

    /// <summary>An earlier model is a setting, whose name is these 13 characters and then its last row.</summary>
    public const string EarlierModelPrefix = "outbox_model/";

    private const string IsEarlierModel = $"name GLOB '{EarlierModelPrefix}*'";
    private const string LastRowOfModel = "CAST(substr(name, 14) AS INTEGER)";

    /// <summary>Keeps a model that is being replaced, for the samples that arrived under it and still wait.</summary>
    public static void KeepModelForOutbox(this Store store, string modelText) =>
        store.Run(
            $"INSERT OR IGNORE INTO settings SELECT '{EarlierModelPrefix}' || id, $1 "
                + "FROM outbox ORDER BY id DESC LIMIT 1",
            modelText
        );

    /// <summary>Finds the model of the first row after an id. Null means the present model.</summary>
    public static EarlierModel? EarlierModelOfOutbox(this Store store, long after) =>
        store
            .Rows(
                row => new EarlierModel(row.GetString(0), row.GetInt64(1)),
                $"SELECT value, {LastRowOfModel} AS last_row FROM settings WHERE {IsEarlierModel} "
                    + "AND last_row >= (SELECT min(id) FROM outbox WHERE id > $1) ORDER BY last_row LIMIT 1",
                after
            )
            .FirstOrDefault();

    public static void AddToOutbox(this Store store, DateTime clock, byte[] page, List<double> expected) =>
        store.Run(
            "INSERT INTO outbox VALUES (NULL, $1, $2, "
                + "$2 + coalesce((SELECT total FROM outbox ORDER BY id DESC LIMIT 1), 0), $3, $4)",
            clock,
            expected.Count(value => value != NotEvaluated),
            page,
            MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(expected)).ToArray()
        );

    public static void ClearOutbox(this Store store, long upTo)
    {
        store.Run("DELETE FROM outbox WHERE id <= $1", upTo);
        store.Run($"DELETE FROM settings WHERE {IsEarlierModel} AND {LastRowOfModel} <= $1", upTo);
    }

    /// <summary>Counts the waiting samples. Rows carry a running total, so a long outage does not slow this.</summary>
    public static long OutboxSamples(this Store store) =>
        store.Number(
            "SELECT (SELECT total FROM outbox ORDER BY id DESC LIMIT 1) - total + samples "
                + "FROM outbox ORDER BY id LIMIT 1"
        ) ?? 0;
}
