using System.Text.Json.Serialization;
using Sparewatch.Core.Models;

namespace Sparewatch.Core.Recovery;

/// <summary>One block's dwell times so far, as sums of their powers.</summary>
internal sealed class RecoveryRecord
{
    /// <summary>The number of moments that are kept.</summary>
    public const int Order = 6;

    /// <summary>The last status is cached, since it is asked for far more often than it changes.</summary>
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

    /// <summary>An open failure is counted against the shortest critical time, since harm can start then.</summary>
    public static TimeSpan AllowedTime(Block block) =>
        block.CriticalTimes.Count == 0 ? TimeSpan.MaxValue : block.CriticalTimes.Min();

    /// <summary>How long a failure may stay open before the alarm, which leaves a quarter of the time to act.</summary>
    public static TimeSpan WarnAfter(Block block) => TimeSpan.FromTicks(AllowedTime(block).Ticks / 4 * 3);

    /// <param name="dwell">From the failure to its <c>restored</c> event.</param>
    public void AddDwell(TimeSpan dwell, Block block)
    {
        var beaten = block.CriticalTimes.Count(critical => dwell < critical);
        InTime = InTimeFor(block) + (beaten / Math.Max(1.0, block.CriticalTimes.Count));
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

        var isOverdue = openFor is { } open && open >= AllowedTime(block);
        var missed = isOverdue ? Missed + 1 : Missed;
        if (
            _latest is { } latest
            && ReferenceEquals(latest.Block, block)
            && latest.Status.Restored == Restored
            && latest.Status.Missed == missed
        )
        {
            return latest.Status;
        }

        var bounds = Bounds(block);
        var restoredShare = missed == 0 ? 1 : (double)Restored / (Restored + missed);
        var limit = RecoveryConfidence.LowerLimit(InTimeFor(block), Restored + missed);
        var status = new RecoveryStatus(
            Restored,
            missed,
            restoredShare * bounds.Lower,
            restoredShare * bounds.Upper,
            limit
        );
        _latest = (block, status);
        return status;
    }

    // The dwell times are gone, so after the model's critical times change only the lower bound is known of them.
    private double InTimeFor(Block block) =>
        CountedAgainst.SequenceEqual(block.CriticalTimes) ? InTime : Restored * Bounds(block).Lower;

    private MomentBounds Bounds(Block block)
    {
        if (Restored == 0 || block.CriticalTimes.Count == 0)
        {
            return new MomentBounds(Lower: 0, Upper: 1, Order: 0);
        }

        // A moment of the ratio of dwell time to critical time is mean(dwellʲ) · mean(critical⁻ʲ).
        var moments = new double[PowerSums.Length];
        for (var j = 0; j < moments.Length; j++)
        {
            var power = j + 1;
            var inverseMoment = block.CriticalTimes.Average(critical => Math.Pow(critical.TotalHours, -power));
            moments[j] = PowerSums[j] / Restored * inverseMoment;
        }

        return MomentBounds.OfSample(moments, terms: Restored + block.CriticalTimes.Count);
    }
}
