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

    /// <summary>Starts or plans a maintenance window, or changes the one that it names.</summary>
    Maintain,

    /// <summary>Ends a maintenance window early, or cancels one that is planned.</summary>
    EndMaintenance,

    /// <summary>Plans, moves or cancels contacts.</summary>
    Plan,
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

    /// <summary>When a switch, a replacement or a plan was made, or when maintenance starts, if that is not now.</summary>
    [JsonPropertyName("at")]
    public DateTime? At { get; init; }

    /// <summary>The id of a maintenance window.</summary>
    [JsonPropertyName("window")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Window { get; init; }

    /// <summary>When a shelving or a maintenance window ends.</summary>
    [JsonPropertyName("until")]
    public DateTime? Until { get; init; }

    /// <summary>The contact events of a plan. Their own times do not count.</summary>
    [JsonPropertyName("contacts")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<BlockEvent>? Contacts { get; init; }

    /// <summary>Whether a plan cancels the contacts ahead that it does not list.</summary>
    [JsonPropertyName("replaces_plan")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool ReplacesPlan { get; init; }

    [JsonPropertyName("note")]
    public string? Note { get; init; }
}
