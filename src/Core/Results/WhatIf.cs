using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

/// <summary>
/// The system's probabilities in a supposed case, such as after a switch. Users' programs read it as JSON.
/// </summary>
internal sealed record WhatIf(
    [property: JsonPropertyName("failure_probability")] FailureChance FailureProbability,
    [property: JsonPropertyName("interruption_probability")] InterruptionChance InterruptionProbability
);
