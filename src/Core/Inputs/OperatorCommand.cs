using System.Text.Json.Serialization;

namespace Sparewatch.Core.Inputs;

/// <summary>The things that an operator can do to an alarm, a block or an asset.</summary>
internal enum OperatorAction
{
    Acknowledge,
    Shelve,
    Unshelve,

    /// <summary>Confirms that a block now runs on another unit.</summary>
    Switch,

    /// <summary>Says that a failed block works again, when the asset does not say so itself.</summary>
    Restore,

    /// <summary>Stops watching an asset until it is heard from again. Its history stays.</summary>
    Remove,

    /// <summary>Says that a unit is new again.</summary>
    Replace,
}

/// <summary>An action that an operator took, with the operator's name.</summary>
internal sealed record OperatorCommand(
    [property: JsonPropertyName("action")] OperatorAction Action,
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("by")] string By
)
{
    public const int MaxNoteLength = 2000;

    [JsonPropertyName("alarm")]
    public string? Alarm { get; init; }

    [JsonPropertyName("block")]
    public string? Block { get; init; }

    [JsonPropertyName("unit")]
    public int? Unit { get; init; }

    /// <summary>When a switch or a replacement was made, if that was before the command.</summary>
    [JsonPropertyName("at")]
    public DateTime? At { get; init; }

    /// <summary>When a shelving ends.</summary>
    [JsonPropertyName("until")]
    public DateTime? Until { get; init; }

    [JsonPropertyName("note")]
    public string? Note { get; init; }
}
