using System.Text.Json.Serialization;

namespace Sparewatch.Core.Forecasts.Regimes;

/// <summary>The stored state of a <see cref="RegimeTracker"/>.</summary>
/// <param name="Live">The newest samples, which wait for the rest of their instant.</param>
/// <param name="Late">The same for late samples, since a recorder dump may come between live ones.</param>
internal sealed record RegimeHistory(
    [property: JsonPropertyName("live")] Instant Live,
    [property: JsonPropertyName("late")] Instant Late
)
{
    /// <summary>The regime in which the unit was last seen, if it was a known one.</summary>
    [JsonPropertyName("regime")]
    public int? Regime { get; set; }

    /// <summary>Since when the unit has run in no known regime.</summary>
    [JsonPropertyName("unknown_since")]
    public DateTime? UnknownSince { get; set; }

    /// <summary>For how long the unit has run in no known regime.</summary>
    [JsonIgnore]
    public double UnknownSeconds => (Live.Time - UnknownSince)?.TotalSeconds ?? 0;

    public static RegimeHistory For(int parameters) => new(Instant.For(parameters), Instant.For(parameters));

    /// <summary>Forgets the waiting samples and the present regime.</summary>
    public void Clear()
    {
        Live.Clear();
        Late.Clear();
        Regime = null;
        UnknownSince = null;
    }
}
