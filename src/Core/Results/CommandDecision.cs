using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

/// <summary>Says whether a switch command went out.</summary>
internal enum CommandOutcome
{
    Sent,
    Held,
}

/// <summary>The steps of <c>CommandPolicy</c>.</summary>
internal enum CommandStep
{
    FaultUpstream,
    NoReserve,
    NoBetterUnit,
    AdviseOnly,
    Outstanding,
    NoFreshData,
    ReserveInDoubt,
    NotYet,
    Recovering,
    Backlog,
    JustReplaced,
    AwaitingUpstream,
    Send,
    Maintenance,
    SparePromised,
    Imported,
}

/// <summary>Why a switch command was sent or is held. Users' programs read it as JSON.</summary>
/// <param name="Step">The step that decided.</param>
/// <param name="Reason">The reason, in a sentence or two.</param>
internal sealed record CommandDecision(
    [property: JsonPropertyName("outcome")] CommandOutcome Outcome,
    [property: JsonPropertyName("step")] CommandStep Step,
    [property: JsonPropertyName("reason")] string Reason
);
