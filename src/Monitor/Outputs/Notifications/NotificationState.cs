using System.Text.Json;
using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Outputs.Notifications;

/// <summary>What a receiver knows of an open alarm that it has been paged for.</summary>
/// <param name="Through">The last change that it need not be told of.</param>
/// <param name="Block">The block that it was told, which for a batch can change.</param>
/// <param name="PagedAt">When it was first told, or paged anew after a shelf.</param>
/// <param name="RemindedAt">When it was last paged or reminded.</param>
internal sealed record NotificationState(
    [property: JsonPropertyName("through")] long Through,
    [property: JsonPropertyName("block")] string? Block,
    [property: JsonPropertyName("paged_at")] DateTime PagedAt,
    [property: JsonPropertyName("reminded_at")] DateTime RemindedAt,
    [property: JsonPropertyName("reminders")] int Reminders = 0
)
{
    private const int FormatVersion = 1;

    [JsonPropertyName("version")]
    public int Version { get; init; } = FormatVersion;

    /// <summary>This counts from 1. An alarm pages again when it gets worse or comes off its shelf.</summary>
    [JsonPropertyName("page_number")]
    public int PageNumber { get; init; } = 1;

    /// <summary>Reads a receiver's stored states, by the alarm's id.</summary>
    public static Dictionary<string, NotificationState> Load(Store store, string receiver)
    {
        var prefix = SettingOf(receiver, "");
        var settings = store.Rows(
            row => (Name: row.GetString(0), Value: row.GetString(1)),
            "SELECT name, value FROM settings WHERE instr(name, $1) = 1",
            prefix
        );
        var states = settings.ToDictionary(
            setting => setting.Name[prefix.Length..],
            setting => JsonSerializer.Deserialize<NotificationState>(setting.Value, Json.Compact)!
        );
        if (states.Values.Any(state => state.Version > FormatVersion))
        {
            throw new BadInputException($"{store.Folder} holds notifications of a newer Sparewatch; upgrade this one.");
        }

        return states;
    }

    /// <param name="state">Null forgets the alarm.</param>
    public static SettingWrite WriteOf(string receiver, string alarm, NotificationState? state) =>
        new(SettingOf(receiver, alarm), state is null ? null : JsonSerializer.Serialize(state, Json.Compact));

    private static string SettingOf(string receiver, string alarm) => $"told/{receiver}/{alarm}";
}
