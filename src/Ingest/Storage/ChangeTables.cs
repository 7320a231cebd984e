using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;
using Sparewatch.Core.State;

namespace Sparewatch.Ingest.Storage;

/// <summary>A change with its number in the store.</summary>
/// <param name="Id">Its place among all changes, which is what an output's cursor holds.</param>
internal sealed record StoredChange(
    [property: JsonPropertyName("id")] long Id,
    [property: JsonPropertyName("change")] Change Change
);

/// <summary>The filters of a search for alarms. One that is null matches every alarm.</summary>
/// <param name="Text">Words to find in the message, the names and the notes.</param>
/// <param name="Before">The <see cref="AlarmPage.Next"/> of the page before.</param>
internal sealed record AlarmSearch(
    string? Asset = null,
    string? Block = null,
    AlarmKind? Kind = null,
    Severity? Severity = null,
    bool? Open = null,
    DateTime? From = null,
    DateTime? To = null,
    string? Text = null,
    long? Before = null,
    int Limit = 100
);

/// <summary>One page of the alarms that a search found.</summary>
/// <param name="Next">What to pass as <c>before</c> for the next page; null on the last.</param>
internal sealed record AlarmPage(
    [property: JsonPropertyName("alarms")] IReadOnlyList<Alarm> Alarms,
    [property: JsonPropertyName("next")] long? Next
)
{
    /// <summary>Makes a page from what each shard has found.</summary>
    public static AlarmPage Of(IEnumerable<NumberedAlarm> found, int limit)
    {
        var rows = found.OrderByDescending(row => row.Number).Take(limit + 1).ToList();
        long? next = rows.Count > limit ? rows[^2].Number : null;
        return new AlarmPage([.. rows.Take(limit).Select(row => row.Alarm)], next);
    }
}

/// <summary>An alarm with its place among all alarms.</summary>
internal sealed record NumberedAlarm(long Number, Alarm Alarm);

/// <summary>Stores and finds what the engine concluded: every change in order, and each alarm's last state.</summary>
internal static class ChangeTables
{
    /// <summary>The setting that holds the last id from before a split. Up to it, the ids may have gaps.</summary>
    public const string GapsUpToSetting = "change_gaps_up_to";

    private static readonly Dictionary<Type, string> TypeNames = typeof(Change)
        .GetCustomAttributes<JsonDerivedTypeAttribute>()
        .ToDictionary(derived => derived.DerivedType, derived => (string)derived.TypeDiscriminator!);

    /// <param name="id">Null for the next in order. An alarm that the change raises takes the same number.</param>
    public static void AddChange(this Store store, Change change, long? id = null)
    {
        store.Run(
            "INSERT INTO changes VALUES ($5, $1, $2, $3, $4)",
            TypeOf(change),
            change.Asset,
            TimeOf(change),
            JsonSerializer.Serialize(change, Json.Compact),
            id
        );
        if (change is AlarmChange { Alarm: var alarm })
        {
            store.SaveAlarm(alarm, id);
        }
    }

    /// <summary>Adds an alarm, or updates it. Its searchable words are stored in upper case.</summary>
    public static void SaveAlarm(this Store store, Alarm alarm, long? number = null)
    {
        string?[] words =
        [
            alarm.Id,
            alarm.Asset,
            alarm.Block,
            alarm.Message,
            alarm.Acknowledged?.By,
            alarm.Acknowledged?.Note,
            alarm.Shelved?.By,
            alarm.Shelved?.Note,
        ];
        store.Run(
            "INSERT INTO alarms VALUES ($10, $1, $2, $3, $4, $5, $6, $7, $8, $9) "
                + "ON CONFLICT (id) DO UPDATE SET block = $3, open = $7, words = $8, json = $9",
            alarm.Id,
            alarm.Asset,
            alarm.Block,
            DisplayText.Name(alarm.Kind),
            (int)alarm.Severity,
            alarm.RaisedAt,
            alarm.Open,
            string.Join('\n', words).ToUpperInvariant(),
            JsonSerializer.Serialize(alarm, Json.Compact),
            number
        );
    }

    public static string TypeOf(Change change) => TypeNames[change.GetType()];

    /// <summary>The time by which a change is found.</summary>
    public static DateTime TimeOf(Change change) =>
        change switch
        {
            EventChange report => report.Event.Time,
            BatchChange closed => closed.Batch.Start,
            SwitchChange made => made.At,
            _ => change.Time,
        };

    public static long LastChange(this Store store) =>
        store.Number("SELECT seq FROM sqlite_sequence WHERE name = 'changes'") ?? 0;

    /// <summary>Counts the changes after one. Only a fleet of one shard numbers them without gaps.</summary>
    public static long CountChangesAfter(this Store store, long id, ShardPlace place)
    {
        if (place.Count == 1 && id >= ((long?)store.Setting(GapsUpToSetting) ?? 0))
        {
            return Math.Max(0, store.LastChange() - id);
        }

        return store.Number("SELECT count(*) FROM changes WHERE id > $1", id) ?? 0;
    }

    public static List<StoredChange> ChangesAfter(this Store store, long id, int limit)
    {
        var changes = store.Rows(
            row => new StoredChange(row.GetInt64(0), Read<Change>(row.GetString(1))),
            "SELECT id, json FROM changes WHERE id > $1 ORDER BY id LIMIT $2",
            id,
            limit
        );
        return [.. changes];
    }

    /// <summary>
    /// The newest changes of one type in a range, oldest first. Events, batches and switches are found by their own
    /// time, and other changes by the engine's clock.
    /// </summary>
    /// <param name="asset">Null for every asset.</param>
    public static List<T> Changes<T>(this Store store, string? asset, DateTime from, DateTime to, int most)
        where T : Change
    {
        var sql =
            $"SELECT json FROM changes WHERE type = $1 AND {AssetCondition(asset, "$2")} "
            + "AND time BETWEEN $3 AND $4 ORDER BY time DESC, id DESC LIMIT $5";
        var type = TypeNames[typeof(T)];
        var newestFirst = store.Rows(row => (T)Read<Change>(row.GetString(0)), sql, type, asset, from, to, most);
        return [.. newestFirst.Reverse()];
    }

    /// <summary>Finds a page of one store's alarms, newest first.</summary>
    public static AlarmPage Alarms(this Store store, AlarmSearch search) =>
        AlarmPage.Of(store.NumberedAlarms(search), search.Limit);

    /// <summary>Finds the newest alarms, and one more than the limit, which shows whether a page follows.</summary>
    public static List<NumberedAlarm> NumberedAlarms(this Store store, AlarmSearch search)
    {
        var sql =
            $"SELECT number, json FROM alarms WHERE {AssetCondition(search.Asset, "$1")} "
            + "AND number < $2 AND raised BETWEEN $3 AND $4\n"
            + "    AND ($5 IS NULL OR block = $5) AND ($6 IS NULL OR kind = $6) "
            + "AND ($7 IS NULL OR severity = $7) AND ($8 IS NULL OR open = $8)\n"
            + "    AND ($9 IS NULL OR instr(words, $9)) ORDER BY number DESC LIMIT $10";

        return store
            .Rows(
                row => new NumberedAlarm(row.GetInt64(0), Read<Alarm>(row.GetString(1))),
                sql,
                search.Asset,
                search.Before ?? long.MaxValue,
                search.From ?? default,
                search.To ?? DateTime.MaxValue,
                search.Block,
                search.Kind is { } kind ? DisplayText.Name(kind) : null,
                (int?)search.Severity,
                search.Open,
                search.Text?.ToUpperInvariant(),
                search.Limit + 1
            )
            .ToList();
    }

    public static Alarm? Alarm(this Store store, string id) =>
        store.Value("SELECT json FROM alarms WHERE id = $1", id) is string json ? Read<Alarm>(json) : null;

    /// <summary>Matches one asset, or all for null. It has no OR, so that SQLite can use its index by asset.</summary>
    private static string AssetCondition(string? asset, string parameter) =>
        asset is null ? $"{parameter} IS NULL" : $"asset = {parameter}";

    private static T Read<T>(string json) =>
        JsonSerializer.Deserialize<T>(json, Json.Compact) ?? throw new InvalidDataException("a stored change is empty");
}
