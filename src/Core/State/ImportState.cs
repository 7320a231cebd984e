using System.Text.Json.Serialization;
using Sparewatch.Core.Inputs;

namespace Sparewatch.Core.State;

/// <summary>What an asset's state says of its imported history.</summary>
internal sealed class ImportState
{
    /// <summary>Whether the input that comes now is imported.</summary>
    [JsonPropertyName("is_running")]
    public bool IsRunning { get; set; }

    /// <summary>The time of the newest imported input that the asset's present state rests on.</summary>
    [JsonPropertyName("until")]
    public DateTime Until { get; set; }

    /// <summary>The asset's clock at its first live input since the last import; null until that comes.</summary>
    [JsonPropertyName("live_since")]
    public DateTime? LiveSince { get; set; }

    /// <summary>Whether the asset had sent live input before the last import.</summary>
    [JsonPropertyName("has_been_live")]
    public bool HasBeenLive { get; set; }

    /// <summary>Whether the asset must be heard live. An archive may also hold assets that are retired.</summary>
    [JsonPropertyName("is_expected")]
    public bool IsExpected { get; set; }

    [JsonPropertyName("covered")]
    public CoveredTime Covered { get; set; } = new();

    /// <summary>While an import runs, the asset as the input that is older than its newest shows it.</summary>
    [JsonPropertyName("past")]
    public AssetState? Past { get; set; }

    /// <summary>
    /// The switches and replacements already known that <see cref="Past"/> has yet to reach, by time.
    /// </summary>
    [JsonPropertyName("known_events")]
    public List<BlockEvent> KnownEvents { get; set; } = [];
}
