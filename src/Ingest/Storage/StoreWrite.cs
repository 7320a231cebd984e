using System.Text.Json.Serialization;

namespace Sparewatch.Ingest.Storage;

/// <summary>A write to the store that is no journal entry, such as an output's cursor.</summary>
/// <remarks>It is data and not code, so that a shard's followers can make the same write.</remarks>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "write")]
[JsonDerivedType(typeof(SettingWrite), "setting")]
[JsonDerivedType(typeof(OutboxWrite), "outbox")]
[JsonDerivedType(typeof(DeliveryWrite), "delivery")]
internal abstract record StoreWrite
{
    /// <summary>A later write with the same key makes this one needless.</summary>
    public abstract string Key();

    public abstract void ApplyTo(Store store);
}

/// <summary>Gives a setting a text or a number. With neither, it removes the setting.</summary>
internal sealed record SettingWrite(
    [property: JsonPropertyName("name")] string Name,
    [property: JsonPropertyName("text")] string? Text = null,
    [property: JsonPropertyName("number")] long? Number = null
) : StoreWrite
{
    public override string Key() => Name;

    public override void ApplyTo(Store store)
    {
        if (((object?)Text ?? Number) is { } value)
        {
            store.Set(Name, value);
        }
        else
        {
            store.Run("DELETE FROM settings WHERE name = $1", Name);
        }
    }
}

/// <summary>Removes the rows of the <see cref="Outbox"/> that InfluxDB has taken.</summary>
internal sealed record OutboxWrite([property: JsonPropertyName("up_to")] long UpTo) : StoreWrite
{
    public override string Key() => "outbox";

    public override void ApplyTo(Store store) => store.ClearOutbox(UpTo);
}

/// <summary>Adds an attempt to the log of notifications.</summary>
internal sealed record DeliveryWrite(
    [property: JsonPropertyName("id")] long Id,
    [property: JsonPropertyName("time")] DateTime Time,
    [property: JsonPropertyName("json")] string Json
) : StoreWrite
{
    /// <summary>Older deliveries are removed, so that a failing receiver cannot fill the disk.</summary>
    public const int MaxKept = 20_000;

    public override string Key() => $"delivery/{Id}";

    public override void ApplyTo(Store store)
    {
        store.Run("INSERT OR REPLACE INTO deliveries VALUES ($1, $2, $3)", Id, Time, Json);
        store.Run(
            "DELETE FROM deliveries WHERE id IN "
                + "(SELECT id FROM deliveries ORDER BY id LIMIT max(0, (SELECT count(*) FROM deliveries) - $1))",
            MaxKept
        );
    }
}
