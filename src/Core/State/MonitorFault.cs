using System.Text.Json.Serialization;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Results;

namespace Sparewatch.Core.State;

// These types are stored in the journal and in snapshots. A property may be added; none may be renamed.

/// <summary>Something that is wrong with the monitor itself, as the service saw it.</summary>
/// <param name="Place">The broker's address, the data folder or the output's name.</param>
internal sealed record MonitorFault(
    [property: JsonPropertyName("kind")] AlarmKind Kind,
    [property: JsonPropertyName("place")] string Place,
    [property: JsonPropertyName("cause")] string Cause
)
{
    /// <summary>Tells faults of one kind apart, in the place of an alarm's block. Only outputs are several.</summary>
    public string? Subject() => Kind == AlarmKind.OutputStuck ? Place : null;

    public bool IsSameAs(MonitorFault other) => Kind == other.Kind && Subject() == other.Subject();

    /// <param name="endedAt">Null while it lasts.</param>
    public string Describe(DateTime since, DateTime? endedAt)
    {
        var cause = Cause.TrimEnd('.');
        if (Kind == AlarmKind.DataLost)
        {
            return $"The data folder {Place} reached --max-size: {cause}.";
        }

        var (subject, whilePresent, afterwards) = Kind switch
        {
            AlarmKind.LinkDown => ("The link to the broker at", "is down", "came back at"),
            AlarmKind.DiskFull => (
                "The data folder",
                "cannot be written, so no input is taken",
                "can be written again since"
            ),
            _ => ("The output", "is stuck", "stopped failing at"),
        };

        if (endedAt is { } end)
        {
            return $"{subject} {Place} {afterwards} {DisplayText.Time(end)}. It first failed at {DisplayText.Time(since)}: {cause}.";
        }

        return $"{subject} {Place} {whilePresent}: {cause}. It first failed at {DisplayText.Time(since)}.";
    }
}

/// <summary>A fault from when it was first seen until it has stayed away, with any returns in between.</summary>
internal sealed class FaultEpisode
{
    /// <summary>As last reported.</summary>
    [JsonPropertyName("fault")]
    public required MonitorFault Fault { get; set; }

    [JsonPropertyName("since")]
    public DateTime Since { get; set; }

    [JsonPropertyName("is_present")]
    public bool IsPresent { get; set; }

    /// <summary>When it last came or went.</summary>
    [JsonPropertyName("changed_at")]
    public DateTime ChangedAt { get; set; }

    /// <summary>How long it had been present, in all, by <see cref="ChangedAt"/>.</summary>
    [JsonPropertyName("lasted")]
    public TimeSpan Lasted { get; set; }
}

/// <summary>All that the engine remembers of the monitor's own faults.</summary>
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
