using System.Text.Json.Serialization;

namespace Sparewatch.Core.Results;

/// <summary>The system's probabilities if something were done or had happened.</summary>
internal sealed record WhatIf(
    [property: JsonPropertyName("failure_probability")] FailureChance FailureProbability,
    [property: JsonPropertyName("interruption_probability")] InterruptionChance InterruptionProbability
);
