using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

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
}

internal enum Severity
{
    /// <summary>For the record; pages nobody.</summary>
    Info = 1,
    Warning = 2,
    Critical = 3,
}

internal sealed record Acknowledgement(
    [property: JsonPropertyName("by")] string By,
    [property: JsonPropertyName("at")] DateTime At,
    [property: JsonPropertyName("note")] string? Note
);

internal sealed record Shelving(
    [property: JsonPropertyName("by")] string By,
    [property: JsonPropertyName("at")] DateTime At,
    [property: JsonPropertyName("until")] DateTime Until,
    [property: JsonPropertyName("note")] string? Note
);

/// <summary>One occurrence of a problem, as operators see it. A problem that clears and comes back is a new alarm.</summary>
/// <param name="Block">Null for an alarm on the whole asset. For a batch, its principal.</param>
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
            AlarmKind.Blind or AlarmKind.ReserveBlind => Severity.Warning,
            _ => Severity.Critical,
        };

    /// <summary>The channel that it is about, where it is about one.</summary>
    [JsonPropertyName("channel")]
    public string? Channel { get; init; }

    /// <summary>The unit that it is about, where it is about one.</summary>
    [JsonPropertyName("unit")]
    public int? Unit { get; init; }

    /// <summary>Why it did or did not page. Null for an alarm that closed under format 1.</summary>
    [JsonPropertyName("paging")]
    public PageDecision? Paging { get; init; }

    /// <summary>What it said when it was raised, if the message has been brought up to date since.</summary>
    [JsonPropertyName("first_message")]
    public string? FirstMessage { get; init; }

    /// <summary>When the condition ended.</summary>
    [JsonPropertyName("cleared_at")]
    public DateTime? ClearedAt { get; init; }

    /// <summary>Whether it is on the operator's list: its condition holds, or it is latched until somebody acknowledges it.</summary>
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

    /// <summary>Whether somebody still has to be told.</summary>
    [JsonIgnore]
    public bool WantsAttention =>
        Open
        && Severity > Severity.Info
        && Acknowledged is null
        && Shelved is null
        && GroupedUnder is null
        && !IsWaiting;

    /// <summary>Whether its page is put off, for a cause to show itself or for it to end.</summary>
    [JsonIgnore]
    public bool IsWaiting => Paging?.Outcome == PageOutcome.Waiting;
}
