using Sparewatch.Simulator.Scenarios;

namespace Sparewatch.Simulator.Physics;

/// <summary>One pass of an asset, with its times counted from the start of the scenario.</summary>
/// <param name="IsMissed">Whether it is planned but brings nothing.</param>
internal readonly record struct Pass(long Number, TimeSpan Start, TimeSpan End, bool IsMissed);

/// <summary>Draws the passes of an asset. The same seed and asset always give the same ones.</summary>
/// <remarks>Each pass falls at a random place in its slot, as a ground track shifts from orbit to orbit.</remarks>
internal static class PassSchedule
{
    /// <returns>The passes in time order, without end.</returns>
    public static IEnumerable<Pass> Of(PassPlan plan, int seed, string asset)
    {
        var random = new RandomStream(seed, $"passes/{asset}");

        // Missed passes are placed by a stream of their own, so that a seed keeps giving the same telemetry.
        var randomOfMissed = new RandomStream(seed, $"missed-passes/{asset}");
        var firstSlot = TimeSpan.FromTicks(plan.At.GetValueOrDefault().Ticks % plan.Every.Ticks);
        for (long number = 0; ; number++)
        {
            var slot = firstSlot + TimeSpan.FromTicks(plan.Every.Ticks * number);
            if (slot == plan.At)
            {
                yield return new Pass(number, slot, slot + plan.Length, IsMissed: false);
                continue;
            }

            var isMissed = number > 0 && random.Chance(plan.Missed);
            var placing = isMissed ? randomOfMissed : random;
            var start = slot + ((plan.Every - plan.Length) * placing.NextDouble());
            if (plan.IsAnnounced)
            {
                // The monitor's clock is coarser than a tick, so it would date the first frame before its contact.
                start = TimeSpan.FromSeconds((long)Math.Ceiling(start.TotalSeconds));
            }

            yield return new Pass(number, start, start + plan.Length, isMissed);
        }
    }
}
