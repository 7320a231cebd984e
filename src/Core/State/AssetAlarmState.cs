using System.Text.Json.Serialization;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

/// <summary>Silences a kind of alarm on a block, including alarms that are raised anew before it expires.</summary>
internal sealed record Shelf(
    [property: JsonPropertyName("kind")] AlarmKind Kind,
    [property: JsonPropertyName("block")] string? Block,
    [property: JsonPropertyName("shelving")] Shelving Shelving
);

/// <summary>The stored state of one asset's alarms.</summary>
internal sealed class AssetAlarmState
{
    [JsonPropertyName("open")]
    public List<Alarm> Open { get; set; } = [];

    [JsonPropertyName("shelves")]
    public List<Shelf> Shelves { get; set; } = [];

    /// <summary>The number of alarms raised so far. Alarm ids are derived from it.</summary>
    [JsonPropertyName("raised")]
    public long RaisedCount { get; set; }

    /// <summary>The facts of each open alarm, by the alarm's id.</summary>
    [JsonPropertyName("facts")]
    public Dictionary<string, AlarmFacts> Facts { get; set; } = [];

    /// <summary>Since when the monitor's link to the broker has been down; null while it is up.</summary>
    [JsonPropertyName("link_down_since")]
    public DateTime? LinkDownSince { get; set; }

    /// <summary>Until this time, silence may still be due to the last outage of the link.</summary>
    [JsonPropertyName("link_grace_until")]
    public DateTime LinkGraceUntil { get; set; }

    public Alarm? Find(string? id) => id is null ? null : Open.Find(alarm => alarm.Id == id);

    public AlarmFacts FactsOf(Alarm alarm) => Facts[alarm.Id];

    /// <summary>Lists the alarm, the open alarm that explains it, the one that explains that, and so on.</summary>
    public IEnumerable<Alarm> ChainOf(Alarm alarm)
    {
        for (var current = alarm; current is not null; current = Find(FactsOf(current).Cause))
        {
            yield return current;
        }
    }
}
