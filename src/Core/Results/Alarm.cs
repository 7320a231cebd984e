using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

/// <summary>The kinds of problem that raise an alarm. docs/guide/alarms.md describes each.</summary>
internal enum AlarmKind
{
    Dangerous,
    Critical,
    Failed,
    SwitchDue,
    Stale,
    FailureBatch,
    PastExcursion,
    SystemRisk,
    RecoveryDue,
    ReserveLost,
    Blind,
    ReserveBlind,

    // These are about the monitor itself.
    LinkDown,
    DiskFull,
    OutputStuck,
    DataLost,
    PublishRefused,

    // New members come last, whatever they are about, because the numbers are stored.
    MissedContact,
    RedundancyLost,
}

/// <summary>How urgent an alarm is.</summary>
internal enum Severity
{
    /// <summary>The alarm is only recorded, and pages nobody.</summary>
    Info = 1,
    Warning = 2,
    Critical = 3,
}

/// <summary>Records who acknowledged an alarm, and when.</summary>
internal sealed record Acknowledgement(
    [property: JsonPropertyName("by")] string By,
    [property: JsonPropertyName("at")] DateTime At,
    [property: JsonPropertyName("note")] string? Note
);

/// <summary>Records who silenced an alarm, and until when.</summary>
internal sealed record Shelving(
    [property: JsonPropertyName("by")] string By,
    [property: JsonPropertyName("at")] DateTime At,
    [property: JsonPropertyName("until")] DateTime Until,
    [property: JsonPropertyName("note")] string? Note
);

/// <summary>
/// One occurrence of a problem, as operators see it. A problem that clears and comes back is a new alarm.
/// </summary>
/// <remarks>Users' programs read this record as JSON. Add keys, but never rename or remove one.</remarks>
/// <param name="Block">Null for an alarm on the whole asset. For a batch, it is the batch's principal.</param>
internal sealed record Alarm(
    [property: JsonPropertyName("id")] string Id,
    [property: JsonPropertyName("kind")] AlarmKind Kind,
    [property: JsonPropertyName("asset")] string Asset,
    [property: JsonPropertyName("block")] string? Block,
    [property: JsonPropertyName("message")] string Message,
    [property: JsonPropertyName("raised_at")] DateTime RaisedAt
)
{
    [JsonPropertyName("severity")]
    public Severity Severity =>
        Kind switch
        {
            AlarmKind.PastExcursion => Severity.Info,
            AlarmKind.Dangerous or AlarmKind.SwitchDue or AlarmKind.Stale => Severity.Warning,
            AlarmKind.MissedContact => Severity.Warning,
            AlarmKind.Blind or AlarmKind.ReserveBlind => Severity.Warning,
            _ => Severity.Critical,
        };

    /// <summary>The channel that the alarm is about, if any.</summary>
    [JsonPropertyName("channel")]
    public string? Channel { get; init; }

    /// <summary>The unit that the alarm is about, if any.</summary>
    [JsonPropertyName("unit")]
    public int? Unit { get; init; }

    /// <summary>For missed contacts, their station, unless they had several.</summary>
    [JsonPropertyName("station")]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Station { get; init; }

    /// <summary>
    /// Why the alarm did or did not page. It is null for an alarm that closed under storage format 1.
    /// </summary>
    [JsonPropertyName("paging")]
    public PageDecision? Paging { get; init; }

    /// <summary>The message at the time of raising. It is null unless the message has been updated since.</summary>
    [JsonPropertyName("first_message")]
    public string? FirstMessage { get; init; }

    /// <summary>When the condition ended.</summary>
    [JsonPropertyName("cleared_at")]
    public DateTime? ClearedAt { get; init; }

    /// <summary>
    /// Whether the alarm is on the operator's list. It stays there while its condition holds, or while it is latched
    /// and not yet acknowledged.
    /// </summary>
    [JsonPropertyName("open")]
    public bool Open { get; init; } = true;

    [JsonPropertyName("acknowledged")]
    public Acknowledgement? Acknowledged { get; init; }

    [JsonPropertyName("shelved")]
    public Shelving? Shelved { get; init; }

    /// <summary>The alarm that explains this one, and pages in its place.</summary>
    [JsonPropertyName("grouped_under")]
    public string? GroupedUnder { get; init; }

    [JsonIgnore]
    public bool Active => ClearedAt is null;

    /// <summary>Whether an operator still has to be notified.</summary>
    [JsonIgnore]
    public bool WantsAttention =>
        Open
        && Severity > Severity.Info
        && Acknowledged is null
        && Shelved is null
        && GroupedUnder is null
        && !IsWaiting
        && !IsHeld;

    /// <summary>Whether the alarm comes from maintenance or imported history, and neither pages nor reminds.</summary>
    [JsonIgnore]
    public bool IsHeld => Paging?.Step is PageStep.Maintenance or PageStep.Imported;

    /// <summary>Whether the page is delayed, to see if a cause appears or the problem ends.</summary>
    [JsonIgnore]
    public bool IsWaiting => Paging?.Outcome == PageOutcome.Waiting;
}
