using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.Data.Sqlite;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Ingest.Storage;
using Sparewatch.Monitor.Service;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>How an attempt to send a notification ended.</summary>
internal enum DeliveryResult
{
    Delivered,

    /// <summary>It will be tried again.</summary>
    Failed,

    /// <summary>The receiver will never take it.</summary>
    Refused,
}

/// <summary>An attempt to send a notification.</summary>
/// <param name="Alarm">The alarm's id, or the report's.</param>
/// <param name="Kind">Null for a report.</param>
/// <param name="Attempt">Which attempt this was, counted from 1.</param>
/// <param name="Cause">Why it was not delivered, or not to every recipient.</param>
internal sealed record Delivery(
    [property: JsonPropertyName("id")] long Id,
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("receiver")] string Receiver,
    [property: JsonPropertyName("alarm")] string Alarm,
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("block")] string? Block,
    [property: JsonPropertyName("kind")] AlarmKind? Kind,
    [property: JsonPropertyName("type")] NotificationType Type,
    [property: JsonPropertyName("pages")] bool Pages,
    [property: JsonPropertyName("result")] DeliveryResult Result,
    [property: JsonPropertyName("attempt")] int Attempt,
    [property: JsonPropertyName("cause")] string? Cause
);

/// <summary>One page of the delivery log.</summary>
/// <param name="Next">What to pass as <c>before</c> for the next page; null on the last.</param>
internal sealed record DeliveryPage(
    [property: JsonPropertyName("deliveries")] IReadOnlyList<Delivery> Deliveries,
    [property: JsonPropertyName("next")] long? Next
);

/// <summary>Reads and writes the delivery log in the store.</summary>
internal static class DeliveryTable
{
    public static long LastDelivery(this Store store) =>
        store.Number("SELECT seq FROM sqlite_sequence WHERE name = 'deliveries'") ?? 0;

    public static DeliveryWrite WriteOf(Delivery delivery) =>
        new(delivery.Id, delivery.Time, JsonSerializer.Serialize(delivery, Json.Compact));

    /// <summary>Reads one page of all shards' logs, with the newest first.</summary>
    public static DeliveryPage Deliveries(
        this MonitorReader fleet,
        string? receiver,
        string? alarm,
        long? before,
        int limit
    )
    {
        const string Sql = """
            SELECT json FROM deliveries WHERE id < $1 AND ($2 IS NULL OR json_extract(json, '$.receiver') = $2)
                AND ($3 IS NULL OR json_extract(json, '$.alarm') = $3) ORDER BY id DESC LIMIT $4
            """;

        // One more row than the limit shows whether another page follows.
        var found = fleet.QueryAll(store =>
            store.Rows(Read, Sql, before ?? long.MaxValue, receiver, alarm, limit + 1).ToList()
        );
        var rows = found.SelectMany(ofShard => ofShard).OrderByDescending(row => row.Id).Take(limit + 1).ToList();
        return new DeliveryPage([.. rows.Take(limit)], rows.Count > limit ? rows[^2].Id : null);
    }

    private static Delivery Read(SqliteDataReader row) =>
        JsonSerializer.Deserialize<Delivery>(row.GetString(0), Json.Compact)!;
}
