using System.Text.Json.Serialization;

namespace Sparewatch.Core.State;

/// <summary>
/// The stored state of one store of spares. Its draws are in the records of the blocks that made them.
/// </summary>
internal sealed class StoreState
{
    /// <summary>When the store was last filled up. Null if that was before monitoring began.</summary>
    [JsonPropertyName("restocked_at")]
    public DateTime? RestockedAt { get; set; }

    /// <summary>The newest times at which a spare failed for good while it was in the store, in order.</summary>
    [JsonPropertyName("failures")]
    public List<DateTime> Failures { get; set; } = [];

    /// <summary>The stock as last sent to the outputs.</summary>
    [JsonPropertyName("told_stock")]
    public int? LastPublishedStock { get; set; }

    /// <summary>The blocks that have had an alarm because the empty store leaves them no reserve.</summary>
    [JsonPropertyName("alarmed_blocks")]
    public List<string> AlarmedBlocks { get; set; } = [];
}
