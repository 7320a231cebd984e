using System.Text.Json.Serialization;

namespace Sparewatch.Core.State;

/// <summary>The stored state of the monitor's own faults and alarms. It is part of the snapshot's format.</summary>
internal sealed class MonitorState
{
    /// <summary>Stands for the asset in the monitor's own alarms and in their topic.</summary>
    public const string AssetName = "_monitor";

    /// <summary>The monitor keeps its clock and its alarms as an asset does.</summary>
    [JsonPropertyName("asset")]
    public AssetState Asset { get; set; } = new() { Id = AssetName };

    [JsonPropertyName("episodes")]
    public List<FaultEpisode> Episodes { get; set; } = [];

    /// <summary>Whether input cannot get in, so that an asset's silence says nothing about the asset.</summary>
    [JsonPropertyName("input_is_cut")]
    public bool InputIsCut { get; set; }
}

/// <summary>
/// Tracks a fault of the monitor from when it is first seen until it has stayed away, through any returns.
/// </summary>
internal sealed class FaultEpisode
{
    /// <summary>The fault as it was last reported.</summary>
    [JsonPropertyName("fault")]
    public required MonitorFault Fault { get; set; }

    [JsonPropertyName("since")]
    public DateTime Since { get; set; }

    [JsonPropertyName("is_present")]
    public bool IsPresent { get; set; }

    /// <summary>When the fault last appeared or disappeared.</summary>
    [JsonPropertyName("changed_at")]
    public DateTime ChangedAt { get; set; }

    /// <summary>The total time for which the fault had been present by <see cref="ChangedAt"/>.</summary>
    [JsonPropertyName("lasted")]
    public TimeSpan Lasted { get; set; }
}
