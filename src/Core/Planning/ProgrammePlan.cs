using System.Text.Json.Serialization;

namespace Sparewatch.Core.Planning;

/// <summary>One factor of an article's reliability, and what is spent on it.</summary>
internal sealed record ReliabilityFactor(
    [property: JsonPropertyName("reliability")] double Reliability,
    [property: JsonPropertyName("cost")] double Cost
);

/// <summary>The campaign of tests that confirms the reliability.</summary>
/// <param name="Level">The reliability that the tests confirm, and that the fleet is sized for.</param>
internal sealed record ConfirmationPlan(
    [property: JsonPropertyName("tests")] int Tests,
    [property: JsonPropertyName("level")] double Level,
    [property: JsonPropertyName("confidence")] double Confidence
);

/// <summary>Where a programme's money goes. The shares add up to 1.</summary>
/// <param name="Base">The required articles and the least development, at the least cost.</param>
/// <param name="Reliability">ΔC_R: dearer articles, more development, and the articles that fail on average.</param>
/// <param name="Guarantee">ΔC_γ: the articles built against bad luck.</param>
internal sealed record CostShares(
    [property: JsonPropertyName("base")] double Base,
    [property: JsonPropertyName("reliability")] double Reliability,
    [property: JsonPropertyName("guarantee")] double Guarantee,
    [property: JsonPropertyName("confirmation")] double Confirmation
);

/// <summary>The cheapest way to meet a <see cref="Programme"/>.</summary>
/// <param name="Guarantee">What the plan achieves.</param>
/// <param name="UnitCost">The total cost for each required article.</param>
/// <param name="RelativeUnitCost">The same, in articles of the least cost.</param>
internal sealed record ProgrammePlan(
    [property: JsonPropertyName("build")] int Build,
    [property: JsonPropertyName("development_articles")] int DevelopmentArticles,
    [property: JsonPropertyName("reliability")] double Reliability,
    [property: JsonPropertyName("guarantee")] double Guarantee,
    [property: JsonPropertyName("redundancy")] ReliabilityFactor Redundancy,
    [property: JsonPropertyName("quality")] ReliabilityFactor Quality,
    [property: JsonPropertyName("development_reliability")] double DevelopmentReliability,
    [property: JsonPropertyName("confirmation")] ConfirmationPlan? Confirmation,
    [property: JsonPropertyName("article_cost")] double ArticleCost,
    [property: JsonPropertyName("total_cost")] double TotalCost,
    [property: JsonPropertyName("unit_cost")] double UnitCost,
    [property: JsonPropertyName("relative_unit_cost")] double RelativeUnitCost,
    [property: JsonPropertyName("shares")] CostShares Shares
);
