using System.Text.Json.Serialization;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Recovery;

/// <summary>One block's dwell times so far, as sums of their powers.</summary>
internal sealed class RecoveryRecord
{
    public const int Order = 6;

    private (Block Block, RecoveryStatus Status)? _latest;

    [JsonPropertyName("restored")]
    public long Restored { get; set; }

    [JsonPropertyName("missed")]
    public long Missed { get; set; }

    /// <summary>The sums of hours¹ to hours⁶.</summary>
    [JsonPropertyName("power_sums")]
    public double[] PowerSums { get; init; } = new double[Order];

    /// <summary>The sum, over dwell times, of the share of <see cref="CountedAgainst"/> that each one beat.</summary>
    [JsonPropertyName("in_time")]
    public double InTime { get; set; }

    [JsonPropertyName("counted_against")]
    public TimeSpan[] CountedAgainst { get; set; } = [];

    /// <summary>The critical time that an open failure is counted against: the shortest, since harm can start then.</summary>
    public static TimeSpan Allowed(Block block) =>
        block.CriticalTimes.Count == 0 ? TimeSpan.MaxValue : block.CriticalTimes.Min();

    /// <summary>How long a failure may stay open before the alarm, which leaves a quarter of the time to act.</summary>
    public static TimeSpan WarnAfter(Block block) => TimeSpan.FromTicks(Allowed(block).Ticks / 4 * 3);

    /// <param name="dwell">From the failure to its <c>restored</c> event.</param>
    public void AddDwell(TimeSpan dwell, Block block)
    {
        InTime =
            InTimeFor(block)
            + (block.CriticalTimes.Count(critical => dwell < critical) / Math.Max(1.0, block.CriticalTimes.Count));
        CountedAgainst = [.. block.CriticalTimes];
        Restored++;
        for (var j = 0; j < Order; j++)
        {
            PowerSums[j] += Math.Pow(Math.Max(0, dwell.TotalHours), j + 1);
        }
    }

    public RecoveryRecord Copy() =>
        new()
        {
            Restored = Restored,
            Missed = Missed,
            PowerSums = [.. PowerSums],
            InTime = InTime,
            CountedAgainst = CountedAgainst,
        };

    /// <summary>Counts a permanent failure.</summary>
    public void AddMiss() => Missed++;

    /// <param name="openFor">How long the block's open failure has lasted, if it has one.</param>
    /// <returns>Null for a block with no critical times.</returns>
    public RecoveryStatus? Status(Block block, TimeSpan? openFor)
    {
        if (block.CriticalTimes.Count == 0)
        {
            return null;
        }

        var missed = Missed + (openFor is { } open && open >= Allowed(block) ? 1 : 0);
        if (
            _latest is not { } latest
            || !ReferenceEquals(latest.Block, block)
            || (latest.Status.Restored, latest.Status.Missed) != (Restored, missed)
        )
        {
            var bounds = Bounds(block);
            var share = missed == 0 ? 1 : (double)Restored / (Restored + missed);
            var limit = RecoveryConfidence.LowerLimit(InTimeFor(block), Restored + missed);
            _latest = latest = (
                block,
                new RecoveryStatus(Restored, missed, share * bounds.Lower, share * bounds.Upper, limit)
            );
        }

        return latest.Status;
    }

    // The dwell times are gone, so after the model's critical times change only the lower bound is known of them.
    private double InTimeFor(Block block) =>
        CountedAgainst.SequenceEqual(block.CriticalTimes) ? InTime : Restored * Bounds(block).Lower;

    private MomentBounds Bounds(Block block)
    {
        if (Restored == 0 || block.CriticalTimes.Count == 0)
        {
            return new MomentBounds(0, 1, 0);
        }

        return MomentBounds.OfSample(
            [
                .. PowerSums.Select(
                    (sum, j) =>
                        sum
                        / Restored
                        * block.CriticalTimes.Average(critical => Math.Pow(critical.TotalHours, -(j + 1)))
                ),
            ],
            Restored + block.CriticalTimes.Count
        );
    }
}
