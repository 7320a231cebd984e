using Sparewatch.Core.Flows;
using Sparewatch.Core.Flows.Analysis;

namespace Sparewatch.Core.Tests.Flows;

/// <summary>Builds flows from times in seconds.</summary>
internal static class Flow
{
    public static DateTime At(double seconds) =>
        new DateTime(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc).AddSeconds(seconds);

    public static TimeSpan Seconds(double count) => TimeSpan.FromSeconds(count);

    public static FlowEvent Failure(double seconds, string block = null) => new(At(seconds), block, null);

    public static FailureFlow OfIntervals(IEnumerable<double> intervals)
    {
        var time = 0.0;
        return new FailureFlow("sat", intervals.Prepend(0).Select(interval => Failure(time += interval, "pump")));
    }

    public static (double Start, int Size)[] Outline(IEnumerable<Batch> batches) =>
        [.. batches.Where(batch => batch.Grouped).Select(batch => ((batch.Start - At(0)).TotalSeconds, batch.Size))];
}
