using System.Text.Json.Serialization;

namespace Sparewatch.Core.Flows.Analysis;

/// <summary>The number of failures in a period.</summary>
internal sealed record FailureCount(
    [property: JsonPropertyName("mean")] double Mean,
    [property: JsonPropertyName("variance")] double Variance
);

/// <summary>A block that starts batches.</summary>
/// <param name="FailuresLed">All the failures in its batches, its own included.</param>
/// <param name="CountIfMaintained">What is left if neither this block nor any ranked above it starts a batch.</param>
internal sealed record Principal(
    [property: JsonPropertyName("block")] string Block,
    [property: JsonPropertyName("batches")] int Batches,
    [property: JsonPropertyName("failures_led")] int FailuresLed,
    [property: JsonPropertyName("count_if_maintained")] FailureCount? CountIfMaintained,
    [property: JsonPropertyName("maintenance")] Maintenance? Maintenance
);

/// <summary>Ranks blocks by the failures that they lead, and works out what maintaining them would leave.</summary>
internal static class PrincipalRanking
{
    public static List<Principal> Of(Grouping grouping, TimeSpan period, double maintenanceCost)
    {
        var ranked = grouping
            .Batches.Index()
            .Where(entry => entry.Item.Principal is not null)
            .GroupBy(entry => entry.Item.Principal!)
            .OrderByDescending(led => led.Sum(entry => entry.Item.Size))
            .ThenBy(led => led.Key, StringComparer.Ordinal)
            .ToList();

        // The significance level is shared among all the blocks that are tested for wear.
        var testedBlocks = ranked.Count(led => led.Count() > Maintenance.MinIntervals);
        var significance = FlowTests.SignificanceLevel / Math.Max(1, testedBlocks);
        var cycles = new RenewalCycles(grouping);
        var principals = new List<Principal>();
        foreach (var led in ranked)
        {
            cycles.Prevent(led.Select(entry => entry.Index));
            List<Batch> batches = [.. led.Select(entry => entry.Item)];
            principals.Add(
                new Principal(
                    led.Key,
                    batches.Count,
                    batches.Sum(batch => batch.Size),
                    cycles.CountIn(period),
                    Maintenance.For(grouping, batches, maintenanceCost, significance)
                )
            );
        }

        return principals;
    }
}
