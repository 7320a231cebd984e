using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

/// <summary>Says whether an alarm paged.</summary>
internal enum PageOutcome
{
    Paged,

    /// <summary>It will page unless it is explained or ends first.</summary>
    Waiting,

    /// <summary>Another alarm explains it, and pages in its place.</summary>
    Grouped,
    Withheld,
}

/// <summary>The steps of <c>PagePolicy</c>.</summary>
internal enum PageStep
{
    Informational,
    SameBlock,
    Upstream,
    SameSource,
    Consequence,
    Recovering,
    InBatch,
    Acknowledged,
    Shelved,
    LinkDown,
    AwaitingUpstream,
    News,
    Maintenance,
    Imported,
}

/// <summary>Why an alarm did or did not page. Users' programs read it as JSON.</summary>
/// <param name="Step">The step that decided.</param>
/// <param name="Reason">The reason, in one sentence.</param>
internal sealed record PageDecision(
    [property: JsonPropertyName("outcome")] PageOutcome Outcome,
    [property: JsonPropertyName("step")] PageStep Step,
    [property: JsonPropertyName("reason")] string Reason
);
